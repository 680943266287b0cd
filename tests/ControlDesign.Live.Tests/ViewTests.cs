using System.Text.Json;

namespace ControlDesign.Live.Tests;

public sealed class ViewTests
{
    [Theory]
    [InlineData("converter/buck-converter.toml", "buck-converter.csv", "max", "1.5")]
    [InlineData("heater/heater.toml", "step-test.csv", "overshoot", "5")]
    [InlineData("pareto-study/pareto.toml", "", "ms", "1.6")]
    [InlineData("ranges/cone-tank.toml", "", "valve", "1 +- 10%")]
    public async Task AMovedKnobGivesWhatTheSavedFileIsCheckedToGive(string example, string data, string label, string text)
    {
        var path = Repository.PathOf("examples/" + example);
        await using var served = await Served.Start(File.ReadAllText(path));
        if (data != "")
        {
            File.Copy(Path.Combine(Path.GetDirectoryName(path)!, data), served.Folder[data]);
        }

        var knob = (await served.View(new() { Tunes = false })).All("knobs").First(one => one.Text("label") == label);
        var ask = Served.Edit(knob.Text("id"), knob.Text("written"), text);
        var view = await served.View(ask);
        (await served.Post("save", ask with { Gains = view.Gains() })).EnsureSuccessStatusCode();

        var saved = DesignFile.Load(served.Path).Check();
        Assert.True(view.IsMet() && saved.IsMet);
        Assert.All(saved.Parameters, gain => Assert.Equal(view.Gain(gain.Key), gain.Value));
        Assert.Contains(text, File.ReadAllText(served.Path), StringComparison.Ordinal);
        Assert.Equal(saved.Specs.Count, view.Result().All("figures").Where(IsOfASpec).DistinctBy(one => one.Text("id")[..^2]).Count());
    }

    [Fact]
    public async Task ADiagramHasAFigureAndAHandleAtEachSignal()
    {
        await using var served = await Served.Start(File.ReadAllText(Repository.PathOf("examples/cascade/winder.toml")));

        var result = (await served.View(new() { Tunes = false })).Result();

        Assert.Equal([1, 1, 1, 3], result.All("figures").Where(IsOfASpec).Select(figure => figure.All("handles").Length));
        Assert.Contains("Block diagram", result.Text("findings"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task RetuningFromTheLastResultEndsWhereTheToolDoes()
    {
        await using var served = await Served.Start();
        var expected = DesignFile.Parse(Served.Pi.Replace("3 dB", "5 dB", StringComparison.Ordinal)).Tune();
        object[][] starts = [(await served.View()).Gains(), [new { name = "kp", value = 1e3 }, new { name = "gone", value = 1 }]];
        foreach (var gains in starts)
        {
            var view = await served.View(Served.Edit(Served.Peak, "3 dB", "5 dB") with { Gains = gains });

            Assert.Equal(expected.Objective, view.Gain("ki"), 1e-5);
            var figure = view.Result().All("figures")[0];
            Assert.Equal(5, figure.All("traces").Single().Packed("y").Max(), 1e-3);
            Assert.All(figure.All("limits").Single().Packed("y"), level => Assert.Equal(5, level, 1e-5));
        }
    }

    [Theory]
    [InlineData("100m", 0.1, true)]
    [InlineData("2", 2, false)]
    [InlineData("50", 50, false)]
    public async Task AMovedGainIsCheckedAndNotTuned(string text, double value, bool isMet)
    {
        await using var served = await Served.Start();
        var view = await served.View(new() { Tunes = false, Gains = [new { name = "kp", value = text }] });

        Assert.Equal((value, 0.01, isMet), (view.Gain("kp"), view.Gain("ki"), view.IsMet()));
        Assert.Equal(isMet, view.Result().Text("verdict").Contains("Every spec is met", StringComparison.Ordinal));
    }

    [Fact]
    public async Task AMistakeIsPlacedAtItsLineOrItsKnob()
    {
        await using var served = await Served.Start();
        var typed = await served.View(new() { Tunes = false, Gains = [new { name = "kp", value = "1,5" }] });
        Assert.Equal("gain/kp", typed.GetProperty("mistake").Text("knob"));
        var moved = await served.View(Served.Edit("constant/tau", "800 ms", "8 mz"));
        Assert.Equal("constant/tau", moved.GetProperty("mistake").Text("knob"));

        File.WriteAllText(served.Path, Served.Pi.Replace("kp + ki/s", "kp + kj/s", StringComparison.Ordinal));
        var broken = await served.View();

        Assert.False(broken.TryGetProperty("result", out _));
        Assert.Contains("design.toml:10:12: ", broken.GetProperty("mistake").Text("message"), StringComparison.Ordinal);
        Assert.Equal("tf = \"kp + kj/s\"\n           ^", broken.GetProperty("mistake").Text("excerpt"));
    }

    [Fact]
    public async Task AChangeOfDataIsNoticedAndRead()
    {
        await using var served = await Served.Start("[plant]\ndata = \"plant.csv\"\n[controller]\ntf = \"1\"\n");
        Assert.True((await served.View()).TryGetProperty("mistake", out _));
        var revision = 1;
        foreach (var decibels in new[] { -6, -12 })
        {
            var change = served.Client.GetStringAsync(FormattableString.Invariant($"changes?since={revision}"));
            File.Move(
                served.Folder.Write("new.csv", FormattableString.Invariant($"Hz,dB,deg\n1,{decibels},0\n10,-20,-45\n100,-40,-90\n")),
                served.Folder["plant.csv"],
                overwrite: true);

            Assert.Equal(++revision, JsonElement.Parse(await change).GetProperty("revision").GetInt32());
            var open = (await served.View()).Result().All("figures")[0];
            Assert.Equal(decibels, open.All("traces")[0].Packed("y").Max(), 1e-3);
        }
    }

    [Fact]
    public async Task AnEditOutlastsOtherChangesToTheFileButNotOneToItsOwnValue()
    {
        await using var served = await Served.Start();
        var ask = Served.Edit(Served.Peak, "3 dB", "5 dB");
        const string Earlier = "[[spec]]\ntype = \"gain\"\nof = \"T\"\nmax = \"3 dB\"\n[[spec]]";
        File.WriteAllText(served.Path, Served.Pi.Replace("[[spec]]", Earlier, StringComparison.Ordinal));
        Assert.Equal(["3 dB", "5 dB", "800 ms"], (await served.View(ask)).All("knobs").Select(knob => knob.Text("text")));

        File.WriteAllText(served.Path, Served.Pi.Replace("3 dB", "2 dB", StringComparison.Ordinal));
        Assert.Equal(["2 dB", "800 ms"], (await served.View(ask)).All("knobs").Select(knob => knob.Text("text")));
    }

    [Fact]
    public async Task ARunThatThePageGivesUpIsCancelled()
    {
        // Left alone, the search for what conflicts here is a long one.
        var slow = Served.Pi.Replace(
            "[controller]", "vary = { tau = { from = 0.5, to = 5, count = 400 } }\n[controller]", StringComparison.Ordinal);
        await using var served = await Served.Start(slow + "[[spec]]\ntype = \"step\"\nof = \"T\"\nsettling_time = 0.1\n");
        using var givingUp = new CancellationTokenSource();
        var asked = served.Post("view", new(), givingUp.Token);
        for (var tries = 0; served.Server.LastRun?.Status != TaskStatus.Running; tries++)
        {
            Assert.InRange(tries, 0, 3000);
            await Task.Delay(20);
        }

        await givingUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => asked);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => served.Server.LastRun!);
    }

    private static bool IsOfASpec(JsonElement figure) => figure.Text("id").StartsWith("spec/", StringComparison.Ordinal);
}
