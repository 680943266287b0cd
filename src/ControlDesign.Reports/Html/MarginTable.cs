using SemiInfinite;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>Each plant's stability, margins and step figures; of many plants, those that are worst in some column.</summary>
internal static class MarginTable
{
    private const int MostRows = 12;

    private static readonly Column[] Columns =
    [
        new("Gain margin", "ratio", -1, analysis => analysis.GainMargin) { Detail = PhaseCrossover },
        new("Phase margin", "deg", -1, analysis => analysis.PhaseMargin) { Detail = GainCrossover },
        new("Peak sensitivity", "ratio", 1, analysis => analysis.PeakSensitivity),
        new("Overshoot", "%", 1, analysis => analysis.Step?.OvershootPercent ?? double.NaN),
        new("Rise time", "s", 1, analysis => analysis.Step?.RiseTime ?? double.NaN),
        new("Settling time", "s", 1, analysis => analysis.Step?.SettlingTime ?? double.NaN),
    ];

    public static Markup Of(IReadOnlyList<LoopAnalysis> analyses)
    {
        var columns = Array.FindAll(Columns, column => analyses.Any(analysis => !double.IsNaN(column.Value(analysis))));
        var unstable = analyses.Where(analysis => !analysis.Stable).ToList();
        var shown = analyses.Count <= MostRows
            ? analyses
            : [.. unstable.Take(MostRows / 2).Union(columns.Select(column => column.Worst(analyses)))];
        var rows = shown.Select(
            analysis => (Markup[])[$"{analysis.Plant}", Stability(analysis), .. columns.Select(column => Cell(column, analysis))]);
        var notes = new List<string>();
        if (shown.Count < analyses.Count)
        {
            var count = unstable.Count == 0
                ? "Every loop is stable."
                : $"The loop is unstable with {Numbers.Count(unstable.Count, "plant")}.";
            notes.Add($"Of {Numbers.Count(analyses.Count, "plant")}, these are the worst in some column. {count}");
        }

        if (analyses.Select(analysis => analysis.ObservedBand).FirstOrDefault(band => band is not null) is { } observed)
        {
            var (low, high) = (Place(observed.Low.RadiansPerSecond), Place(observed.High.RadiansPerSecond));
            notes.Add($"The data cover {low} to {high}. Specs and margins say nothing of other frequencies.");
        }

        return $"{Table("Margins", ["Plant", "Closed loop", .. columns.Select(column => column.Heading)], rows)}{notes.Select(Note)}";
    }

    private static Markup Stability(LoopAnalysis analysis) => analysis.Stable
        ? Annotated(Badge(Tone.Good, "stable"), SpecTable.Word(analysis.StabilityEvidence))
        : Annotated(
            Badge(Tone.Bad, analysis.StabilityEvidence == Evidence.Undecided ? "not shown stable" : "unstable"), analysis.StabilityReason);

    private static Markup Cell(Column column, LoopAnalysis analysis)
    {
        var value = column.Value(analysis);
        var shown = Numbers.WithUnit(column.Unit == "%" ? Math.Round(value, 2) : value, column.Unit, 3);
        return Annotated($"{shown}", double.IsFinite(value) ? column.Detail?.Invoke(analysis) : null);
    }

    private static string? GainCrossover(LoopAnalysis analysis) => analysis.PhaseMargins
        .OrderBy(margin => Math.Abs(margin.Degrees))
        .Select(margin => "at " + Place(margin.RadiansPerSecond))
        .Select(place => analysis.PhaseMargins.Count > 1 ? $"{place}, of {Numbers.Count(analysis.PhaseMargins.Count, "crossover")}" : place)
        .FirstOrDefault();

    private static string? PhaseCrossover(LoopAnalysis analysis) => analysis.GainMargins
        .OrderBy(margin => Math.Abs(Math.Log(margin.Ratio)))
        .Select(margin => (margin.Ratio < 1 ? "downward, at " : "at ") + Place(margin.RadiansPerSecond))
        .FirstOrDefault();

    private static string Place(double radiansPerSecond) => Numbers.WithUnit(radiansPerSecond, "rad/s", 3);

    /// <summary>A figure of a loop. It is worse when larger if its sign is 1, and when smaller if -1.</summary>
    private sealed record Column(string Heading, string Unit, int Sign, Func<LoopAnalysis, double> Value)
    {
        public Func<LoopAnalysis, string?>? Detail { get; init; }

        public LoopAnalysis Worst(IEnumerable<LoopAnalysis> analyses) => analyses.MaxBy(analysis => Sign * Value(analysis))!;
    }
}
