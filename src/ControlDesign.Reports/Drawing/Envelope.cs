using ControlDesign.Figures;
using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>The lowest and the highest that some curves reach in each column of pixels, so that no peak is lost between columns.</summary>
internal sealed class Envelope
{
    private readonly Scale x, y;
    private readonly Extent[] columns;

    public Envelope(IEnumerable<Curve> curves, Scale x, Scale y)
    {
        (this.x, this.y, columns) = (x, y, new Extent[(int)Math.Ceiling(x.Length) + 1]);
        Array.Fill(columns, Extent.Empty);
        foreach (var line in curves.SelectMany(curve => Polylines.Of(curve.X, curve.Y, x, y, curve.Style == CurveStyle.Stairs)))
        {
            for (var i = 1; i < line.Length; i++)
            {
                Add(line[i - 1], line[i]);
            }
        }
    }

    /// <summary>The heights covered at a place, all in pixels.</summary>
    public Extent At(double pixel) => columns[ColumnOf(pixel)];

    /// <summary>A polygon for each unbroken stretch, in pixels.</summary>
    public IEnumerable<Coordinates[]> Outlines()
    {
        var (across, up) = (new Scale(new("", ""), new(0, x.Length), x.Length), new Scale(new("", ""), new(0, y.Length), y.Length));
        double[] places = [.. Enumerable.Range(0, columns.Length).Select(column => (double)column)];
        return Edge(column => column.High)
            .Zip(Edge(column => column.Low), (top, bottom) => (Coordinates[])[.. top, .. Enumerable.Reverse(bottom)]);

        IEnumerable<Coordinates[]> Edge(Func<Extent, double> end) =>
            Polylines.Of(places, Array.ConvertAll(columns, column => column.IsEmpty ? double.NaN : end(column)), across, up);
    }

    private int ColumnOf(double pixel) => Math.Clamp((int)Math.Round(pixel), 0, columns.Length - 1);

    private void Add(Coordinates from, Coordinates to)
    {
        for (var column = ColumnOf(from.X); column <= ColumnOf(to.X); column++)
        {
            var (left, right) = (Math.Max(from.X, column - 0.5), Math.Min(to.X, column + 0.5));
            if (left <= right)
            {
                var (first, last) = from.X == to.X ? (from.Y, to.Y) : (Height(left), Height(right));
                columns[column] = columns[column].With(first).With(last);
            }
        }

        double Height(double at) => double.Lerp(from.Y, to.Y, (at - from.X) / (to.X - from.X));
    }
}
