using SemiInfinite;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>
/// Each plant's stability, margins and step figures, and in a diagram each loop's; of many plants, those that are worst in some column.
/// </summary>
internal static class MarginTable
{
    private const int MostRows = 12;
    private const int MostLoopRows = 300;

    private static readonly Column[] Columns =
    [
        new("Gain margin", "ratio", -1, row => row.Loop?.GainMargin ?? row.Analysis.GainMargin) { Detail = PhaseCrossover },
        new("Phase margin", "deg", -1, row => row.Loop?.PhaseMargin ?? row.Analysis.PhaseMargin) { Detail = GainCrossover },
        new("Peak sensitivity", "ratio", 1, row => row.Loop?.PeakSensitivity ?? row.Analysis.PeakSensitivity),
        new("Overshoot", "%", 1, row => row.Analysis.Step?.OvershootPercent ?? double.NaN),
        new("Rise time", "s", 1, row => row.Analysis.Step?.RiseTime ?? double.NaN),
        new("Settling time", "s", 1, row => row.Analysis.Step?.SettlingTime ?? double.NaN),
    ];

    public static Markup Of(IReadOnlyList<LoopAnalysis> analyses, bool hasLoops)
    {
        var all = analyses.SelectMany(RowsOf).ToList();
        var hasSignals = all.Exists(row => row.Signal is not null);
        var columns = Array.FindAll(Columns, column => hasLoops && all.Exists(row => !double.IsNaN(column.Value(row))));
        var unstable = analyses.Where(analysis => !analysis.Stable).ToList();
        var shown = analyses.Count <= MostRows
            ? analyses
            : [.. unstable.Take(MostRows / 2).Union(all.GroupBy(row => row.Signal)
                .SelectMany(loop => columns.Select(column => column.Worst(loop).Analysis)))];
        var rows = shown.SelectMany(RowsOf).Take(MostLoopRows).Select(row => (Markup[])
            [$"{row.Analysis.Plant}", $"{row.Signal}", Stability(row.Analysis), .. columns.Select(column => Cell(column, row))]);
        var notes = new List<string>();
        if (shown.Count < analyses.Count)
        {
            var count = unstable.Count == 0
                ? "Every loop is stable."
                : $"The loop is unstable with {Numbers.Count(unstable.Count, "plant")}.";
            notes.Add($"Of {Numbers.Count(analyses.Count, "plant")}, these are the worst in some column. {count}");
        }

        if (shown.SelectMany(RowsOf).Count() > MostLoopRows)
        {
            notes.Add($"Only the first {Numbers.Count(MostLoopRows, "row")} are shown.");
        }

        if (analyses.Select(analysis => analysis.ObservedBand).FirstOrDefault(band => band is not null) is { } observed)
        {
            var (low, high) = (Place(analyses[0], observed.Low.RadiansPerSecond), Place(analyses[0], observed.High.RadiansPerSecond));
            notes.Add($"The data cover {low} to {high}. Specs and margins say nothing of other frequencies.");
        }

        string?[] headings = ["Plant", hasSignals ? "Loop at" : null, "Closed loop", .. columns.Select(column => column.Heading)];
        return $"{Table("Margins", headings, rows)}{notes.Select(Note)}";
    }

    private static IEnumerable<Row> RowsOf(LoopAnalysis analysis) =>
        analysis.Loops.Select(loop => new Row(analysis, loop.Key, loop.Value)).DefaultIfEmpty(new(analysis, null, null));

    private static Markup Stability(LoopAnalysis analysis) => analysis.Stable
        ? Annotated(Badge(Tone.Good, "stable"), SpecTable.Word(analysis.StabilityEvidence))
        : Annotated(
            Badge(Tone.Bad, analysis.StabilityEvidence == Evidence.Undecided ? "not shown stable" : "unstable"), analysis.StabilityReason);

    private static Markup Cell(Column column, Row row)
    {
        var value = column.Value(row);
        var shown = Numbers.WithUnit(column.Unit == "%" ? Math.Round(value, 2) : value, column.Unit, 3);
        return Annotated($"{shown}", double.IsFinite(value) ? column.Detail?.Invoke(row) : null);
    }

    private static string? GainCrossover(Row row) => row.PhaseMargins
        .OrderBy(margin => Math.Abs(margin.Degrees))
        .Select(margin => "at " + Place(row.Analysis, margin.RadiansPerSecond))
        .Select(place => row.PhaseMargins.Count > 1 ? $"{place}, of {Numbers.Count(row.PhaseMargins.Count, "crossover")}" : place)
        .FirstOrDefault();

    private static string? PhaseCrossover(Row row) => row.GainMargins
        .OrderBy(margin => Math.Abs(Math.Log(margin.Ratio)))
        .Select(margin => (margin.Ratio < 1 ? "downward, at " : "at ") + Place(row.Analysis, margin.RadiansPerSecond))
        .FirstOrDefault();

    private static string Place(LoopAnalysis loop, double radiansPerSecond) => Numbers.WithUnit(radiansPerSecond, "rad/s", 3, loop.InHertz);

    /// <summary>The loop at one signal of a diagram; with no signal, the whole loop round a plant.</summary>
    private sealed record Row(LoopAnalysis Analysis, string? Signal, LoopMargins? Loop)
    {
        public IReadOnlyList<PhaseMargin> PhaseMargins => Loop?.PhaseMargins ?? Analysis.PhaseMargins;

        public IReadOnlyList<GainMargin> GainMargins => Loop?.GainMargins ?? Analysis.GainMargins;
    }

    /// <summary>A figure of a loop. It is worse when larger if its sign is 1, and when smaller if -1.</summary>
    private sealed record Column(string Heading, string Unit, int Sign, Func<Row, double> Value)
    {
        public Func<Row, string?>? Detail { get; init; }

        public Row Worst(IEnumerable<Row> rows) => rows.MaxBy(row => Sign * Value(row))!;
    }
}
