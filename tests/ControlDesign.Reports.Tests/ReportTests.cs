using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using SkiaSharp;
using Sqp;

namespace ControlDesign.Reports.Tests;

public sealed partial class ReportTests : IDisposable
{
    private const string AwkwardText = "</title></svg></pre><script>document.title = 1</script><img src=x> \"&amp;";

    private static readonly Tf s = Tf.S;
    private static readonly Parameter Kp = new("kp", start: 0.1, min: 0), Ki = new("ki", start: 0.01, min: 0);
    private static readonly FeedbackLoop Loop = new(Tf.Delay(0.5) / (s + 1).Pow(3), Kp + Ki / s);
    private static readonly Design Pi = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4).Named("robustness")).Maximize(Ki);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AMetDesignShowsItsVerdictFirstWithItsGainsPricesAndFigures()
    {
        var result = Pi.Require(Spec.Step(Loop.T, overshootPercent: 50).Named("overshoot")).Tune();

        var html = Html(result.WriteReport);

        Assert.InRange(html.IndexOf("Every spec is met", StringComparison.Ordinal), 0, html.IndexOf("<table", StringComparison.Ordinal));
        Assert.Contains(result[Ki].ToString("G8", CultureInfo.InvariantCulture), html);
        Assert.Contains("1.4 (2.92&#160;dB)", html);
        Assert.Contains(System.Net.WebUtility.HtmlEncode(result.Specs[0].Tightest.Explanation!), html);
        Assert.Matches("<figcaption>robustness.*\n.*\n.*forbidden.*start.*tuned.*active", html);
        Assert.Contains("<figcaption>overshoot", html);
        Assert.Contains("<h2>Convergence</h2>", html);
    }

    [Fact]
    public void AnInfeasibleDesignShowsItsConflictAndIsNeverCalledMet()
    {
        var result = Pi.Require(Spec.MaxGain(Loop.S, 0.1, new Band(0, 2)).Named("bandwidth")).Tune();

        var html = Html(result.WriteReport);

        Assert.Contains("The specs are not met", html);
        Assert.DoesNotContain("Every spec is met", html);
        Assert.Contains(System.Net.WebUtility.HtmlEncode(result.Conflict!.Explanation), html);
    }

    [Fact]
    public void AnUnstableLoopIsNamed()
    {
        var loop = new FeedbackLoop(1 / (s + 1).Pow(3), 20);
        var html = Html(new Design(loop).Require(Spec.MaxGain(loop.S, 100), Spec.Step(loop.T, overshootPercent: 5)).Check().WriteReport);
        Assert.Contains("The loop is not stable", html);
        Assert.DoesNotContain("badge good", html);
    }

    [Theory]
    [InlineData(0, "forbidden for plant 2<")]
    [InlineData(0.1, "forbidden<")]
    public void BoundsThatDifferBetweenPlantsNameTheirPlant(double integralGain, string key)
    {
        var loop = new FeedbackLoop([0.5 / (s + 1).Pow(3), 2 / (s + 1).Pow(3)], 1 + integralGain / s);
        Assert.Matches("<figcaption>step of T.*\n.*\n.*" + key,
            Html(new Design(loop).Require(Spec.Step(loop.T, overshootPercent: 50)).Check().WriteReport));
    }

    [Fact]
    public void EveryCurveAndBoundSpansAFrameThatHoldsTheCrossover()
    {
        var loop = new FeedbackLoop([1e4 / (s + 1), 1e4 / (100 * s + 1)], 1);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2)).Check();

        var figure = Assert.Single(result.Draw(result.Specs[0]));

        var (low, high) = figure.X.Range!.Value;
        Assert.True(low < 0.01 && high > 1e4);
        Assert.All(figure.Curves.Select(curve => curve.X).Append(figure.Forbidden[0].X), x => Assert.True(x[0] <= low && x[^1] >= high));
    }

    [Fact]
    public void AThousandPlantsStayUnderTwoMegabytes()
    {
        var random = new Random(1);
        var plants = Enumerable.Range(0, 1000)
            .Select(_ => (Plant)((0.5 + random.NextDouble()) / ((1 + 3 * random.NextDouble()) * s + 1).Pow(3)));
        var loop = new FeedbackLoop(plants, 0.5 + 0.1 / s);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2), Spec.Step(loop.T, overshootPercent: 40)).Check();

        var html = Html(result.WriteReport);

        Assert.InRange(new FileInfo(scratch.PathOf("report.html")).Length, 0, 2_000_000);
        Assert.Contains("all 1,000 plants", html);
        Assert.Contains($"worst: {result.Specs[0].Tightest.Plant}<", html);
    }

    [Fact]
    public void AReportIsTheSameInEveryCultureAndOnEveryThread()
    {
        var result = Pi.Tune();
        var expected = Reports.Html.DesignReport.Of([result]);

        Parallel.ForEach((string[])["de-DE", "sv-SE", "tr-TR", "ar-SA"], name =>
        {
            CultureInfo.CurrentCulture = new(name);
            Assert.Equal(expected, Reports.Html.DesignReport.Of([result]));
        });
    }

    [Fact]
    public void FiguresAreSavedInsideTheirFolderAsSvgOrPng()
    {
        var result = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4).Named("../up/and away")).Check();

        var (svgs, pngs) = (result.SaveFigures(scratch.Folder), result.SaveFigures(scratch.Folder, FigureFormat.Png));

        Assert.StartsWith("01-up-and-away", Path.GetFileName(svgs[0]));
        Assert.Equal(svgs.Concat(pngs).Order(), Directory.GetFiles(scratch.Folder).Order());
        Assert.All(svgs, path => Assert.Contains(XElement.Load(path).Descendants(), element => element.Name.LocalName == "text"));
        Assert.All(pngs, path => Assert.InRange(SKBitmap.DecodeBounds(path).Width, 900, 1000));
    }

    [Fact]
    public void APathThatCannotBeWrittenIsBadInput() => Assert.Throws<InputException>(() => Pi.Check().WriteReport(scratch.Folder));

    [Theory]
    [InlineData(1, "ki against a", "over a and b")]
    [InlineData(30, "ki over a and b", "kp against a")]
    public void AStudyShowsCurvesOrHeatMapsAndCountsItsCases(int rows, string present, string absent)
    {
        Sweep[] sweeps = [Sweep.Linear("a", 1, 40, 40), new("b", Enumerable.Range(1, rows).Select(b => (double)b))];
        var cases = sweeps[0].Values.SelectMany(a => sweeps[1].Values.Select(b => new StudyCase
        {
            Constants = new Dictionary<string, double> { ["a"] = a, ["b"] = b },
            Status = a == 1 ? null : a == 2 ? Status.Infeasible : Status.Optimal,
            Message = AwkwardText,
            Objective = a * b,
            Parameters = new Dictionary<string, double> { ["kp"] = a + b },
        }));

        var html = Html(new StudyResult(sweeps, [.. cases.SkipLast(1)]) { Objective = "ki" }.WriteReport);

        Assert.Contains(present, html);
        Assert.DoesNotContain(absent, html);
        Assert.Contains(FormattableString.Invariant($"met in {38 * rows - 1:N0} of {40 * rows:N0} cases"), html);
        Assert.Contains("1 not finished", html);
        Assert.Contains("specs not met", html);
        Assert.DoesNotContain("<script", html);
    }

    [Needs("chromium", "chromium-browser", "google-chrome")]
    public void ChromiumShowsAReportWholeWithTheUsersWordsAsText()
    {
        var loop = new FeedbackLoop([Plant.FromTf(1 / (s + 1)).Named(AwkwardText), 2 / (s + 1)], new Parameter(AwkwardText, 1));
        var awkward = new Design(loop).WithTitle(AwkwardText).WithSource(AwkwardText).Require(Spec.MaxGain(loop.S, 2).Named(AwkwardText));
        var html = Html(new[] { awkward.Check(), Pi.Tune() }.WriteReport);

        // The report allows no script, so a page round it does the looking.
        scratch.Write("look.html", """
            <iframe src="report.html" width="1000"></iframe><pre></pre>
            <script>
            onload = () => {
              const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
              const targets = all('[clip-path], use, a')
                .map(e => (e.getAttribute('clip-path') ?? e.href.baseVal ?? e.hash).match(/#([\w-]+)/)[1]);
              document.querySelector('pre').textContent = 'SEEN' + btoa(JSON.stringify({
                titles: all('article h1').map(e => e.textContent),
                source: all('article:first-of-type pre').at(-1).textContent.trim(),
                figures: all('svg[role=img]').filter(e => e.getBoundingClientRect().width > 300 && e.querySelector('title, text')).length,
                faults: all('script, img, link, [src]').length + targets.filter(id => all('#' + id).length != 1).length
                  + frames[0].performance.getEntriesByType('resource').length + (page.documentElement.scrollWidth > 1000),
              }));
            };
            </script>
            """);
        var dom = scratch.Run(
            Scratch.Find("chromium", "chromium-browser", "google-chrome")!,
            [
                "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update", "--disable-sync", "--allow-file-access-from-files", "--dump-dom",
                "--user-data-dir=" + scratch.PathOf("profile"),
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                new Uri(scratch.PathOf("look.html")).AbsoluteUri,
            ]);

        var seen = JsonDocument.Parse(Convert.FromBase64String(Seen().Match(dom).Groups[1].Value)).RootElement;
        Assert.Equal([AwkwardText, "Controller design"], seen.GetProperty("titles").EnumerateArray().Select(title => title.GetString()));
        Assert.Equal(AwkwardText, seen.GetProperty("source").GetString());
        Assert.Equal(html.Split("<figure>").Length - 1, seen.GetProperty("figures").GetInt32());
        Assert.InRange(seen.GetProperty("figures").GetInt32(), 16, 40);
        Assert.Equal(0, seen.GetProperty("faults").GetInt32());
    }

    [GeneratedRegex("<pre>SEEN([^<]+)")]
    private static partial Regex Seen();

    private string Html(Action<string> write)
    {
        write(scratch.PathOf("report.html"));
        return File.ReadAllText(scratch.PathOf("report.html"));
    }
}
