using ControlDesign.Figures;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>A grid of equal cells coloured by value, with its colour bar along the right edge.</summary>
internal static class HeatMap
{
    private const int BarWidth = 14;
    private const int Gap = 10;

    // Fewer colours than the eye can rank, so that the picture packs small.
    private const int Levels = 48;

    private static readonly ScottPlot.Colormaps.Viridis Colormap = new();

    /// <param name="title">The figure's title.</param>
    /// <param name="columns">The name and the rising values across.</param>
    /// <param name="rows">The name and the rising values upward.</param>
    /// <param name="quantity">The axis of the colour bar.</param>
    /// <param name="cells">By row and column: NaN where the specs are not met, and null where the case is not finished.</param>
    public static Chart Paint(
        string title, (string Name, double[] Values) columns, (string Name, double[] Values) rows, Axis quantity, double?[][] cells)
    {
        var (width, height) = (Chart.Area.Width - 50, Chart.Area.Height);
        var values = cells.SelectMany(row => row).OfType<double>().Select(value => Scale.Coordinate(quantity, value));
        var bar = new Scale(quantity, Extent.Of(values).Drawable(), height);
        var chart =
            new Chart(title, new(new(columns.Name, ""), new(0, 1), width), new(new(rows.Name, ""), new(0, 1), height)) { Right = 74 };
        var (cellWidth, cellHeight) = ((width - BarWidth - Gap) / columns.Values.Length, height / rows.Values.Length);
        chart.Plot.HideGrid();
        chart.Plot.Axes.Bottom.TickGenerator = CellTicks(columns.Values, cellWidth, spacing: 48);
        chart.Plot.Axes.Left.TickGenerator = CellTicks(rows.Values, cellHeight, spacing: 22);
        Chart.Lay(chart.Plot.Axes.Right, bar, spacing: 28);
        chart.Plot.Axes.Right.Label.Text = "";
        chart.AddPicture((canvas, paint) =>
        {
            var places = cells.SelectMany((row, i) => row.Select((value, j) => (i, j, value)));
            foreach (var (i, j, value) in places.Where(cell => cell.value is not null))
            {
                paint.Color = (double.IsNaN(value!.Value) ? Palette.Forbidden : ColorAt(bar.Pixel(value.Value) / height)).ToSKColor();
                canvas.DrawRect(SKRect.Create((float)(j * cellWidth), (float)(i * cellHeight), (float)cellWidth, (float)cellHeight), paint);
            }

            for (var level = 0; level < Levels; level++)
            {
                paint.Color = ColorAt((level + 0.5) / Levels).ToSKColor();
                canvas.DrawRect(SKRect.Create((float)width - BarWidth, (float)(level * height / Levels), BarWidth, (float)height), paint);
            }
        });
        if (values.Any(double.IsNaN))
        {
            chart.AddKey("specs not met", KeyShape.Area, Palette.Forbidden);
        }

        return chart;
    }

    private static Color ColorAt(double share) => Colormap.GetColor(Math.Clamp(Math.Floor(share * Levels) / (Levels - 1), 0, 1));

    private static NumericManual CellTicks(double[] values, double cell, double spacing) => new(
    [
        .. values.Index().Where(value => value.Index % (int)Math.Ceiling(spacing / cell) == 0)
            .Select(value => Tick.Major((value.Index + 0.5) * cell, Numbers.Text(value.Item))),
    ]);
}
