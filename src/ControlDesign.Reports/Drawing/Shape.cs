using ControlDesign.Figures;
using ScottPlot;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>Something in a chart's data area, in its pixels with y upward. A report and the live page draw the same shapes.</summary>
internal abstract record Shape
{
    public abstract void AddTo(Chart chart);

    public sealed record Area(Coordinates[] Outline, Color Color) : Shape
    {
        public override void AddTo(Chart chart)
        {
            var area = chart.Plot.Add.Polygon(Outline);
            (area.FillColor, area.LineWidth) = (Color, 0);
        }
    }

    public sealed record Line(Coordinates[] Points, LineStyle Pen) : Shape
    {
        public override void AddTo(Chart chart) => chart.Plot.Add.ScatterLine(Points, Pen.Color).LineStyle = Pen;
    }

    public sealed record Marks(Coordinates[] Points, MarkKind Kind, Color Color) : Shape
    {
        public override void AddTo(Chart chart)
        {
            if (Kind == MarkKind.Diamond)
            {
                Array.ForEach(Points, at => chart.Plot.Add.Marker(at, MarkerShape.FilledDiamond, size: 10, Color).MarkerLineWidth = 0);
            }
            else if (Kind == MarkKind.Dot)
            {
                chart.Plot.Add.Markers(Points, MarkerShape.FilledCircle, size: 5, Color);
            }
            else
            {
                chart.Plot.Add.Markers(Points).MarkerStyle = Pen.Mark(Kind == MarkKind.Ring ? KeyShape.Ring : KeyShape.Cross, Color);
            }
        }
    }

    /// <summary>Any number of lines and dots, which a report holds as one picture of one colour.</summary>
    public sealed record Cloud(IEnumerable<(Coordinates[] Points, bool AreDots)> Parts, Color Color) : Shape
    {
        public override void AddTo(Chart chart) => chart.AddPicture((canvas, paint) =>
        {
            paint.Color = Color.ToSKColor();
            foreach (var (line, areDots) in Parts)
            {
                paint.StrokeWidth = areDots ? 3 : 1;
                var points = Array.ConvertAll(line, at => new SKPoint((float)at.X, (float)at.Y));
                canvas.DrawPoints(areDots ? SKPointMode.Points : SKPointMode.Polygon, points, paint);
            }
        });
    }
}

internal enum MarkKind
{
    Ring,
    Cross,
    Dot,
    Diamond,
}

/// <summary>A curve whose values can be read off, and what the legend calls it.</summary>
internal sealed record NamedCurve(string Name, Curve Curve);
