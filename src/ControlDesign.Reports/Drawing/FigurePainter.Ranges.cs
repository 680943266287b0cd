using ControlDesign.Figures;

namespace ControlDesign.Reports.Drawing;

// The curves of a design with ranges: their spread at the back, then the nominal and the worst.
internal sealed partial class FigurePainter
{
    /// <summary>One envelope for each singular value or entry, of the stable loops alone.</summary>
    public static IEnumerable<Envelope> EnvelopesOf(Figure figure, Scale x, Scale y) => figure.Curves
        .Where(curve => curve is { IsUnstable: false, Role: CurveRole.Sample or CurveRole.Nominal or CurveRole.Worst })
        .GroupBy(curve => curve.Branch).Select(branch => new Envelope(branch, x, y));

    // A curve in the plane has no above and below, so there each loop of the sample is drawn.
    private void DrawSpread(Figure figure)
    {
        var sample = figure.Curves.Where(curve => curve.Role == CurveRole.Sample).ToLookup(curve => curve.IsUnstable);
        if (sample[false].Any() && figure.IsComplexPlane)
        {
            DrawCloud([.. sample[false]], Palette.Cloud);
            chart.AddKey(figure.OmitsUnstable ? "sampled points, stable" : "sampled points", KeyShape.Area, Palette.Cloud);
        }
        else if (sample[false].Any())
        {
            foreach (var outline in EnvelopesOf(figure, chart.X, chart.Y).SelectMany(envelope => envelope.Outlines()))
            {
                chart.Add(new Shape.Area(outline, Palette.Cloud.WithAlpha(0.7)));
            }

            chart.AddKey(figure.OmitsUnstable ? "sampled envelope, stable points only" : "sampled envelope", KeyShape.Area, Palette.Cloud);
        }

        if (sample[true].Any())
        {
            DrawCloud([.. sample[true]], Palette.UnstableCloud);
            chart.AddKey("sampled points, not stable", KeyShape.Area, Palette.UnstableCloud);
        }
    }

    private void DrawNamed(Figure figure)
    {
        foreach (var (role, colors) in new[] { (CurveRole.Nominal, Palette.Series), (CurveRole.Worst, Palette.Worst) })
        {
            foreach (var (i, named) in figure.Curves.Where(curve => curve.Role == role).GroupBy(curve => curve.Label).Index())
            {
                var color = role == CurveRole.Worst && named.First().IsUnstable ? Palette.Unstable : colors[i];
                Draw(named, Pen.Line(color, role == CurveRole.Nominal ? 2 : 1.4f));
                chart.Traces.AddRange(named.Select(curve => new NamedCurve(named.Key, curve)));
                chart.AddKey(named.Key, ShapeOf(named, KeyShape.Line), color);
                if (figure.Curves.Where(curve => curve.Role == CurveRole.Limit && curve.Label == named.Key).ToList() is [_, ..] limits)
                {
                    Draw(limits, Pen.Line(color, 1, dashed: true));
                    chart.AddKey("its limits", KeyShape.Dashes, color);
                }
            }
        }
    }
}
