using System.Collections.ObjectModel;
using ControlDesign.Tuning;
using SemiInfinite;

namespace ControlDesign;

/// <summary>
/// One bound of a spec, at its worst place on its worst plant. A figure that is undefined, as on an unstable loop, is NaN.
/// </summary>
public sealed record LimitResult
{
    // A limit is active with no more slack than this, and with its figure within this share of it.
    private const double ActiveSlack = 1e-5, AtLimit = 1e-3;

    internal LimitResult()
    {
    }

    /// <summary>The key that sets the bound in a design file, such as <c>max</c> or <c>overshoot</c>.</summary>
    public string Key { get; internal init; } = "";

    /// <summary>For a margin of a diagram, the signal at which it holds; otherwise null.</summary>
    public string? Signal { get; internal init; }

    /// <summary>Whether the loop is shown to be stable and the bound to hold, for every plant.</summary>
    public bool Satisfied { get; internal init; }

    /// <summary>What the verdict rests on.</summary>
    public Evidence Evidence { get; internal init; }

    /// <summary>What the loop achieves at the worst place.</summary>
    public double Value { get; internal init; } = double.NaN;

    /// <summary>What the spec allows there.</summary>
    public double Limit { get; internal init; } = double.NaN;

    /// <summary>
    /// The unit of the value and the limit: empty, <c>ratio</c> (a gain), <c>deg</c>, <c>%</c>, <c>s</c> or <c>rad/s</c>.
    /// </summary>
    public string Unit { get; internal init; } = "";

    /// <summary>Whether the limit is an upper bound on the value.</summary>
    public bool IsUpperBound { get; internal init; }

    /// <summary>The relative room to spare: about 0.05 for 5%, 0 where the bound is active, and negative where it is broken.</summary>
    public double Slack { get; internal init; } = double.NaN;

    /// <summary>The frequency or time of the worst place.</summary>
    public double WorstAt { get; internal init; } = double.NaN;

    /// <summary>The unit of the places: <c>rad/s</c>, <c>s</c> or empty.</summary>
    public string PlaceUnit { get; internal init; } = "";

    /// <summary>Every place at which the bound holds the design back, rising.</summary>
    public IReadOnlyList<double> ActiveAt { get; internal init; } = [];

    /// <summary>The name of the worst plant.</summary>
    public string Plant { get; internal init; } = "";

    /// <summary>The value of each of the design's ranges at which it is worst; empty if there are none.</summary>
    public IReadOnlyDictionary<string, double> WorstFor { get; internal init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>The change of the objective per unit of the limit, from the multipliers; NaN unless the design is optimal.</summary>
    public double Price { get; internal init; } = double.NaN;

    /// <summary>The active places, or else the worst, each with its plant.</summary>
    internal IReadOnlyList<(string Plant, double Place)> Marks { get; init; } = [];

    /// <summary>For an undecided limit, a clause that says why, and what would settle it.</summary>
    internal string? Reason { get; init; }

    /// <summary>The sum of the limit's multipliers.</summary>
    internal double Multiplier { get; init; }

    /// <summary>The price as a sentence, where it is not zero.</summary>
    public string? Explanation { get; internal init; }

    /// <summary>The key, and the signal if there is one.</summary>
    internal string Label => Signal is null ? Key : $"{Key} at {Signal}";

    /// <summary>Whether its frequencies are shown in Hz.</summary>
    internal bool InHertz { get; init; }

    /// <summary>Whether it is met with nothing to spare. A multiplier does not show that: the search for slack has them too.</summary>
    internal bool IsActive => Satisfied && Slack <= ActiveSlack && (Math.Abs(Value - Limit) <= AtLimit * Math.Abs(Limit) || Limit == 0);

    /// <summary>The limit with its side; empty where it is a curve or a relation, and has no worst place to be read at.</summary>
    internal string Bound => double.IsNaN(Limit) ? "" : (IsUpperBound ? "<= " : ">= ") + UnitText.Figure(Limit, Unit, InHertz);

    /// <summary>The price in the units in which the objective and the limit are shown.</summary>
    internal double ShownPrice { get; init; } = double.NaN;

    internal string Achieved => UnitText.Figure(Value, Unit, InHertz);

    internal string Place => double.IsNaN(WorstAt) ? "" : UnitText.Figure(WorstAt, PlaceUnit, InHertz);

    /// <summary>The bound, and what is achieved where.</summary>
    internal string Figures => $"{Label} {Bound}".TrimEnd()
        + (double.IsNaN(Value) ? "" : $", is {Achieved}")
        + (Place == "" || Key.EndsWith("_time", StringComparison.Ordinal) ? ""
            : double.IsInfinity(WorstAt) ? $" at infinite {(PlaceUnit == "s" ? "time" : "frequency")}"
            : $" at {Place}");

    /// <summary>The bound, what is achieved, and the verdict.</summary>
    public override string ToString() => $"{Figures}: {(IsActive ? "met, active" : Satisfied ? "met" : "not met")}";
}
