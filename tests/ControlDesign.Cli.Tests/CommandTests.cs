using System.Text.RegularExpressions;
using static ControlDesign.Cli.Tests.Outcome;

namespace ControlDesign.Cli.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AStarterIsTunedSavedCheckedAndExported()
    {
        Assert.Equal(0, Of("new", folder["loop"]).Code);
        var tuned = Of("tune", folder["loop.toml"], "--json", "--save", folder["tuned.toml"], "--report", folder["r.html"]);
        Assert.Equal((0, "optimal"), (tuned.Code, (string?)tuned.Result["status"]));
        Assert.Contains("PI for a lag with dead time", File.ReadAllText(folder["r.html"]));

        var check = Of("check", folder["tuned.toml"], "--json", "--figures", folder["figures"], "--figure-format", "png");
        Assert.Equal((0, tuned.Result["parameters"]!.ToJsonString()), (check.Code, check.Result["parameters"]!.ToJsonString()));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(Directory.GetFiles(folder["figures"])[0])[1..4]);

        // Gains tuned to the limit have no room for a slow sample's delay.
        var export = Of("export", folder["tuned.toml"], "--to", "c", "--sample-time", "200 ms", "--name", "heater", "--output-min", "-1");
        Assert.Equal(1, export.Code);
        Assert.Contains("heater_step", export.Output);
        Assert.Contains("robustness", export.Error);
        Assert.Equal(0, Of("export", folder["tuned.toml"], "--to", "python", "-o", folder["c.py"]).Code);
        Assert.Contains("import control", File.ReadAllText(folder["c.py"]));
    }

    [Fact]
    public void NewKeepsAFileThatExists()
    {
        var path = folder.Write("mine.toml", "precious");
        Assert.Equal((2, "precious"), (Of("new", path).Code, File.ReadAllText(path)));
    }

    [Fact]
    public void EachFileGetsOneLineInOrderAndTheWorstCodeCounts()
    {
        var bad = folder.Write("bad.toml", "[plant]\ntf = '1/(s + tua)'\n[controller]\ntf = 1\n[constants]\ntau = 1");
        string[] paths = [Design("lag3-pi"), bad, folder["absent.toml"], Design("impossible-bandwidth")];
        var run = Of(["tune", .. paths, "--json"]);
        Assert.Equal(2, run.Code);
        Assert.Equal(paths, run.Results.Select(result => (string?)result["file"]));
        Assert.Equal(["optimal", "error", "error", "infeasible"], run.Results.Select(result => (string?)result["status"]));
        Assert.Equal($"{bad}:2:14: the name 'tua' is not defined; did you mean 'tau'?", (string?)run.Results[1]["message"]);
        Assert.Equal((2, 14), ((int)run.Results[1]["error"]!["line"]!, (int)run.Results[1]["error"]!["column"]!));
        Assert.NotEmpty(run.Results[3]["conflict"]!["relaxations"]!.AsArray());
    }

    [Fact]
    public void TheTablesShowPricesConflictsAndWarnings()
    {
        var text = File.ReadAllText(Design("lag3-pi")).Replace("[objective]", "idle = 1\n[objective]");
        var path = folder.Write("d.toml", text);
        var (shown, result) = (Of("tune", path, "--verbose").Output, Of("tune", path, "--json").Result);
        Assert.Matches(@"ki +│ 0\.32531", shown);
        Assert.Contains((string)result["specs"]![0]!["explanation"]!, shown);
        Assert.Contains("Warning: idle has no effect", shown);

        var conflict = Of("tune", Design("impossible-bandwidth"), "--verbose");
        Assert.Equal(1, conflict.Code);
        Assert.Matches("bandwidth and robustness +│ max +│ BROKEN", conflict.Output);
    }

    [Fact]
    public void CheckGivesMarginsAndNullForWhatIsInfinite()
    {
        var analysis = Of("check", Repository.PathOf("tests/Cases/analyses/triple-lag.toml"), "--json").Result["analysis"]![0]!;
        Assert.Equal(8, (double)analysis["gain_margin"]!, 1e-9);
        Assert.Equal(Math.Sqrt(3), (double)analysis["gain_margins"]![0]!["frequency"]!, 1e-9);

        var unstable = Of("check", Repository.PathOf("tests/Cases/analyses/unstable-loop.toml"), "--json");
        Assert.Equal((1, "infeasible"), (unstable.Code, (string?)unstable.Result["status"]));
        Assert.Contains("\"gain_margin\":null", unstable.Output);
    }

    [Fact]
    public void NamesReachTheTerminalAsText()
    {
        var text = File.ReadAllText(Design("lag3-pi")).Replace("title = \"", "title = \"[red]\\u001B[2J\\u009B\\u202E")
            + "name = '[/][blink'\n";
        var run = Of("tune", folder.Write("d.toml", text), folder.Write("e.toml", "\"\\u001B[2J\" = 1"), "--verbose");
        Assert.Contains("[red]\uFFFD[2J\uFFFD\uFFFDPI with", run.Output);
        Assert.Contains("│ [/][blink │", run.Output);
        Assert.Contains("no key '\uFFFD[2J'", run.Error);
    }

    [Fact]
    public void AFiniteMethodNeedsAGridForAContinuum()
    {
        foreach (var (command, path) in new[] { ("solve", Sample("problem.toml")), ("tune", Design("lag3-pi")) })
        {
            var refused = Of(command, path, "--method", "burke-sl1qp");
            Assert.Equal(2, refused.Code);
            Assert.Contains("grid", refused.Error);
            Assert.Equal("burke-sl1qp", (string?)Of(command, path, "--method", "burke-sl1qp", "--grid", "200", "--json").Result["method"]);
        }
    }

    [Fact]
    public void AStudyThatNoCaseCouldPassLeavesNoFolder()
    {
        var run = Of("study", Sample("design.toml"), "--out", folder["out"], "--method", "bonnans");
        Assert.Equal((2, false), (run.Code, Directory.Exists(folder["out"])));
        Assert.Contains("--grid", run.Error);
    }

    [Fact]
    public void MethodNamesFollowTheEnumeration() => Assert.All(Enum.GetValues<SemiInfinite.SemiInfiniteMethod>(), method =>
        Assert.Equal(method.ToString(), Commands.SolverFlags.NameOf(method).Replace("-", ""), ignoreCase: true));

    [Theory]
    [InlineData("tnue FILE", "did you mean 'tune'?")]
    [InlineData("tune", "missing")]
    [InlineData("tune FILE --reprot r.html", "did you mean '--report'?")]
    [InlineData("tune FILE --method polak-tit", "did you mean 'polak-tits'?")]
    [InlineData("tune FILE --starts 0", "--starts must be a whole number from 1")]
    [InlineData("tune FILE --time-limit 1,5", "decimals take a point")]
    [InlineData("tune FILE --time-limit -1", "above zero")]
    [InlineData("tune FILE --grid 100", "only for the finite methods")]
    [InlineData("tune FILE FILE --save t.toml", "one design at a time")]
    [InlineData("tune FILE --report FILE", "would overwrite")]
    [InlineData("check FILE --figure-format png", "needs --figures")]
    [InlineData("solve FILE", "this is a design file")]
    [InlineData("study FILE --out unused --shards 1/2", "did you mean '--shard'?")]
    [InlineData("study FILE", "--out")]
    [InlineData("study FILE --out unused --shard 0/3", "K from 1 to N")]
    [InlineData("study FILE --out unused", "has no [study]")]
    [InlineData("export FILE --to rust", "one of c, csharp")]
    [InlineData("export FILE --to c", "sample time")]
    public void BadArgumentsGetOneLineAndCodeTwo(string line, string message)
    {
        var path = folder.Write("d.toml", File.ReadAllText(Design("lag3-pi")));
        var run = Of([.. line.Split(' ').Select(word => word == "FILE" ? path : word)]);
        Assert.Equal((2, ""), (run.Code, run.Output));
        Assert.Contains(message, Assert.Single(run.Error.TrimEnd().Split('\n')));
    }

    [Fact]
    public void AnOutputThatCannotBeWrittenLosesNeitherTheResultNorTheOtherOutputs()
    {
        var run = Of("tune", Design("lag3-pi"), "--json", "--save", folder[""], "--figures", folder["figures"]);
        Assert.Equal((2, "optimal"), (run.Code, (string?)run.Result["status"]));
        Assert.Contains("this is a folder", run.Error);
        Assert.NotEmpty(Directory.GetFiles(folder["figures"], "*.svg"));
    }

    [Theory]
    [InlineData("tune")]
    [InlineData("check")]
    [InlineData("solve")]
    [InlineData("study")]
    [InlineData("export")]
    public void TheManualHasEveryOption(string command)
    {
        var manual = File.ReadAllLines(Repository.PathOf("docs/commands.md"));
        var options = Regex.Matches(Of(command, "--help").Output, "^  (?:-o, )?(--[a-z-]+)", RegexOptions.Multiline);
        Assert.NotEmpty(options);
        Assert.All(options.Select(match => match.Groups[1].Value).Except(["--json"]), option =>
            Assert.Contains(manual, line => line.Contains($"`{option}") && line.Contains($"`{command}`")));
    }
}
