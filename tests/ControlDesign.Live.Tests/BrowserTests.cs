using System.Globalization;
using PuppeteerSharp;

namespace ControlDesign.Live.Tests;

public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Chromium.Program is null ? "Neither Chromium nor Chrome is on the PATH." : null;
}

/// <summary>One browser for all of its tests, started on first use.</summary>
public sealed class SharedBrowser : IAsyncLifetime
{
    private Task<IBrowser>? browser;

    public async Task<IPage> NewPage() => await (await (browser ??= Chromium.Launch())).NewPageAsync();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser is not null)
        {
            await (await browser).DisposeAsync();
        }
    }
}

public sealed class BrowserTests(SharedBrowser browser) : IClassFixture<SharedBrowser>
{
    private const string Met = "Every spec is met";
    private const string Limit = "#limits .knob input", Kp = "[data-id='gain/kp'] input", Ki = "[data-id='gain/ki'] input";

    private readonly List<string> faults = [];
    private IPage page = null!;

    [BrowserFact]
    public async Task DragEditBreakMendAndSave()
    {
        await using var served = await Served.Start();
        await Open(served);
        var before = await Number(Ki);
        await page.ClickAsync("#pin");

        var grip = await Centre(".handle circle");
        await page.Mouse.MoveAsync(grip.X, grip.Y);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(grip.X, grip.Y + 3, new() { Steps = 2 });
        await Reaches("current");
        Assert.Equal((double)grip.Y + 3, (double)(await Centre(".handle circle")).Y, 0.5);
        await page.Mouse.UpAsync();
        await Reaches("current");
        Assert.InRange(await Number(Limit), 1, 2.9);
        await ShowsTheOptimumOf(Served.Pi.Replace("3 dB", await Value(Limit), StringComparison.Ordinal));
        Assert.True(await Number(Ki) < before);

        await Type(Limit, "5 dB");
        var edited = Served.Pi.Replace("3 dB", "5 dB", StringComparison.Ordinal);
        await ShowsTheOptimumOf(edited);

        // The two curves peak at their own limits, so the reading shows that the pinned one stayed.
        var ring = await Centre(".shapes path[d*='a5 5']");
        await page.Mouse.MoveAsync(ring.X, ring.Y);
        Assert.Matches(@"rad/s.*\ntuned: (5|4\.99\d) dB\npinned: [0-2]\.\d+ dB\nat most: 5 dB", await Text(".reading"));
        await Photograph("wide");

        File.WriteAllText(served.Path, Served.Pi.Replace("kp + ki/s", "kp + kj/s", StringComparison.Ordinal));
        await Reaches("mistake");
        Assert.Contains("'kj' is not defined", await Text("#verdict"), StringComparison.Ordinal);
        Assert.Contains("kp + kj/s", await Text("#excerpt"), StringComparison.Ordinal);
        Assert.True(await Holds("document.querySelectorAll('figure svg').length > 5"));
        Assert.False(await Holds("claimsSuccess()"));
        await Photograph("mistake");

        File.WriteAllText(served.Path, Served.Pi.Replace("-0.5*s", "-0.7*s", StringComparison.Ordinal));
        await Reaches("current");
        await ShowsTheOptimumOf(edited.Replace("-0.5*s", "-0.7*s", StringComparison.Ordinal));

        await page.ClickAsync("#save");
        await Until("document.querySelector('#notice').textContent == 'Saved.' && !document.querySelector('.edited')");
        Assert.Contains("max = \"5 dB\"   # the plant is old", File.ReadAllText(served.Path), StringComparison.Ordinal);
        var saved = DesignFile.Load(served.Path).Check();
        Assert.True(saved.IsMet);
        Assert.Equal(saved.Parameters["ki"], await Number(Ki), 1e-7);
        Assert.Empty(faults);
    }

    [BrowserFact]
    public async Task ByKeyboardOnAPhoneAVerdictNeverOutlastsItsValues()
    {
        const string Awkward = "</title><img src=x onerror=document.title=1>&amp;";
        await using var served = await Served.Start(
            Served.Pi.Replace("A lag", Awkward, StringComparison.Ordinal).Replace("robustness", Awkward, StringComparison.Ordinal));
        await Open(served, width: 390);
        Assert.Equal(Awkward, await page.GetTitleAsync());
        Assert.Equal("1. " + Awkward, await Text("legend"));
        Assert.True(await Holds("!document.querySelector('img') && claimsSuccess()"));
        Assert.True(await Holds("[...document.querySelectorAll('html, header, main, aside')].every(part => part.scrollWidth <= 390)"));
        await Photograph("narrow");

        // This runs straight after the page's own listener, before any answer can have come.
        await page.EvaluateExpressionAsync("addEventListener('input', () => window.stale ||= claimsSuccess())");
        await page.FocusAsync(Limit);
        await page.Keyboard.PressAsync("Tab");
        await page.Keyboard.PressAsync("ArrowRight");
        await page.Keyboard.PressAsync("ArrowRight");
        await Reaches("current");
        Assert.Equal("3.2 dB", await Value(Limit));
        Assert.True(await Holds("claimsSuccess()"));

        var ki = await Value(Ki);
        await page.FocusAsync(Kp + "[type=range]");
        await page.Keyboard.PressAsync("End");
        await Reaches("current");
        Assert.Equal(ki, await Value(Ki));
        Assert.False(await Holds("claimsSuccess()"));

        await page.FocusAsync("#tune");
        await page.Keyboard.PressAsync("Enter");
        await Reaches("current");
        Assert.True(await Holds("claimsSuccess() && window.stale === false"));
        await page.FocusAsync("figure");
        await page.Keyboard.PressAsync("ArrowRight");
        await page.Keyboard.PressAsync("ArrowRight");
        Assert.Contains("at most: 3.2 dB", await Text(".reading"), StringComparison.Ordinal);
        Assert.Empty(faults);

        await served.Stop();
        await Reaches("offline");
        Assert.False(await Holds("claimsSuccess()"));
    }

    private async Task Open(Served served, int width = 1360)
    {
        page = await browser.NewPage();
        page.DefaultTimeout = 120_000;
        page.PageError += (_, error) => faults.Add(error.Message);
        page.Console += (_, line) => faults.Add(line.Message.Text);
        await page.SetViewportAsync(new() { Width = width, Height = 760 });
        await page.GoToAsync(served.Server.Address.AbsoluteUri);
        await page.EvaluateExpressionAsync(
            "void (window.claimsSuccess = () => [...document.querySelectorAll('.verdict.good, .badge.good')]"
            + ".some(part => part.textContent.includes('met') && part.checkVisibility({ visibilityProperty: true })))");
        await Reaches("current");
    }

    private async Task ShowsTheOptimumOf(string design)
    {
        Assert.Equal(DesignFile.Parse(design).Tune().Objective, await Number(Ki), 1e-5);
        Assert.StartsWith(Met, await Text("#verdict"), StringComparison.Ordinal);
    }

    private async Task Type(string field, string text)
    {
        await page.ClickAsync(field, new() { Count = 3 });
        await page.Keyboard.TypeAsync(text);
        await Reaches("current");
    }

    private async Task Photograph(string name)
    {
        if (Environment.GetEnvironmentVariable("CONTROLDESIGN_SCREENSHOTS") is { } folder)
        {
            await page.ScreenshotAsync(Path.Combine(folder, name + ".png"));
        }
    }

    private async Task<(decimal X, decimal Y)> Centre(string selector) =>
        await page.EvaluateFunctionAsync<decimal[]>(
            "s => (box => [box.x + box.width / 2, box.y + box.height / 2])(document.querySelector(s).getBoundingClientRect())",
            selector) is [var x, var y] ? (x, y) : default;

    private Task Reaches(string state) => Until($"document.body.dataset.state == '{state}'");

    private async Task Until(string condition)
    {
        for (var tries = 0; !await Holds(condition); tries++)
        {
            Assert.True(tries < 3000, $"Never so: {condition}. The page says: {await Text("header")} {string.Join('\n', faults)}");
            await Task.Delay(20);
        }
    }

    private Task<bool> Holds(string condition) => page.EvaluateExpressionAsync<bool>(condition);

    private Task<string> Text(string selector) =>
        page.EvaluateFunctionAsync<string>("s => document.querySelector(s).textContent", selector);

    private Task<string> Value(string selector) => page.EvaluateFunctionAsync<string>("s => document.querySelector(s).value", selector);

    private async Task<double> Number(string selector) => double.Parse((await Value(selector)).Split(' ')[0], CultureInfo.InvariantCulture);
}
