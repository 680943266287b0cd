using ControlDesign.Figures;
using ScottPlot;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>Draws the plane of two parameters: its areas, then each spec's boundary, then the result.</summary>
internal static class MapPainter
{
    private static readonly Color Met = Color.FromHex("#CDEBDC");

    public static Chart Paint(ParameterMap map, DesignResult result)
    {
        var (x, y) = (ScaleOf(map.X, Chart.Area.Width), ScaleOf(map.Y, Chart.Area.Height));
        var chart = new Chart($"The plane of {map.X.Label} and {map.Y.Label}", x, y);
        var (stable, met) = (map.Stable, map.Met);
        chart.AddPicture((canvas, paint) =>
        {
            canvas.Clear(Palette.Forbidden.ToSKColor());
            Fill(canvas, paint, stable, Colors.White);
            Fill(canvas, paint, met, Met);
        });
        chart.AddKey("not stable", KeyShape.Area, Palette.Forbidden);
        chart.AddKey(met.Areas.Count == 0 ? "" : result.Specs.Count == 0 ? "stable" : "meets the specs", KeyShape.Area, Met);
        Stroke(stable, Pen.Line(Palette.Bound, 1.3f));
        var boundaries = result.Specs.Select((spec, i) => (spec.Name, Contour: map.OfSpec(i))).Where(one => one.Contour.Edges.Count > 0);
        foreach (var (i, (name, contour)) in boundaries.Index())
        {
            var isNamed = i < Palette.Series.Count;
            Stroke(contour, Pen.Line(isNamed ? Palette.Series[i] : Palette.Start, 1.6f));
            chart.AddKey(isNamed ? name : "other specs", KeyShape.Line, isNamed ? Palette.Series[i] : Palette.Start);
        }

        chart.Plot.Add.Markers(new[] { Pixel(map.Optimum) }).MarkerStyle = Pen.Mark(KeyShape.Ring, Palette.Ink);
        chart.AddKey(result.IsTuned ? "tuned" : "as given", KeyShape.Ring, Palette.Ink);
        return chart;

        Coordinates Pixel(Marker values) => new(x.Pixel(values.X), y.Pixel(values.Y));

        void Fill(SKCanvas canvas, SKPaint paint, Contour contour, Color color)
        {
            using var path = new SKPath();
            foreach (var area in contour.Areas)
            {
                path.AddPoly([.. area.Select(map.ValuesAt).Select(Pixel).Select(at => new SKPoint((float)at.X, (float)at.Y))]);
            }

            paint.Color = color.ToSKColor();
            canvas.DrawPath(path, paint);
        }

        void Stroke(Contour contour, LineStyle pen) => contour.Edges.ForEach(edge =>
            chart.Plot.Add.ScatterLine(edge.Select(map.ValuesAt).Select(Pixel).ToArray(), pen.Color).LineStyle = pen);
    }

    private static Scale ScaleOf(Axis axis, double length) =>
        new(axis, new(Scale.Coordinate(axis, axis.Range!.Value.Low), Scale.Coordinate(axis, axis.Range.Value.High)), length);
}
