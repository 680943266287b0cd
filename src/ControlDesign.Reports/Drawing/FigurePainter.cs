using ControlDesign.Figures;
using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>Draws a figure's data: forbidden regions at the back, then the start, the result and the marked places.</summary>
internal sealed partial class FigurePainter
{
    // Past this many, separate points are drawn as pixels, so that the size of a figure stays bounded.
    private const int MostMarks = 300;
    private const int MostDots = 50;

    private readonly Chart chart;
    private readonly Wording wording;

    private FigurePainter(Chart chart, Wording wording) => (this.chart, this.wording) = (chart, wording);

    /// <param name="figure">What to draw.</param>
    /// <param name="wording">What the legend calls things.</param>
    /// <param name="frame">The axes, unless they are to be chosen.</param>
    public static Chart Paint(Figure figure, Wording wording, (Scale X, Scale Y)? frame = null)
    {
        var (x, y) = frame ?? Framing.Of(figure, Chart.Area.Width, Chart.Area.Height);
        var chart = new Chart(figure.Title, x, y, wording.InHertz) { Source = (figure, wording) };
        wording = figure.ForbiddenFor is { } plant ? wording with { Forbidden = $"{wording.Forbidden} for {plant}" } : wording;
        var painter = new FigurePainter(chart, wording);
        var regions =
            figure.Forbidden.SelectMany(region => Polylines.Of(region.X, region.Y, x, y).Select(edge => (region.Side, edge))).ToList();
        regions.ForEach(region => painter.Shade(region.Side, region.edge));
        painter.DrawSpread(figure);
        Curve axes = new([0, 0, double.NaN, x.Ends.Low, x.Ends.High], [y.Ends.Low, y.Ends.High, double.NaN, 0, 0]);
        painter.Draw(figure.IsComplexPlane ? [axes, .. figure.Guides] : figure.Guides, Pen.Line(Palette.Guide, 1));
        regions.ForEach(region => painter.Border(region.Side, region.edge));
        painter.DrawStart([.. figure.Curves.Where(curve => curve.IsStart)]);
        painter.DrawResult([.. figure.Curves.Where(curve => curve is { IsStart: false, Role: CurveRole.Plain })]);
        painter.DrawNamed(figure);
        painter.Mark(figure.Markers.Select(marker => (marker.X, marker.Y)), KeyShape.Ring, Palette.Ink, wording.Markers);
        return chart;
    }

    private static KeyShape ShapeOf(IEnumerable<Curve> curves, KeyShape line) =>
        curves.All(curve => curve.Style == CurveStyle.Points) ? KeyShape.Cross : line;

    private void Shade(RegionSide side, Coordinates[] edge)
    {
        if (side != RegionSide.On && edge.Length > 1)
        {
            chart.Add(new Shape.Area(Outline(side, edge), Palette.Forbidden));
            chart.AddKey(wording.Forbidden, KeyShape.Area, Palette.Forbidden);
        }
    }

    private void Border(RegionSide side, Coordinates[] edge)
    {
        if (edge.All(point => point == edge[0]))
        {
            chart.Add(new Shape.Marks([edge[0]], MarkKind.Diamond, Palette.Bound));
        }
        else if (side == RegionSide.On)
        {
            Stroke(edge, Pen.Line(Palette.Bound, 3));
            chart.AddKey(wording.Forbidden, KeyShape.Line, Palette.Bound);
        }
        else
        {
            Stroke(side is RegionSide.Inside or RegionSide.Outside ? [.. edge, edge[0]] : edge, Pen.Line(Palette.Bound, 1.3f));
        }
    }

    private Coordinates[] Outline(RegionSide side, Coordinates[] edge)
    {
        var (left, right) = (-Polylines.Outside, chart.X.Length + Polylines.Outside);
        var (bottom, top) = (-Polylines.Outside, chart.Y.Length + Polylines.Outside);
        if (side != RegionSide.Outside)
        {
            var far = side == RegionSide.Above ? top : bottom;
            return side == RegionSide.Inside ? edge : [.. edge, new(edge[^1].X, far), new(edge[0].X, far)];
        }

        // A box that winds against the edge leaves the edge's inside as a hole.
        var anticlockwise = edge.Zip([.. edge[1..], edge[0]], (a, b) => a.X * b.Y - a.Y * b.X).Sum() > 0;
        Coordinates[] box = [new(left, bottom), new(right, bottom), new(right, top), new(left, top), new(left, bottom)];
        return [.. edge, edge[0], .. anticlockwise ? Enumerable.Reverse(box) : box];
    }

    private void DrawStart(Curve[] curves)
    {
        if (curves.Any(curve => Visible(curve.X.Zip(curve.Y)).Any()))
        {
            Draw(curves, Pen.Line(Palette.Start, 1.2f, dashed: true));
            chart.AddKey("start", ShapeOf(curves, KeyShape.Dashes), Palette.Start);
        }
    }

    private void DrawResult(Curve[] curves)
    {
        var series = curves.GroupBy(curve => curve.Plant).ToList();
        if (series.Count > Palette.Series.Count)
        {
            DrawCloud(curves, Palette.Cloud);
            chart.AddKey(wording.NameOfCloud(series.Count), KeyShape.Area, Palette.Cloud);
            series = [.. series.Where(plant => wording.Worst.Contains(plant.Key)).Take(Palette.Series.Count)];
        }

        foreach (var (i, plant) in series.Index())
        {
            // A plant keeps its colour from figure to figure.
            var known = wording.Names.Count <= Palette.Series.Count ? wording.Names.IndexOf(plant.Key) : -1;
            var color = Palette.Series[known >= 0 ? known : i];
            Draw(plant, Pen.Line(color, series.Count > 3 ? 1.4f : 2));
            foreach (var curve in plant.Where(curve => wording.HasDots && curve.X.Length <= MostDots))
            {
                chart.Add(new Shape.Marks([.. Visible(curve.X.Zip(curve.Y))], MarkKind.Dot, color));
            }

            chart.Traces.AddRange(plant.Select(curve => new NamedCurve(wording.NameOf(plant.Key), curve)));
            chart.AddKey(wording.NameOf(plant.Key), ShapeOf(plant, KeyShape.Line), color);
        }
    }

    private void Draw(IEnumerable<Curve> curves, LineStyle pen)
    {
        foreach (var curve in curves)
        {
            if (curve.Style != CurveStyle.Points)
            {
                Stroke(curve.X, curve.Y, pen, curve.Style == CurveStyle.Stairs);
            }
            else if (curve.X.Length > MostMarks)
            {
                DrawCloud([curve], pen.Color);
            }
            else
            {
                Mark(curve.X.Zip(curve.Y), KeyShape.Cross, pen.Color);
            }
        }
    }

    private void Stroke(double[] xs, double[] ys, LineStyle pen, bool stairs = false)
    {
        foreach (var line in Polylines.Of(xs, ys, chart.X, chart.Y, stairs))
        {
            Stroke(line, pen);
        }
    }

    private void Stroke(Coordinates[] line, LineStyle pen) => chart.Add(new Shape.Line(line, pen));

    private void Mark(IEnumerable<(double X, double Y)> places, KeyShape shape, Color color, string? key = null)
    {
        Coordinates[] points = [.. Visible(places).DistinctBy(point => ((int)(point.X / 3), (int)(point.Y / 3))).Take(MostMarks)];
        if (points.Length > 0)
        {
            chart.Add(new Shape.Marks(points, shape == KeyShape.Ring ? MarkKind.Ring : MarkKind.Cross, color));
            if (key is not null)
            {
                chart.AddKey(key, shape, color);
            }
        }
    }

    /// <summary>The places that lie in the picture, in pixels.</summary>
    private IEnumerable<Coordinates> Visible(IEnumerable<(double X, double Y)> places) => places
        .Select(place => new Coordinates(chart.X.Pixel(place.X), chart.Y.Pixel(place.Y)))
        .Where(point => point.X >= -1 && point.X <= chart.X.Length + 1 && point.Y >= -1 && point.Y <= chart.Y.Length + 1);

    private void DrawCloud(Curve[] curves, Color color) => chart.Add(new Shape.Cloud(
        curves.SelectMany(curve => curve.Style == CurveStyle.Points
            ? [([.. Visible(curve.X.Zip(curve.Y))], true)]
            : Polylines.Of(curve.X, curve.Y, chart.X, chart.Y, curve.Style == CurveStyle.Stairs).Select(line => (line, false))),
        color));
}
