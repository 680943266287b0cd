using System.Net;
using System.Numerics;
using ControlDesign.Figures;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Html;
using Sqp;

namespace ControlDesign.Reports.Tests;

public sealed class RangeReportTests
{
    private static readonly Tf s = Tf.S;
    private static readonly RangedValue K = RangedValue.Uncertain("k", 1, 4, nominal: 2);

    [Fact]
    public void TheEnvelopeOfAGainHoldsTheNominalTheWorstAndAClosedForm()
    {
        var loop = new FeedbackLoop(K / (s + 1).Pow(3), 1);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 5)).Check();

        var figure = Assert.Single(result.Draw(result.Specs[0]));

        var (x, y) = Framing.Of(figure, Chart.Area.Width, Chart.Area.Height);
        var envelope = Assert.Single(FigurePainter.EnvelopesOf(figure, x, y));
        foreach (var (role, label, k) in new[] { (CurveRole.Nominal, "nominal", 2), (CurveRole.Worst, "worst: k = 4", 4) })
        {
            var curve = Assert.Single(figure.Curves, curve => curve.Role == role);
            Assert.Equal(label, curve.Label);
            Assert.All(curve.X.Zip(curve.Y), point => Assert.Equal(Decibels(k, point.First), point.Second, 1e-8));
        }

        foreach (var w in Enumerable.Range(0, 60).Select(i => 0.2 * Math.Pow(30, i / 59.0)))
        {
            var heights = Enumerable.Range(0, 301).Select(i => y.Pixel(Decibels(1 + i / 100.0, w))).ToArray();
            var shaded = envelope.At(x.Pixel(w));
            Assert.InRange(heights.Min() - shaded.Low, -0.5, 6);
            Assert.InRange(shaded.High - heights.Max(), -0.5, 6);
        }

        static double Decibels(double k, double w) => -20 * Math.Log10((1 + k / Complex.Pow(new(1, w), 3)).Magnitude);
    }

    [Fact]
    public void TheEnvelopeOfAStepIsThatOfItsClosedForm()
    {
        var figure = new Design(new FeedbackLoop(K / s, 1)).Check().DrawLoop().Single(figure => figure.Title == "Reference step, T");

        var (x, y) = Framing.Of(figure, Chart.Area.Width, Chart.Area.Height);
        var envelope = Assert.Single(FigurePainter.EnvelopesOf(figure, x, y));
        foreach (var column in new[] { 20, 50, 100, 200 })
        {
            Assert.Equal(y.Pixel(1 - Math.Exp(-TimeAt(column - 0.5))), envelope.At(column).Low, 0.2);
            Assert.Equal(y.Pixel(1 - Math.Exp(-4 * TimeAt(column + 0.5))), envelope.At(column).High, 0.2);
        }

        double TimeAt(double pixel) => double.Lerp(x.Ends.Low, x.Ends.High, pixel / x.Length);
    }

    [Fact]
    public void ALimitThatDependsOnARangeIsShownAtTheWorstPoint()
    {
        var result = DesignFile.Parse("""
            [uncertain]
            k = { min = 1, max = 4 }
            [plant]
            tf = "k/(s + 1)^3"
            [controller]
            tf = "1"
            [[spec]]
            type = "gain"
            of = "S"
            max = "8 - k"
            """).Check();

        var figure = Assert.Single(result.Draw(result.Specs[0]));

        Assert.Equal("the worst point", figure.ForbiddenFor);
        Assert.All(Assert.Single(figure.Forbidden).Y, level => Assert.Equal(20 * Math.Log10(4), level, 1e-9));
    }

    [Fact]
    public void UnstablePointsAreNoResponses()
    {
        // By Routh, this loop is stable for k < 8, where T ends at k/(1 + k).
        var loop = new FeedbackLoop(RangedValue.Uncertain("k", 1, 12, nominal: 2) / (s + 1).Pow(3), 1);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 5)).Check();

        var (figures, html) = (result.DrawLoop(), Html(result));

        var box = BoxCases.Of(result);
        Assert.All(box.Sample, at => Assert.Equal(at.Point["k"] < 8, box.IsStable(at)));
        var step = figures.Single(figure => figure.Title == "Reference step, T");
        Assert.Equal(box.Sample.Count(at => at.Point["k"] < 8), step.Curves.Count);
        Assert.All(step.Curves, curve => Assert.InRange(curve.Y.Max(), 0.5, 2));
        Assert.Contains(
            figures.Single(figure => figure.Title == "Closed-loop poles").Curves, curve => curve.IsUnstable && curve.X.Max() > 0);
        Assert.Contains("<strong>The loop is not stable over its ranges", html);
        Assert.Contains("The loop is not stable where k = ", html);
        Assert.Contains("The range margin is 0.6 (", html);
        Assert.Contains("sampled envelope, stable points only", html);
    }

    [Fact]
    public void GainsAndMarginsAlongAScheduleAreThoseOfTheirClosedForms()
    {
        // The zero cancels the lag, which leaves L = k·v·exp(-0.1·s)/(2·s).
        var v = RangedValue.Scheduled("v", 1, 3);
        var result = new Design(new FeedbackLoop(K * Tf.Delay(0.1) / (s + 1), v / 2 * (1 + 1 / s))).Check();

        var along = new ScheduleFigures(result, v);

        var figures = along.Gains().Concat(along.Margins()).ToList();
        Follows("v/2", "", at => at / 2);
        Follows("Kc of C as a PID", "", at => at / 2);
        Assert.DoesNotContain(figures, figure => figure.Title.StartsWith("Ti", StringComparison.Ordinal));
        Follows("Crossover", "nominal", at => at);
        Follows("Crossover", "least sampled", at => at / 2);
        Follows("Phase margin", "nominal", at => 90 - double.RadiansToDegrees(0.1 * at));
        Follows("Phase margin", "least sampled", at => 90 - double.RadiansToDegrees(0.2 * at));
        Follows("Gain margin", "least sampled", at => 20 * Math.Log10(5 * Math.PI / (2 * at)));

        void Follows(string title, string name, Func<double, double> expected)
        {
            var curve = figures.Single(figure => figure.Title == $"{title}, along v").Curves.Single(curve => curve.Plant == name);
            Assert.Equal((1, 3), (curve.X[0], curve.X[^1]));
            Assert.All(curve.X.Zip(curve.Y), point => Assert.Equal(expected(point.First), point.Second, 1e-5));
        }
    }

    [Fact]
    public void ADiagramKeepsItsScheduledNamesAndItsRangesNotation()
    {
        var html = Html(DesignFile.Parse("""
            inputs = ["r"]
            sample_time = 0.05
            [schedule]
            load = { min = "200 mA", max = "900 mA" }
            [plant.signals]
            y = "load*u/(s + 1)"
            [controller.signals]
            u = "kp*(2 - load)*(r - y)"
            [parameters]
            kp = 3
            [[spec]]
            type = "margins"
            phase = 30
            """).Check());

        Assert.Contains("u = kp*(2 - load)*(r - y)", html);
        Assert.Contains("u = 3*(2 - load)*(r - y)", html);
        Assert.Contains("<td data-label=\"Nominal\">550 mA</td>", html);
        Assert.Contains("<td data-label=\"Worst for\">load\u00A0=\u00A0900\u00A0mA</td>", html);
        Assert.Contains("Margins at the nominal point", html);
        Assert.Contains("Phase margin at u, along load", html);
        Assert.Contains("The verdicts are not drawn from it.", html);
    }

    [Fact]
    public void ASettlingSpecOnAResponseThatEndsAtZeroShowsItsPeak()
    {
        var loop = new FeedbackLoop(1 / (s + 1), 1 + 1 / s);
        var result = new Design(loop).Require(Spec.Step(loop.PS, settlingTime: 10)).Check();

        var (_, y) = Framing.Of(Assert.Single(result.Draw(result.Specs[0])), Chart.Area.Width, Chart.Area.Height);

        // The response is t·exp(-t).
        Assert.True(y.Ends.Contains(1 / Math.E));
    }

    [Fact]
    public void AnObjectivesResponseIsDrawnAndMarkedAtItsWorstPoint()
    {
        var loop = new FeedbackLoop(K / s, 1);

        var figure = Assert.Single(ObjectiveFigures.Of(new Design(loop).Minimize(Metric.SettlingTime(loop.T)).Check()));

        Assert.Equal("worst: k = 1", Assert.Single(figure.Curves, curve => curve.Role == CurveRole.Worst).Label);
        Assert.Equal(Math.Log(50), Assert.Single(figure.Markers).X, 1e-2);
        Assert.Equal(0.98, figure.Markers[0].Y, 1e-3);
    }

    [Fact]
    public void ACrossoverSpecMarksTheCrossover()
    {
        var result = new Design(new FeedbackLoop(3 / s, 1)).Require(Spec.Crossover(min: 2)).Check();

        var marker = Assert.Single(Assert.Single(result.Draw(result.Specs[0])).Markers);

        Assert.Equal(3, marker.X, 1e-4);
        Assert.Equal(0, marker.Y, 1e-3);
    }

    private static string Html(DesignResult result) => WebUtility.HtmlDecode(DesignReport.Of([result]));
}
