using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// The first frequency at which a response's gain is 1/√2 of its DC value is within bounds; either may be null. Of a square matrix,
    /// each diagonal entry counts.
    /// </summary>
    public static Spec Bandwidth(Tf of, Frequency? min = null, Frequency? max = null) => new BandwidthSpec(of, Of(min), Of(max));
}

internal sealed class BandwidthSpec : Spec
{
    private readonly Tf of;
    private readonly Expression? min, max;

    public BandwidthSpec(Tf of, Expression? min, Expression? max)
    {
        GainReach.Require(Type, min, max);
        (this.of, this.min, this.max) = (of, min, max);
        if (of.Rows != of.Columns)
        {
            throw new InputException($"a {of.Size} matrix has no bandwidth", "pick an entry, as in T[1,1]").About("of");
        }
    }

    internal override string Type => "bandwidth";

    internal override string Description => $"bandwidth of {of}";

    internal override Variable[] Variables => [.. of.Variables(), .. Expression.VariablesOf(min, max)];

    internal override IEnumerable<Tf> Formulas => [of];

    /// <summary>Each diagonal entry of a response over 1/√2 of its DC value.</summary>
    /// <exception cref="InputException">That value is zero or infinite.</exception>
    public static IEnumerable<SignalMatrix> OverHalfPower(LoopModel loop, Tf of) => loop.Frequency.Lower(of).Diagonal().Select(entry =>
        new LowFrequencySeries(loop.Frequency.Circuit).LimitOf(entry) is { IsZero: false } level
            ? (SignalMatrix)(entry * level.Power(-1) * Math.Sqrt(2))
            : throw new InputException($"{of} has no bandwidth, since its DC gain is zero or infinite", "use a crossover or a gain spec"));

    internal override (string Key, object? Value)[] Describe() => [("of", of), ("min", min), ("max", max)];

    internal override double? SettlingAsked(LoopModel loop) => SettlingAt(min?.Evaluate(loop.Point.ValueOf));

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new BandwidthSpec(of.With(replace), min?.Substitute(replace), max?.Substitute(replace));

    internal override IEnumerable<Limit> Compile(LoopModel loop) => OverHalfPower(loop, of).SelectMany(ratio =>
    {
        var reach = new GainReach(loop, ratio, SteadyStateSpec.ProvisoOfDcGain(loop));
        return new[] { min is null ? null : reach.AboveUpTo(min), max is null ? null : reach.FallsBy(max) }.OfType<Limit>();
    });

    internal override IEnumerable<Figure> Draw(LoopModel loop) =>
        [GainReach.Draw(loop, Description, "Gain above half power", OverHalfPower(loop, of), min, max, staysBelow: false)];
}
