using ControlDesign.Figures;
using ControlDesign.Files;
using ControlDesign.Live.Editing;
using ControlDesign.Reports;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Html;

namespace ControlDesign.Live.Views;

/// <summary>Figures that are drawn together, on one thread.</summary>
internal sealed class FigureGroup(Func<IEnumerable<LiveFigure>> figures)
{
    public List<LiveFigure> Drawn { get; } = [];

    public void Draw() => Drawn.AddRange(figures());
}

/// <summary>The report's figures of a result, each with a name that lasts from one result to the next.</summary>
internal sealed class LiveFigures(Draft draft, DesignResult result, Hold? hold, CancellationToken cancellation)
{
    // An axis's ends are whole multiples of about this share of its length.
    private const double GrainAcross = 1 / 24.0, GrainUp = 1 / 12.0;

    private readonly DesignFigures figures = new(result) { Frame = Steady };

    /// <summary>In the order of the page, and not yet drawn.</summary>
    public List<FigureGroup> Groups()
    {
        // Every group needs the sample of the box, and would otherwise make its own.
        _ = result.Robust is null ? null : BoxCases.Of(result);
        var tables = Declarations.Tables(draft.Root, "spec");
        var ofSpecs = result.Specs.Zip(tables, Knob.IdsOf(tables)).Select(spec => Group(
            () => figures.OfSpec(spec.First),
            (_, i) => FormattableString.Invariant($"spec/{spec.Third}/{i}"),
            SpecTable.VerdictOf(spec.First),
            chart => new Handles(draft, spec.Second, spec.Third, chart).All()));
        return [.. ofSpecs, Titled("objective", figures.OfObjective), Titled("loop", figures.OfLoop), Titled("along", figures.OfSchedules)];
    }

    /// <summary>The report's axes, rounded outward. They then stay still through small changes, and need not be drawn again.</summary>
    private static (Scale X, Scale Y) Steady(Figure figure)
    {
        var (x, y) = Framing.Of(figure, Chart.Area.Width, Chart.Area.Height);
        return figure.IsComplexPlane ? (x, y) : (Rounded(x, GrainAcross), Rounded(y, GrainUp));

        static Scale Rounded(Scale scale, double grain)
        {
            var step = Math.ScaleB(1, Math.ILogB(grain * scale.Ends.Width));
            return scale with { Ends = new(Math.Floor(scale.Ends.Low / step) * step, Math.Ceiling(scale.Ends.High / step) * step) };
        }
    }

    private FigureGroup Titled(string kind, Func<IEnumerable<Chart>> charts)
    {
        var seen = new Dictionary<string, int>();
        return Group(charts, (chart, _) => Name(chart.Title), null, _ => []);

        string Name(string title) => FormattableString.Invariant($"{kind}/{title}/{seen[title] = seen.GetValueOrDefault(title) + 1}");
    }

    private FigureGroup Group(
        Func<IEnumerable<Chart>> charts, Func<Chart, int, string> name, Markup? badge, Func<Chart, List<Handle>> handles) => new(() =>
    {
        cancellation.ThrowIfCancellationRequested();
        return charts().Select((free, i) =>
        {
            cancellation.ThrowIfCancellationRequested();
            var id = name(free, i);
            var chart = hold?.Figure == id && free.Source is var (figure, wording)
                ? FigurePainter.Paint(figure, wording, (free.X with { Ends = hold.X }, free.Y with { Ends = hold.Y }))
                : free;
            return new LiveFigure(id, chart, badge, handles(chart));
        });
    });
}
