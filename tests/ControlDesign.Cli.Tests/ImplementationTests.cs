namespace ControlDesign.Cli.Tests;

/// <summary>From a continuous design to code that meets its specs, and a study whose shards start together.</summary>
public sealed class ImplementationTests : IDisposable
{
    private const string Loop = """
        [plant]
        tf = "1/(s + 1)^3"
        [controller]
        type = "pi"
        [objective]
        maximize = "ki"
        [[spec]]
        type = "gain"
        of = "S"
        max = "limit"
        [constants]
        limit = 1.4

        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AnExportThatFailsNamesTheCommandThatMendsIt()
    {
        Outcome.Of("tune", folder.Write("loop.toml", Loop), "--save", folder["tuned.toml"]);
        var failed = Outcome.Of("export", folder["tuned.toml"], "--to", "c", "--sample-time", "100ms", "--json").Result;
        var fix = Array.ConvertAll(((string)failed["fix"]!).Split(' '), word => word.Trim('\''));
        Assert.Equal("infeasible", (string?)failed["status"]);

        Outcome.Of(fix[1..]);
        var mended = Outcome.Of("export", fix[^1], "--to", "c", "--precision", "single", "--json").Result;
        Assert.EndsWith("[implementation]\nsample_time = 0.1\n", File.ReadAllText(fix[^1]), StringComparison.Ordinal);
        Assert.Equal(("feasible", null), ((string?)mended["status"], (string?)mended["fix"]));
    }

    [Theory]
    [InlineData("[implementation] # as built\nsample_time = \"1 s\"\ndelay = 0.05\n", "")]
    [InlineData("[implementation]\ndelay = 0.05\n", "")]
    [InlineData("", "implementation = { delay = 0.05 }\n")]
    [InlineData("", "implementation.delay = 0.05\n")]
    public void TheFlagSetsTheSampleTimeHoweverTheTableIsWritten(string below, string above)
    {
        Outcome.Of("tune", folder.Write("loop.toml", above + Loop + below), "--sample-time", "0.2", "--save", folder["tuned.toml"]);
        var saved = DesignFile.Load(folder["tuned.toml"]);
        Assert.Equal((0.2, 0.05), (saved.Design.Implementation!.SampleTime, saved.Design.Implementation.Delay));
        Assert.Equal(1.4, saved.Check().Specs[0].Tightest.Value, 1e-5);
    }

    [Fact]
    public void OfStudiesThatStartTogetherOnlyOneGetsTheFolder()
    {
        for (var trial = 0; trial < 10; trial++)
        {
            using var gate = new Barrier(4);
            var (path, owners) = (folder[FormattableString.Invariant($"study{trial}")], new List<int>());
            var threads = Enumerable.Range(0, 4).Select(k => new Thread(() =>
            {
                gate.SignalAndWait();
                if (Record.Exception(
                    () => new Files.StudyFolder(path, new([new("x", 1)]), k % 2 == 0 ? "a" : "b", _ => false).Dispose()) is null)
                {
                    lock (owners)
                    {
                        owners.Add(k % 2);
                    }
                }
            })).ToList();
            threads.ForEach(thread => thread.Start());
            threads.ForEach(thread => thread.Join());
            Assert.Equal((2, 1), (owners.Count, owners.Distinct().Count()));
        }
    }
}
