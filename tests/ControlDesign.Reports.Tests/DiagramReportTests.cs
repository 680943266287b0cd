using System.Net;
using System.Numerics;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ControlDesign.Reports.Html;
using static System.FormattableString;

namespace ControlDesign.Reports.Tests;

public sealed partial class DiagramReportTests
{
    private const string Cascade = """
        inputs = ["r", "load"]
        parameters = { kp = 0.5 }
        objective = { minimize = "peak(load -> x)" }
        [plant]
        vary = { k = [1, 2] }
        [plant.signals]
        v = "k/(s + 1)^2*(u - load)"
        x = "v/s"
        [controller.signals]
        w = "kp*(r - x)"
        error = "w - v"
        u = "2*error"
        [[spec]]
        type = "margins"
        at = ["w", "u"]
        phase = 20
        [[spec]]
        type = "gain"
        of = "w -> v"
        open = ["w"]
        max = 3
        [[spec]]
        type = "disk-margin"
        at = ["v", "x"]
        together = true
        gain = 1.1
        [[spec]]
        type = "passive"
        of = "w -> v"
        open = ["w"]
        band = [0.01, 0.1]
        [[spec]]
        type = "step"
        of = "r -> x"
        overshoot = 80
        [[spec]]
        type = "poles"
        damping = 0.01

        """;

    private static readonly Tf s = Tf.S, R = Tf.Signal("r"), U = Tf.Signal("u"), Y = Tf.Signal("y");

    [Fact]
    public void TagsMarkWhereEachSpecAppliesByItsNumberInTheTable()
    {
        var html = Html(Cascade);

        Assert.Equivalent(
            (string[])["w: at 1", "u: at 1", "w: in 2, 4", "w: open 2, 4", "v: out 2, 4", "v: at 3", "x: at 3", "r: in 5", "x: out 5, obj",
                "load: in obj"],
            Tooltips(html, "tag"),
            strict: true);
        Assert.Equal(["error = w - v", "u = 2*error", "w = kp*(r - x)"], Tooltips(html, "controller").Order());
        Assert.Matches("class=\"number\">1</span>[^\n]*<small>phase at u</small>", html);
        Assert.Matches(@"(?s)<figcaption>margins[^<]*\(w\).*<figcaption>margins[^<]*\(u\)", html);
        Assert.Contains("w = 0.5*(r - x)", html);
        Assert.Matches("<h2>Plant</h2>\n<pre>[^<]*x = ", html);
    }

    [Fact]
    public void MarginsHaveARowPerPlantAndLoopAndFiguresLeaveOutARepeatedLoop()
    {
        var result = DesignFile.Parse(Cascade).Check();

        var html = DesignReport.Of([result]);

        Assert.Equal(6, html.Split("\">stable<").Length - 1);
        Assert.All(result.Analysis, analysis => Assert.All(analysis.Loops, loop => Assert.Matches(
            $"{Regex.Escape(analysis.Plant)}</th><td[^>]*>{loop.Key}</td>.*>{Numbers.Text(loop.Value.PhaseMargin, 3)}°",
            WebUtility.HtmlDecode(html))));
        var figures = result.DrawLoop();
        var open = figures.Where(figure => figure.Title.StartsWith("Open loop", StringComparison.Ordinal)).ToList();
        Assert.Equal(["Open loop L(w)", "Open loop L(error)"], open.Select(figure => figure.Title));
        Assert.All(open, figure => Assert.Equal(0, figure.Markers[0].Y, 1e-3));
        Assert.Contains(figures, figure => figure.Title == "Step response, load -> x");
        Assert.Contains(figures, figure => figure.Title == "Closed-loop poles");
    }

    [Theory]
    [InlineData("", "0.5", true)]
    [InlineData("sample_time = 0.05\n", "0.5", true)]
    [InlineData("", "50", false)]
    public void EverySpecHasItsFigure(string sampling, string gain, bool isStable)
    {
        var text = sampling + Cascade.Replace("kp = 0.5", "kp = " + gain, StringComparison.Ordinal)
            .Replace("[\"v\", \"x\"]", "[\"w\", \"u\"]", StringComparison.Ordinal);
        var result = DesignFile.Parse(text).Check();
        using var scratch = new Scratch();

        var paths = result.SaveFigures(scratch.Folder);

        Assert.Equal(isStable, result.Analysis[0].Stable);
        Assert.All(result.Specs, spec => Assert.NotEmpty(result.Draw(spec)));
        Assert.Equal(DesignReport.Of([result]).Split("<figure>").Length - 1, paths.Count);
    }

    [Fact]
    public void AMeasuredPlantIsDrawnAndItsNameStaysText()
    {
        double[] frequencies = [.. Enumerable.Range(0, 200).Select(i => Math.Pow(10, i / 40.0 - 2))];
        var data = new MeasuredResponse(frequencies, [.. frequencies.Select(w => 1 / Complex.Pow(new(1, w), 2))]);
        var plant = Plant.FromData(data).Wired([U], [Y]);
        var diagram = new Diagram([R], [plant.Named("</svg><script>"), plant], [(U, new Parameter("<img>", 2) * (R - Y))]);

        var html = DesignReport.Of([Design.Of(diagram).Require(Spec.MaxGain(Diagram.S(U), 2)).Check()]);

        Assert.Equal(["y from u: measured response"], Tooltips(html, "plant"));
        Assert.Equal(["u = <img>*(r - y)"], Tooltips(html, "controller"));
        Assert.Contains("<figcaption>Nyquist plot of L(u)", html);
        Assert.DoesNotMatch("<script|<img", html);
    }

    [Fact]
    public void AFeedforwardDiagramHasStepsAndNoMargins()
    {
        var diagram = new Diagram([R], [Plant.FromSignals((Y, U / (s + 1)))], [(U, 2 * R)]);

        var html = DesignReport.Of([Design.Of(diagram).Check()]);

        Assert.Contains("Step response, r -&gt; y", html);
        Assert.DoesNotContain("Gain margin", html);
    }

    [Fact]
    public void APlantThatClosesNoLoopStandsBesideOneThatDoes()
    {
        var diagram = new Diagram([R], [Plant.FromSignals((Y, R / (s + 1))), Plant.FromSignals((Y, U / (s + 1)))], [(U, 2 * (R - Y))]);
        Assert.Contains("<figcaption>Open loop L(u)", DesignReport.Of([Design.Of(diagram).Check()]));
    }

    [Theory]
    [InlineData(1, "<svg")]
    [InlineData(20, "too many to draw")]
    public void TheLargestDiagramsStaySmall(int reads, string expected)
    {
        Tf[] signals = [R, .. Enumerable.Range(1, 118).Select(i => Tf.Signal(Invariant($"x{i}")))];
        var chain = signals.Skip(1).Select((signal, i) => (signal, signals[..(i + 1)].TakeLast(reads).Aggregate((a, b) => a + b) - Y));
        var diagram = new Diagram([R], [Plant.FromSignals((Y, signals[^1] / (s + 1)))], chain);

        var html = DiagramSection.Of(Design.Of(diagram)).ToString();

        Assert.Contains(expected, html);
        Assert.InRange(html.Length, 1, 200_000);
    }

    [Fact]
    public void AStudyOfADiagramHasItsReport()
    {
        var study = new Study(
            constants => Design.Of(new([R], [Plant.FromSignals((Y, U / (s + 1)))], [(U, new Parameter("k", 1, min: 0) * (R - Y))]))
                .Require(Spec.MaxGain(R.To(U), constants["most"])),
            new Sweep("most", [2, 3]));
        Assert.Contains("The specs are met in 2 of 2 cases", StudyReport.Of(study.Run()));
    }

    private static string Html(string file) => DesignReport.Of([DesignFile.Parse(file).Check()]);

    private static string[] Tooltips(string html, string kind) =>
    [
        .. XElement.Parse(Drawing().Match(html).Value).Elements("g")
            .Where(group => group.Attribute("class")?.Value == kind).Select(group => group.Element("title")!.Value),
    ];

    [GeneratedRegex("<svg[^>]*\"Block diagram\".*?</svg>", RegexOptions.Singleline)]
    private static partial Regex Drawing();
}
