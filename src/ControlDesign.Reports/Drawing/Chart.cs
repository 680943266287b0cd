using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>
/// A ScottPlot plot with its axes and legend. The data area has a fixed size and the plot's coordinates are its pixels, so that
/// logarithms, clipping and equal scales are all settled before anything is drawn.
/// </summary>
internal sealed class Chart : IDisposable
{
    private const float Left = 70;
    private const float Top = 22;
    private const float Bottom = 46;
    private const int Zoom = 2;

    private readonly List<Key> keys = [];
    private readonly Scale below;

    public Chart(string title, Scale x, Scale y, bool inHertz = false)
    {
        (Title, X, Y) = (title, x, y);
        Plot.Axes.Left.MinimumSize = Plot.Axes.Left.MaximumSize = Left - 4;
        Plot.Axes.Color(Palette.Ink);
        Plot.Axes.FrameColor(Palette.Start);
        Plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.12);
        Plot.Grid.MinorLineColor = Colors.Black.WithAlpha(0.05);
        Plot.Grid.MinorLineWidth = 1;
        Plot.Grid.IsBeneathPlottables = false;
        var shift = Math.Log10(Math.Tau);
        var hertz = x.Axis is { Unit: "rad/s", IsLogarithmic: true }
            ? new Scale(x.Axis with { Unit = "Hz" }, new(x.Ends.Low - shift, x.Ends.High - shift), x.Length)
            : null;
        below = inHertz ? hertz ?? x : x;
        Lay(Plot.Axes.Bottom, below, spacing: below == x ? 52 : 62);
        Lay(Plot.Axes.Left, y, spacing: 25);
        if (hertz is not null && !inHertz)
        {
            Lay(Plot.Axes.Top, hertz, spacing: 62);
            Plot.Axes.Top.Label.Text = "";
            (Plot.Axes.Top.TickLabelStyle.ForeColor, Plot.Axes.Top.TickLabelStyle.FontSize) = (Palette.Quiet, 11);
        }
    }

    /// <summary>The size of the data area in pixels.</summary>
    public static (double Width, double Height) Area => (390, 230);

    public string Title { get; }

    public Scale X { get; }

    public Scale Y { get; }

    public Plot Plot { get; } = new();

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

    public void Dispose() => Plot.Dispose();

    private string ToSvg(bool standalone, string id)
    {
        var (width, height, caption) = Arrange(standalone);
        return Svg.Tidy(
            Plot.GetSvgXml(width, height), id, $"{Title}: {Ticks.Label(Y)} against {Ticks.Label(below)}", caption?.Written ?? []);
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
