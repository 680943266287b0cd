using System.Xml.Linq;
using ControlDesign.Figures;
using ControlDesign.Reports.Drawing;
using SkiaSharp;

namespace ControlDesign.Reports.Tests;

public sealed class DrawingTests
{
    private static readonly Axis Plain = new("x", "");
    private static readonly Axis Frequencies = new("Frequency", "rad/s", IsLogarithmic: true);
    private static readonly Wording OnePlant = new([], "tuned");

    [Theory]
    [InlineData(true, "", -2, 2, "0.01 0.1 1 10 100")]
    [InlineData(true, "", 0, 1, "1 2 5 10")]
    [InlineData(true, "", -9, 9, "10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰ 10² 10⁴ 10⁶ 10⁸")]
    [InlineData(false, "", -0.05, 0.62, "0 0.1 0.2 0.3 0.4 0.5 0.6")]
    [InlineData(false, "deg", -280, 10, "−270 −225 −180 −135 −90 −45 0")]
    [InlineData(false, "s", 0, 3e-4, "0 50 100 150 200 250 300")]
    public void TicksAreRoundNumbers(bool logarithmic, string unit, double low, double high, string labels)
    {
        var ticks = Ticks.Of(new(new("x", unit, logarithmic), new(low, high), 400), spacing: 50);
        Assert.Equal(labels, string.Join(' ', ticks.Where(tick => tick.IsMajor).Select(tick => tick.Label)));
    }

    [Fact]
    public void MinorTicksLieAtTheLogarithmsOfTheDigits()
    {
        var positions = Ticks.Of(new(Frequencies, new(0, 4), 400), spacing: 50).Select(tick => tick.Position).Take(10);
        Assert.Equal(Enumerable.Range(1, 10).Select(digit => 100 * Math.Log10(digit)), positions, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void ANeedleSurvivesSimplification()
    {
        double[] xs = [.. Enumerable.Range(0, 100_001).Select(i => i / 100_000.0)];
        var scale = new Scale(Plain, new(0, 1), 400);

        var line = Assert.Single(Polylines.Of(xs, [.. xs.Select((_, i) => i == 31_415 ? 0.9 : 0.1)], scale, scale));

        Assert.InRange(line.Length, 5, 60);
        Assert.Equal(360, line.Max(point => point.Y), 1e-9);
    }

    [Fact]
    public void ALineThatLeavesThePictureKeepsItsSlope()
    {
        var scale = new Scale(Plain, new(0, 100), 100);
        var line = Assert.Single(Polylines.Of([0, 1e6], [0, 5e5], scale, scale));
        Assert.Equal(0.5, line[1].Y / line[1].X, 1e-9);
    }

    [Fact]
    public void TheComplexPlaneHasOneScale()
    {
        var (x, y) = Framing.Of(
            new("poles", Plain, Plain, [new([-10, -1], [0.1, -0.1], CurveStyle.Points)], []) { IsComplexPlane = true }, 400, 200);
        Assert.Equal(x.Pixel(1) - x.Pixel(0), y.Pixel(1) - y.Pixel(0), 1e-9);
        Assert.True(x.Ends.Contains(-10) && x.Ends.Contains(0));
    }

    [Theory]
    [InlineData("Above", 0.5, 0.9, 0.5, 0.1)]
    [InlineData("Below", 0.5, 0.1, 0.1, 0.1)]
    [InlineData("Inside", 0.5, 0.6, 0.1, 0.1)]
    [InlineData("Outside", 0.1, 0.1, 0.5, 0.6)]
    public void TheForbiddenSideIsTheShadedOne(string side, double shadedX, double shadedY, double clearX, double clearY)
    {
        var unit = Plain with { Range = (0, 1) };
        foreach (var xs in new double[][] { [0.3, 0.5, 0.7], [0.7, 0.5, 0.3] })
        {
            using var chart = FigurePainter.Paint(
                new("", unit, unit, [], [new(xs, [0.5, 0.8, 0.5], Enum.Parse<RegionSide>(side))]), OnePlant);
            using var picture = SKBitmap.Decode(chart.ToPng());
            var area = chart.Plot.LastRender.DataRect;
            SKColor At(double x, double y) =>
                picture.GetPixel((int)(2 * (area.Left + x * area.Width)) + 9, (int)(2 * (area.Bottom - y * area.Height)) + 9);

            Assert.Equal(Palette.Forbidden.ToSKColor(), At(shadedX, shadedY));
            Assert.Equal(SKColors.White, At(clearX, clearY));
        }
    }

    [Fact]
    public void AnyNumbersDrawAsValidSvg()
    {
        double[] awkward =
            [0, -0.0, 1, 1 + 1e-15, -1, 1e-320, 1e-17, 3e8, 1e300, -1e308, 1e308, double.NaN, double.PositiveInfinity,
                double.NegativeInfinity];
        string[] units = ["", "dB", "deg", "s", "rad/s"];
        var random = new Random(3);
        for (var trial = 0; trial < 150; trial++)
        {
            var (count, plane) = (random.Next(5), random.Next(4) == 0);
            var figure = new Figure("t", AnyAxis(), AnyAxis(), [new(Any(), Any(), (CurveStyle)random.Next(3))],
                [new(Any(), Any(), (RegionSide)random.Next(5))])
            {
                Markers = [.. Any().Zip(Any(), (x, y) => new Marker(x, y))],
                IsComplexPlane = plane,
            };

            using var chart = FigurePainter.Paint(figure, OnePlant);

            Assert.DoesNotMatch(
                "(?i)nan|inf", string.Concat(XElement.Parse(chart.ToSvg()).Descendants().Attributes().Select(each => each.Value)));

            double[] Any() => random.GetItems(awkward, count);
            Axis AnyAxis() => new("a", random.GetItems(units, 1)[0], !plane && random.Next(2) == 0);
        }
    }

    [Fact]
    public void ASavedSvgKeepsLettersThatTheFontLacks()
    {
        using var chart = FigurePainter.Paint(new("高温 <b>&\u0001", Frequencies, Plain, [new([1, 10], [0, 1])], []), OnePlant);
        Assert.Contains(
            XElement.Parse(chart.ToSvg()).Descendants(), element => element.Name.LocalName == "text" && element.Value.Trim() == "高温 <b>&");
    }

    [Theory]
    [InlineData(1234.56, "1235")]
    [InlineData(123456, "123500")]
    [InlineData(-0.00012345678, "−0.0001235")]
    [InlineData(2.5e-7, "2.5e−7")]
    [InlineData(999999.9, "1e6")]
    [InlineData(-0.0, "0")]
    [InlineData(double.NaN, "–")]
    public void NumbersKeepFourDigits(double value, string text) => Assert.Equal(text, Numbers.Text(value));
}
