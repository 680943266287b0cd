using ControlDesign.Tuning;
using SemiInfinite;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>How a design fares over the whole box of its ranges.</summary>
public sealed class RobustResult
{
    private readonly Design design;
    private readonly Lazy<(double Factor, bool IsProved)> margin;

    internal RobustResult(Design design, Attempt attempt)
    {
        var (found, verdict) = (attempt.Ranges!, attempt.Stability.Verdict);
        (this.design, Stable, StabilityEvidence, Points) = (design, verdict.Holds, verdict.Evidence, found.Points);
        UnstableFor = found.UnstableFor is { } point ? design.ByName(point) : null;
        Costs = design.ByName(found.Costs);
        margin = new(() => new MarginSearch(design, attempt.Values).Run(found.UnstableFor));
    }

    /// <summary>Whether the loop is shown to be stable at every point of the box, for every plant.</summary>
    public bool Stable { get; }

    /// <summary>What that verdict rests on.</summary>
    public Evidence StabilityEvidence { get; }

    /// <summary>The ranges' values at a point where the loop is not stable; null if none was found.</summary>
    public IReadOnlyDictionary<string, double>? UnstableFor { get; }

    /// <summary>
    /// The least factor f at which the loop can be unstable when each end of each uncertain range moves to nominal + f·(end - nominal).
    /// It is under 1 for a box that is not stable, 0 if the nominal loop is not, and infinite above 100. It is computed on first use.
    /// </summary>
    public double RangeMargin => margin.Value.Factor;

    /// <summary>Proved if no smaller factor can have been missed; sampled if it is the least that a search found.</summary>
    public Evidence RangeMarginEvidence => margin.Value.IsProved ? Evidence.Proved : Evidence.Sampled;

    /// <summary>
    /// For each range, by what share the objective improves per share by which that range is narrowed about its nominal value, from the
    /// multipliers. It is empty unless the result is the optimum of an objective.
    /// </summary>
    public IReadOnlyDictionary<string, double> Costs { get; }

    /// <summary>The points that stood for the box, the first of them nominal.</summary>
    internal IReadOnlyList<double[]> Points { get; }

    /// <summary>Which range costs the most, as a sentence; null if none costs anything.</summary>
    internal string? Dearest => Costs.OrderByDescending(cost => cost.Value).FirstOrDefault() is { Value: > 1e-4 } first
        ? $"The range of {first.Key} costs the most: narrowing it by 10% improves "
            + $"{design.Objective?.ToString() ?? "the preset's objective"} by about {UnitText.Percent(0.1 * first.Value)}."
        : null;

    /// <summary>The verdict on stability, and the range margin.</summary>
    public override string ToString() =>
        (Stable ? $"stable over its ranges ({StabilityEvidence.ToString().ToLowerInvariant()})"
            : UnstableFor is null ? "not shown to be stable over its ranges"
            : $"not stable where {Describe(UnstableFor)}")
        + (design.Ranges.All(range => range.IsScheduled) ? ""
            : double.IsFinite(RangeMargin) ? Invariant($", with a range margin of {RangeMargin:G4}")
            : ", with a range margin above 100");

    internal string Describe(IReadOnlyDictionary<string, double> point) =>
        RangedValue.Describe(design.Ranges, design.Ranges.Select(range => point[range.Name]));
}
