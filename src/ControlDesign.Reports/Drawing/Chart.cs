using ControlDesign.Figures;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>
/// Shapes with their axes and legend. The data area has a fixed size and the coordinates are its pixels, so that logarithms, clipping
/// and equal scales are all settled before anything is drawn.
/// </summary>
internal sealed class Chart : IDisposable
{
    /// <summary>The pixels round the data area.</summary>
    public const float Left = 70, Top = 22, Bottom = 46;

    /// <summary>The fewest pixels between labels.</summary>
    public const double SpacingLeft = 25, SpacingOfHertz = 62;

    private const int Zoom = 2;

    private readonly List<Key> keys = [];
    private readonly List<Shape> shapes = [];
    private Plot? plot;

    public Chart(string title, Scale x, Scale y, bool inHertz = false)
    {
        (Title, X, Y) = (title, x, y);
        var shift = Math.Log10(Math.Tau);
        var hertz = x.Axis is { Unit: "rad/s", IsLogarithmic: true }
            ? new Scale(x.Axis with { Unit = "Hz" }, new(x.Ends.Low - shift, x.Ends.High - shift), x.Length)
            : null;
        (Below, Above) = inHertz ? (hertz ?? x, null) : (x, hertz);
    }

    /// <summary>The size of the data area in pixels.</summary>
    public static (double Width, double Height) Area => (390, 230);

    public string Title { get; }

    public Scale X { get; }

    public Scale Y { get; }

    /// <summary>The scale that is written under the data area.</summary>
    public Scale Below { get; }

    /// <summary>A second one over it, in hertz.</summary>
    public Scale? Above { get; }

    public double SpacingBelow => Below == X ? 52 : SpacingOfHertz;

    /// <summary>Made on first use, since that costs more than all the rest of a chart.</summary>
    public Plot Plot => plot ?? MakePlot();

    /// <summary>From back to front.</summary>
    public IReadOnlyList<Shape> Shapes => shapes;

    public List<NamedCurve> Traces { get; } = [];

    /// <summary>What it was painted from, if that was a figure.</summary>
    public (Figure Figure, Wording Wording)? Source { get; init; }

    public IReadOnlyList<Key> Keys => keys;

    /// <summary>Pixels kept free on the right, for a colour bar.</summary>
    public float Right { get; set; } = 24;

    public static void Lay(IAxis axis, Scale scale, double spacing)
    {
        axis.Range.Set(0, scale.Length);
        axis.Label.Text = Lettering.Drawable(Ticks.Label(scale));
        Lettering.Apply(axis.Label, 13);
        Lettering.Apply(axis.TickLabelStyle, 12);
        axis.TickLabelStyle.OffsetY = axis.Edge is Edge.Left or Edge.Right ? 2 : 0;

        // ScottPlot fills in the ticks only of axes that something is plotted on.
        using var paint = Paint.NewDisposablePaint();
        axis.TickGenerator = new NumericManual(Ticks.Of(scale, spacing));
        axis.RegenerateTicks(new((float)scale.Length), paint);
    }

    public void Add(Shape shape)
    {
        shapes.Add(shape);
        if (plot is not null)
        {
            shape.AddTo(this);
        }
    }

    public void AddKey(string text, KeyShape shape, Color color)
    {
        if (text != "" && !keys.Contains(new(text, shape, color)))
        {
            keys.Add(new(text, shape, color));
        }
    }

    /// <summary>
    /// Covers the data area with a picture, drawn in its pixels with y upward. Without smoothing, it packs into a few kilobytes.
    /// </summary>
    public void AddPicture(Action<SKCanvas, SKPaint> draw)
    {
        using var surface = SKSurface.Create(new SKImageInfo((int)(Zoom * X.Length), (int)(Zoom * Y.Length)));
        using var paint = new SKPaint();
        surface.Canvas.Scale(Zoom, -Zoom);
        surface.Canvas.Translate(0, -(float)Y.Length);
        draw(surface.Canvas, paint);
        Plot.Add.ImageRect(new Image(surface), new CoordinateRect(0, X.Length, 0, Y.Length));
    }

    /// <summary>The axes and the data alone, for a page that sets the title and the legend as text.</summary>
    public string ToInlineSvg(string id) => ToSvg(standalone: false, id);

    public string ToSvg() => ToSvg(standalone: true, "figure");

    public byte[] ToPng()
    {
        var (width, height, _) = Arrange(standalone: true);
        using var surface = SKSurface.Create(new SKImageInfo(Zoom * width, Zoom * height));
        surface.Canvas.Scale(Zoom);
        Plot.Render(surface.Canvas, width, height);
        using var image = surface.Snapshot();
        using var data = image.Encode();
        return data.ToArray();
    }

    public void Dispose() => plot?.Dispose();

    private Plot MakePlot()
    {
        plot = new();
        plot.Axes.Left.MinimumSize = plot.Axes.Left.MaximumSize = Left - 4;
        plot.Axes.Color(Palette.Ink);
        plot.Axes.FrameColor(Palette.Start);
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.12);
        plot.Grid.MinorLineColor = Colors.Black.WithAlpha(0.05);
        plot.Grid.MinorLineWidth = 1;
        plot.Grid.IsBeneathPlottables = false;
        Lay(plot.Axes.Bottom, Below, SpacingBelow);
        Lay(plot.Axes.Left, Y, SpacingLeft);
        if (Above is not null)
        {
            Lay(plot.Axes.Top, Above, SpacingOfHertz);
            plot.Axes.Top.Label.Text = "";
            (plot.Axes.Top.TickLabelStyle.ForeColor, plot.Axes.Top.TickLabelStyle.FontSize) = (Palette.Quiet, 11);
        }

        shapes.ForEach(shape => shape.AddTo(this));
        return plot;
    }

    private string ToSvg(bool standalone, string id)
    {
        var (width, height, caption) = Arrange(standalone);
        return Svg.Tidy(
            Plot.GetSvgXml(width, height), id, $"{Title}: {Ticks.Label(Y)} against {Ticks.Label(Below)}", caption?.Written ?? []);
    }

    private (int Width, int Height, Caption? Caption) Arrange(bool standalone)
    {
        var top = Top + (standalone ? Caption.TitleHeight : 0);
        var (width, height) = (Left + (float)X.Length + Right, top + (float)Y.Length + Bottom);
        var caption = standalone ? new Caption(Title, keys, width, height) : null;
        Plot.Layout.Fixed(new PixelRect(Left, Left + (float)X.Length, height - Bottom, top));
        Plot.RenderManager.RenderActions.RemoveAll(action => action is Caption);
        if (caption is not null)
        {
            Plot.RenderManager.RenderActions.Add(caption);
        }

        return ((int)width, (int)(height + (caption?.LegendHeight ?? 0)), caption);
    }
}
