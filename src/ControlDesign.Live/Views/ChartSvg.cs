using System.Globalization;
using System.Text;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Html;
using ScottPlot;

namespace ControlDesign.Live.Views;

/// <summary>Writes a chart straight to SVG, in parts that the page replaces only when they change. An instance writes one part.</summary>
internal sealed class ChartSvg(Chart chart)
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private readonly StringBuilder svg = new();
    private readonly double width = chart.X.Length, height = chart.Y.Length;

    /// <summary>The axes, with empty groups for the shapes, the handles and what the page adds.</summary>
    public Markup Frame()
    {
        var box = FormattableString.Invariant(
            $"{-Chart.Left} {-Chart.Top} {Chart.Left + width + chart.Right} {Chart.Top + height + Chart.Bottom}");
        var description = $"{chart.Title}: {Ticks.Label(chart.Y)} against {Ticks.Label(chart.Below)}";
        svg.Append(Markup.Of($"<svg viewBox=\"{box}\" role=\"img\" aria-label=\"{description}\">"));
        svg.Append(Invariant, $"<svg width=\"{width}\" height=\"{height}\" style=\"width:{width}px;height:{height}px\">");
        svg.Append("<g class=\"shapes\"/><path class=\"pinned\"/><path class=\"cursor\"/></svg>");
        WriteAxes();
        return Markup.Trusted(svg.Append("<g class=\"grips\"/></svg>").ToString());
    }

    public string Shapes()
    {
        foreach (var shape in chart.Shapes)
        {
            Write(shape);
        }

        return svg.ToString();
    }

    public string Grips(List<Handle> handles)
    {
        foreach (var (i, handle) in handles.Index())
        {
            Write(handle, i);
        }

        return svg.ToString();
    }

    private static string Paint(string part, Color color) =>
        FormattableString.Invariant($"{part}=\"#{color.R:x2}{color.G:x2}{color.B:x2}{color.A:x2}\"");

    private static string Stroke(Color color, double thickness) =>
        FormattableString.Invariant($"{Paint("stroke", color)} stroke-width=\"{thickness:0.#}\"");

    private void Write(Shape shape)
    {
        switch (shape)
        {
            case Shape.Area area:
                Path(Paint("fill", area.Color), [area.Outline]);
                break;
            case Shape.Line { Pen: var pen } line:
                var dashes = pen.Pattern.Name == LinePattern.Solid.Name ? "" : " stroke-dasharray=\"5 3\"";
                Path(Stroke(pen.Color, pen.Width) + dashes, [line.Points]);
                break;
            case Shape.Marks marks:
                var (paint, outline) = marks.Kind switch
                {
                    MarkKind.Ring => (Stroke(marks.Color, 1.7), "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
                    MarkKind.Cross => (Stroke(marks.Color, 1.7), "m-4-4l8 8m0-8l-8 8"),
                    MarkKind.Diamond => (Paint("fill", marks.Color), "m-5 0l5 5 5-5-5-5z"),
                    _ => (Stroke(marks.Color, 5), "h0"),
                };
                Path(paint, marks.Points.Select(point => new[] { point }), outline);
                break;
            case Shape.Cloud cloud:
                var parts = cloud.Parts.ToLookup(part => part.AreDots, part => part.Points);
                Path(Stroke(cloud.Color, 1), parts[false]);
                Path(Stroke(cloud.Color, 3), parts[true].SelectMany(dots => dots).Select(point => new[] { point }), "h0");
                break;
        }
    }

    private void Write(Handle handle, int number)
    {
        svg.Append(Invariant, $"<g class=\"handle {handle.Direction}\" data-handle=\"{number}\">");
        svg.Append(Markup.Of($"<title>Drag to move {string.Join(", ", handle.Knobs.Select(knob => knob.Label))}</title>"));
        Path("class=\"reach\"", [handle.Outline], "h0");
        svg.Append(Invariant, $"<circle cx=\"{handle.Grip.X:0.#}\" cy=\"{height - handle.Grip.Y:0.#}\" r=\"6\"/></g>");
    }

    private void WriteAxes()
    {
        var (below, left) = (Ticks.Of(chart.Below, chart.SpacingBelow), Ticks.Of(chart.Y, Chart.SpacingLeft));
        var above = chart.Above is null ? [] : Ticks.Of(chart.Above, Chart.SpacingOfHertz);
        foreach (var isMajor in (bool[])[false, true])
        {
            Path(isMajor ? "class=\"grid\"" : "class=\"grid minor\"",
            [
                .. below.Where(tick => tick.IsMajor == isMajor).Select(tick => Segment(tick.Position, 0, tick.Position, height)),
                .. left.Where(tick => tick.IsMajor == isMajor).Select(tick => Segment(0, tick.Position, width, tick.Position)),
                .. above.Where(tick => tick.IsMajor && isMajor).Select(tick => Segment(tick.Position, height, tick.Position, height + 5)),
            ]);
        }

        Path("class=\"frame\"", [[new(0, 0), new(width, 0), new(width, height), new(0, height), new(0, 0)]]);
        Labels("below", below, tick => (tick.Position, height + 16));
        Labels("left", left, tick => (-6, height - tick.Position + 4));
        Labels("above", above, tick => (tick.Position, -8));
        Text("class=\"name\"", width / 2, height + 36, Ticks.Label(chart.Below));
        Text("class=\"name\" transform=\"rotate(-90)\"", -height / 2, 16 - Chart.Left, Ticks.Label(chart.Y));

        static Coordinates[] Segment(double x1, double y1, double x2, double y2) => [new(x1, y1), new(x2, y2)];
    }

    private void Labels(string side, Tick[] ticks, Func<Tick, (double X, double Y)> place)
    {
        foreach (var tick in ticks.Where(tick => tick.IsMajor))
        {
            Text($"class=\"{side}\"", place(tick).X, place(tick).Y, tick.Label);
        }
    }

    private void Text(string attributes, double x, double y, string text) =>
        svg.Append(Invariant, $"<text {attributes} x=\"{Math.Round(x, 1)}\" y=\"{Math.Round(y, 1)}\">{Markup.Of($"{text}")}</text>");

    private void Path(string attributes, IEnumerable<Coordinates[]> lines, string ending = "")
    {
        svg.Append("<path ").Append(attributes).Append(" d=\"");
        foreach (var line in lines.Where(line => line.Length > 0))
        {
            for (var i = 0; i < line.Length; i++)
            {
                svg.Append(Invariant, $"{(i == 0 ? 'M' : ' ')}{Math.Round(line[i].X, 1)} {Math.Round(height - line[i].Y, 1)}");
            }

            svg.Append(ending);
        }

        svg.Append("\"/>");
    }
}
