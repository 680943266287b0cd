using ControlDesign.Files;
using ControlDesign.Live.Editing;
using ControlDesign.Live.Views;
using ControlDesign.Reports;
using ControlDesign.Reports.Drawing;

namespace ControlDesign.Live.Tests;

public sealed class HandleTests
{
    [Theory]
    [InlineData("6.8 uH", "", 6.8, " uH")]
    [InlineData("−20 dB", "", -20, " dB")]
    [InlineData("4k7", "", 4.7, "k")]
    [InlineData("2R2", "", 2.2, "")]
    [InlineData("4n7", "", 4.7e-9, "")]
    [InlineData("1e-3", "", 1e-3, "")]
    [InlineData("0.8*level^2", "", 0.8, "*level^2")]
    [InlineData("2*pi*50", "", 1, "*(2*pi*50)")]
    [InlineData("10^(-x)", "", 1, "*(10^(-x))")]
    [InlineData("1 + 0.2*exp(-t)", "", 1, "*(1 + 0.2*exp(-t))")]
    [InlineData("wc/2 Hz", "", 1, "*(wc/2) Hz")]
    [InlineData("22 uH +- 20%", "22 uH +- ", 20, "%")]
    [InlineData("abs(S) <= 2", "abs(S) <= ", 2, "")]
    public void ASliderMovesOneNumberOfTheText(string text, string before, double number, string after) =>
        Assert.Equal(new Dial(before, number, after), Dial.Of(text, Units.Frequency, name => name == "n"));

    [Theory]
    [InlineData("kd <= kp")]
    [InlineData("inf")]
    [InlineData("1e999")]
    [InlineData("")]
    public void SomeTextsHaveNoSlider(string text) => Assert.Null(Dial.Of(text, Units.None, _ => false));

    [Theory]
    [InlineData(1, "gain", "of = 'S'", "max = '3 dB'")]
    [InlineData(2, "gain", "of = 'T'", "max = 'ms'", "min = 0.2", "band = [0.01, 0.1]")]
    [InlineData(1, "gain", "of = 'S'", "max = '(s + 0.01)/(0.5*s + 0.1)'")]
    [InlineData(3, "gain", "of = 'T'", "max = [['0.1 Hz', '-10 dB'], [10, 0.001]]")]
    [InlineData(2, "phase", "of = 'L'", "min = -155", "max = '-1 rad'", "band = [0.1, 1]")]
    [InlineData(2, "crossover", "min = '0.01 Hz'", "max = 0.5")]
    [InlineData(1, "bandwidth", "min = 0.1")]
    [InlineData(1, "disk-margin", "gain = '6 dB'", "phase = 40")]
    [InlineData(2, "margins", "gain = '6 dB'", "phase = 40")]
    [InlineData(3, "poles", "decay = 0.1", "damping = 0.5", "max_frequency = 1.2")]
    [InlineData(1, "steady-state", "of = 'S + 0.1*T'", "max = '20%'")]
    [InlineData(4, "step", "of = '-2*T'", "overshoot = 10", "undershoot = 5", "settling_time = '9 s'")]
    [InlineData(4, "step", "of = 'T'", "max = 1.2", "min = [[2, 0.3], [8, 0.9]]")]
    public void ADraggedBoundIsDrawnWhereItWasDropped(int count, string type, params string[] keys)
    {
        var text = "[constants]\nms = 1.5\n[plant]\ntf = '1/(s + 1)^2'\n[controller]\ntf = '0.5 + 0.3/s'\n"
            + $"[[spec]]\ntype = '{type}'\n{string.Join('\n', keys)}\n";
        var snapshot = new Snapshot(1, "design.toml", new(text, "design.toml"), null);
        var (chart, handles) = Draw([], null);

        Assert.Equal(count, handles.Count);
        foreach (var (i, handle) in handles.Index())
        {
            var stop = handle.Track.MinBy(one => Math.Abs(double.Hypot(one[0], one[1]) - 8))!;
            var edits = handle.Knobs.Select((knob, k) =>
                new Edit(knob.Id, knob.Written, FormattableString.Invariant($"{knob.Dial!.Before}{stop[2 + k]:R}{knob.Dial.After}")));

            var (moved, again) = Draw([.. edits], (chart.X, chart.Y));

            // The bound itself, and not just its handle, passes through the new place.
            var (x, y) = (handle.Grip.X + stop[0], handle.Grip.Y + stop[1]);
            var dropped = handle.Direction == "sideways" ? new(x, again[i].Outline[0].Y) : new ScottPlot.Coordinates(x, y);
            Assert.InRange(double.Hypot(stop[0], stop[1]), 4, 12);
            Assert.InRange(DistanceToABound(moved, dropped), 0, 0.3);
            Assert.True(handle.Direction == "upward" || Math.Abs(again[i].Grip.X - x) < 0.3);
        }

        (Chart Chart, List<Handle> Handles) Draw(Edit[] edits, (Scale, Scale)? frame)
        {
            var draft = new Draft(snapshot, edits);
            var result = draft.File.Check();
            var (figure, wording) = new DesignFigures(result).OfSpec(result.Specs[0]).Single().Source!.Value;
            var (painted, specs) = (FigurePainter.Paint(figure, wording, frame), Declarations.Tables(draft.Root, "spec"));
            return (painted, new Handles(draft, specs[0], Knob.IdsOf(specs)[0], painted).All());
        }
    }

    private static double DistanceToABound(Chart chart, ScottPlot.Coordinates at) => chart.Shapes.OfType<Shape.Line>()
        .Where(line => line.Pen.Color == Palette.Bound).SelectMany(line => line.Points.Zip(line.Points.Skip(1))).Min(piece =>
        {
            var (dx, dy) = (piece.Second.X - piece.First.X, piece.Second.Y - piece.First.Y);
            var (px, py) = (at.X - piece.First.X, at.Y - piece.First.Y);
            var share = Math.Clamp((px * dx + py * dy) / (dx * dx + dy * dy + 1e-30), 0, 1);
            return double.Hypot(px - share * dx, py - share * dy);
        });
}
