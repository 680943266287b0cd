using SemiInfinite;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>Each plant's stability, margins and step figures; of many plants, those that are worst in some column.</summary>
internal static class MarginTable
{
    private const int MostRows = 12;

    private static readonly Column[] Columns =
    [
        new("Gain margin", "ratio", -1, analysis => analysis.GainMargin),
        new("Phase margin", "deg", -1, analysis => analysis.PhaseMargin),
        new("Peak sensitivity", "ratio", 1, analysis => analysis.PeakSensitivity),
        new("Overshoot", "%", 1, analysis => analysis.Step?.OvershootPercent ?? double.NaN),
        new("Rise time", "s", 1, analysis => analysis.Step?.RiseTime ?? double.NaN),
        new("Settling time", "s", 1, analysis => analysis.Step?.SettlingTime ?? double.NaN),
    ];

    public static Markup Of(IReadOnlyList<LoopAnalysis> analyses)
    {
        var columns = Array.FindAll(Columns, column => analyses.Any(analysis => !double.IsNaN(column.Value(analysis))));
        var unstable = analyses.Where(analysis => !analysis.Stable).ToList();
        var shown = analyses.Count <= MostRows ? analyses : [.. unstable.Take(MostRows / 2).Union(columns.Select(column => column.Worst(analyses)))];
        var rows = shown.Select(analysis => (Markup[])[$"{analysis.Plant}", Stability(analysis), .. columns.Select(column => Cell(column, analysis))]);
        var notes = new List<string>();
        if (shown.Count < analyses.Count)
        {
            var count = unstable.Count == 0 ? "Every loop is stable." : $"The loop is unstable with {Numbers.Count(unstable.Count, "plant")}.";
            notes.Add($"Of {Numbers.Count(analyses.Count, "plant")}, these are the worst in some column. {count}");
        }

        if (analyses.Select(analysis => analysis.ObservedBand).FirstOrDefault(band => band is not null) is { } observed)
        {
            notes.Add($"The data cover {Place(observed.Low.RadiansPerSecond)} to {Place(observed.High.RadiansPerSecond)}. Nothing outside is observed.");
        }

        return $"{Table("Margins", ["Plant", "Closed loop", .. columns.Select(column => column.Heading)], rows)}{notes.Select(Note)}";
    }

    private static Markup Stability(LoopAnalysis analysis) => analysis.Stable
        ? Markup.Of($"{Badge(Tone.Good, "stable")}<small class=\"below\">{(analysis.StabilityEvidence == Evidence.Proved ? "proved" : "sampled")}</small>")
        : Badge(Tone.Bad, "unstable");

    private static Markup Cell(Column column, LoopAnalysis analysis)
    {
        var value = column.Value(analysis);
        var detail = !double.IsFinite(value) ? ""
            : column == Columns[0] && analysis.GainMargins.Count > 0 && analysis.GainMargins.MinBy(each => Math.Abs(Math.Log(each.Ratio))) is var gain
                ? $"{(gain.Ratio < 1 ? "downward, " : "")}at {Place(gain.RadiansPerSecond)}"
            : column == Columns[1] && analysis.PhaseMargins.Count > 0 && analysis.PhaseMargins.MinBy(each => Math.Abs(each.Degrees)) is var phase
                ? $"at {Place(phase.RadiansPerSecond)}{(analysis.PhaseMargins.Count > 1 ? ", least of " + Numbers.Count(analysis.PhaseMargins.Count, "crossover") : "")}"
            : "";
        var shown = column.Unit == "%" ? Math.Round(value, 2) : value;
        return $"{Numbers.WithUnit(shown, column.Unit, 3)}<small class=\"below\">{detail}</small>";
    }

    private static string Place(double radiansPerSecond) => Numbers.WithUnit(radiansPerSecond, "rad/s", 3);

    /// <summary>A figure of a loop. It is worse when larger if its sign is 1, and when smaller if -1.</summary>
    private sealed record Column(string Heading, string Unit, int Sign, Func<LoopAnalysis, double> Value)
    {
        public LoopAnalysis Worst(IEnumerable<LoopAnalysis> analyses) => analyses.MaxBy(analysis => Sign * Value(analysis))!;
    }
}
