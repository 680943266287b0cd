using SemiInfinite.Model;

namespace ControlDesign.Tuning;

/// <summary>What an attempt found about a design's ranges.</summary>
/// <param name="Points">The points at which it was solved or judged, the first of them nominal.</param>
/// <param name="UnstableFor">A point at which the loop is not shown to be stable, or null.</param>
internal sealed record RangeFindings(IReadOnlyList<double[]> Points, double[]? UnstableFor)
{
    /// <summary>The multipliers: each with its point, and with its place among that point's limits and then metrics.</summary>
    public IReadOnlyList<(int Point, int Index, double Multiplier)> Pulls { get; init; } = [];

    /// <summary>For each range, the objective's relative loss per relative growth of that range; empty unless it is an optimum.</summary>
    public double[] Costs { get; init; } = [];

    /// <summary>Null for a design with no ranges.</summary>
    /// <param name="compiled">The design, at the point in question.</param>
    /// <param name="solved">What the solver found of each limit and then of each metric, if it ran.</param>
    public static RangeFindings? Of(CompiledDesign compiled, IReadOnlyList<ConstraintSolution>? solved = null)
    {
        if (compiled.Design.Ranges.Count == 0)
        {
            return null;
        }

        var (counts, plants) = (new int[compiled.Points.Count], compiled.Design.Diagram.Plants.Count);
        var points = compiled.Limits.Select(limit => limit.Point).Concat(compiled.Metrics.Select(metric => metric.Plant / plants));
        return new(compiled.Points, compiled.UnstablePoint())
        {
            Pulls = [.. points.Zip(solved ?? [], (point, found) => (point, counts[point]++, found.Multiplier))
                .Where(pull => pull.Multiplier != 0)],
        };
    }
}
