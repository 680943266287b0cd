using ControlDesign.Figures;
using SemiInfinite;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>A design's ranges, how it fares over their box, and what its figures show of that.</summary>
internal static class RangeSection
{
    // A cost below this is rounding in the multipliers.
    private const double LeastCost = 1e-4;

    public static Markup? Of(DesignResult result)
    {
        if (result.Robust is not { } robust)
        {
            return null;
        }

        var ranges = result.Design.Ranges;
        var rows = ranges.Select(range => new Markup[]
        {
            $"{range.Name}", $"{(range.IsScheduled ? "scheduled" : "uncertain")}", $"{Numbers.Of(range, range.Min)}",
            $"{Numbers.Of(range, range.Start)}", $"{Numbers.Of(range, range.Max)}", $"{Cost(robust.Costs.GetValueOrDefault(range.Name))}",
        });
        var table = Table("Ranges", ["Range", "Kind", "From", "Nominal", "To", robust.Costs.Count > 0 ? "Cost" : null], rows);
        var hasMargin = ranges.Any(range => !range.IsScheduled);
        string?[] findings = [Stability(result, robust), hasMargin ? Margin(robust) : null, robust.Dearest];
        var legend = "Each point of the box is frozen in time: nothing is shown about values that move."
            + (robust.Costs.Count > 0 ? " Cost: how much the objective improves, to first order, if that range is narrowed by 10%." : "");
        return $"{table}{List(findings.OfType<string>())}{Note(legend)}";
    }

    /// <summary>What goes under figures that show the box.</summary>
    public static Markup? Shading(DesignResult result, string worst)
    {
        if (result.Robust is null)
        {
            return null;
        }

        var box = BoxCases.Of(result);
        var unstable = box.Sample.Count(at => !box.IsStable(at));
        return Note($"The blue shading is sampled, from {Numbers.Count(box.Sample.Count, "loop")} across the ranges, and a response "
            + "may lie outside it. The verdicts are not drawn from it. " + (unstable == 0 ? worst
                : FormattableString.Invariant($"Of those loops, {unstable} {(unstable == 1 ? "is" : "are")} not shown to be stable. ")
                    + "Such a loop has no closed-loop response, and appears only in plots of the open loop and of the poles."));
    }

    private static string Cost(double share) => share > LeastCost ? Numbers.WithUnit(10 * share, "%", 2) : "none";

    private static string Stability(DesignResult result, RobustResult robust) =>
        robust.Stable ? $"The loop is stable over the whole box ({SpecTable.Word(robust.StabilityEvidence)})."
        : robust.UnstableFor is not { } point ? $"The loop is not shown to be stable over the box, as {result.Stability.Reason}."
        : $"The loop is not {(robust.StabilityEvidence == Evidence.Undecided ? "shown to be " : "")}stable where {robust.Describe(point)} "
            + $"({SpecTable.Word(robust.StabilityEvidence)}).";

    private static string Margin(RobustResult robust)
    {
        var (factor, evidence) = (Numbers.Text(robust.RangeMargin), SpecTable.Word(robust.RangeMarginEvidence));
        return robust.RangeMargin switch
        {
            0 => "The range margin is 0: the loop is not stable even with every uncertain value nominal.",
            double.PositiveInfinity => $"The range margin is above 100 ({evidence}).",
            _ => $"The range margin is {factor} ({evidence}): the loop can be unstable once the uncertain ranges are {factor} times "
                + "as wide about their nominal values.",
        };
    }
}
