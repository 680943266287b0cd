using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>The title above and the legend below a figure that stands alone in a file.</summary>
internal sealed class Caption(string title, IReadOnlyList<Key> keys, float width, float legendTop) : IRenderAction
{
    public const float TitleHeight = 28;
    private const int Columns = 2;
    private const float RowHeight = 18;
    private const float Indent = 24;

    // A key that lists values and passes the first length takes whole rows, of about the second.
    private const int MostInAColumn = 34, MostInARow = 68;

    private readonly List<Cell> cells = Lay(keys);

    public float LegendHeight => (cells is [.., var last] ? last.Index / Columns + 1 : 0) * RowHeight + 8;

    /// <summary>The texts that were drawn, in order, with any letters that the font lacks.</summary>
    public List<string> Written { get; } = [];

    public void Render(RenderPack rp)
    {
        Write(rp, title, new(width / 2, 16), Alignment.MiddleCenter, size: 15, room: width - Indent);
        var columnWidth = (width - Indent) / Columns;
        foreach (var (i, (text, shape, color), span, isMarked) in cells)
        {
            var (x, y) = (Indent + i % Columns * columnWidth, legendTop + (i / Columns + 0.6f) * RowHeight);
            if (isMarked && shape is KeyShape.Ring or KeyShape.Cross)
            {
                Pen.Mark(shape, color).Render(rp.Canvas, new Pixel(x + 11, y), rp.Paint);
            }
            else if (isMarked)
            {
                Pen.Line(color, shape == KeyShape.Area ? 10 : 2, shape == KeyShape.Dashes)
                    .Render(rp.Canvas, new PixelLine(x, y, x + 22, y), rp.Paint);
            }

            Write(rp, text, new(x + 28, y + 2), Alignment.MiddleLeft, size: 12, room: span * columnWidth - 34);
        }
    }

    private static List<Cell> Lay(IReadOnlyList<Key> keys)
    {
        var (cells, next) = (new List<Cell>(), 0);
        foreach (var key in keys)
        {
            var span = key.Text.Length > MostInAColumn && key.Text.Contains(" = ", StringComparison.Ordinal) ? Columns : 1;
            next += (span - next % span) % span;
            foreach (var (i, line) in (span == 1 ? [key.Text] : Wrap(key.Text)).Index())
            {
                cells.Add(new(next, key with { Text = line }, span, IsMarked: i == 0));
                next += span;
            }
        }

        return cells;
    }

    private static List<string> Wrap(string text) => text.Split(", ").Aggregate(new List<string>(), (lines, part) => lines switch
    {
        [] => [part],
        [.. var earlier, var last] when last.Length + part.Length < MostInARow => [.. earlier, $"{last}, {part}"],
        [.. var earlier, var last] => [.. earlier, last + ",", part],
    });

    private void Write(RenderPack rp, string text, Pixel at, Alignment alignment, float size, float room)
    {
        var label = new LabelStyle { Text = Lettering.Drawable(text), Alignment = alignment, ForeColor = Palette.Ink };
        Lettering.Apply(label, size);
        if (label.Measure(rp.Paint).Width is var needed && needed > room)
        {
            text = text[..Math.Max(0, (int)(text.Length * room / needed) - 2)] + "…";
            label.Text = Lettering.Drawable(text);
        }

        Written.Add(text);
        label.Render(rp.Canvas, at, rp.Paint);
    }

    private readonly record struct Cell(int Index, Key Key, int Span, bool IsMarked);
}
