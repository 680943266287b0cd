using ControlDesign.Studies;
using Sqp;

namespace ControlDesign.Tests.Studies;

public class StudyTests
{
    private static readonly Sweep[] Sweeps = [new("delay", 0.2, 0.5, 1), Sweep.Linear("ms", 1.2, 2, 17)];

    [Fact]
    public void SweepsHitTheirEndsAndRoundValues()
    {
        Assert.Equal([1.1, 1.2, 1.3, 1.4], Sweep.Linear("a", 1.1, 1.4, 4).Values);
        Assert.Equal([1000, 100, 10, 1, 0.1], Sweep.Logarithmic("a", 1000, 0.1, 5).Values);
        Assert.Equal([-0.3, -0.2, -0.1, 0, 0.1], Sweep.Linear("a", -0.3, 0.1, 5).Values);
    }

    [Fact]
    public void TheWalkVisitsEachCaseOnceByStepsToANeighbour()
    {
        var grid = new Grid([Sweep.Linear("a", 1, 3, 3), Sweep.Linear("b", 1, 4, 4), new("c", 1), Sweep.Linear("d", 1, 3, 3)]);
        var walk = Enumerable.Range(0, grid.Count).Select(grid.Serpentine).ToList();
        Assert.Equal(Enumerable.Range(0, 36), walk.Order());
        Assert.All(walk.Zip(walk.Skip(1)), step =>
            Assert.Equal(1, grid[step.First].Values.Zip(grid[step.Second].Values, (x, y) => Math.Abs(x - y)).Sum()));
    }

    [Fact]
    public void WarmStartsFindWhatEachCaseFindsAlone()
    {
        var (warm, cold) = (Pi().Run(), Pi().Run(new() { WarmStarts = false }));
        Assert.Equal(51, warm.Cases.Count(one => one.Status == Status.Optimal));
        Assert.All(warm.Cases.Zip(cold.Cases), pair => Assert.Equal(1, pair.First.Objective / pair.Second.Objective, 1e-5));
        Assert.NotEqual(warm.Cases.Select(one => one.Objective), cold.Cases.Select(one => one.Objective));
        Assert.Equal(PiAt(0.5, 1.25).Tune().Parameters, cold.Cases[18].Parameters);
    }

    [Fact]
    public void ThreadsShardsAndInterruptionsAllGiveOneTable()
    {
        using var folder = new TemporaryFolder();
        Pi().Run(new() { Folder = folder["plain"], Tuning = new() { Threads = 1 } });
        Pi().Run(new() { Folder = folder["threads"], Tuning = new() { Threads = 4 } });

        var inShards = Enumerable.Range(1, 3).Reverse()
            .Sum(number => Pi().Run(new() { Folder = folder["shards"], Shard = (number, 3) }).Cases.Count);
        Assert.Equal((51, 0), (inShards, CasesTuned(new() { Folder = folder["shards"] })));

        using var stop = new CancellationTokenSource();
        var part = Pi().Run(new()
        {
            Folder = folder["resumed"],
            Tuning = new() { Cancellation = stop.Token, Threads = 1 },
            Progress = (done, _) => (done == 20 ? stop : null)?.Cancel(),
        });
        Assert.Equal((20, false), (part.Cases.Count, part.IsComplete));

        // As a kill would leave it: no tables, and a torn last line.
        var journal = Assert.Single(Directory.GetFiles(folder["resumed/journal"]));
        File.WriteAllText(journal, File.ReadAllText(journal)[..^5]);
        File.Delete(folder["resumed/results.jsonl"]);
        Assert.Equal(32, CasesTuned(new() { Folder = folder["resumed"] }));

        foreach (var (run, table) in new[] { "threads", "shards", "resumed" }.SelectMany(
            run => new[] { (run, "results.csv"), (run, "results.jsonl") }))
        {
            Assert.Equal(File.ReadAllText(folder[$"plain/{table}"]), File.ReadAllText(folder[$"{run}/{table}"]));
        }
    }

    [Fact]
    public void AFailedCaseStopsNothingAndNamesStayText()
    {
        using var folder = new TemporaryFolder();
        var study = new Study(
            at => at["status"] == 2 ? throw new InvalidOperationException("=cmd, \"x\"") : PiAt(at["status"], 1.4),
            new Sweep("status", -1, 2, 1),
            new Sweep("@b", 5));
        Assert.Equal([null, null, Status.Optimal], study.Run(new() { Folder = folder[""] }).Cases.Select(one => one.Status));
        var lines = File.ReadAllLines(folder["results.csv"]);
        Assert.Equal("status,'@b,kp,ki,status_,objective,message", lines[0]);
        Assert.StartsWith("-1,5,,,error,,\"a delay cannot be -1", lines[1]);
        Assert.Equal("2,5,,,error,,\"'=cmd, \"\"x\"\"\"", lines[2]);
    }

    [Fact]
    public void AFolderRefusesAnotherTypedDesign()
    {
        using var folder = new TemporaryFolder();
        var options = new StudyOptions { Folder = folder["out"] };
        Study With(double ms, params double[] delays) => new(at => PiAt(at["delay"], ms), new Sweep("delay", delays));

        With(1.4, 1, 2).Run(options);
        With(1.4, 1, 2).Run(options);
        Assert.Throws<InputException>(() => With(1.41, 1, 2).Run(options));
        Assert.Throws<InputException>(() => With(1.4, 1, 1.5, 2).Run(options));
        Assert.Throws<InputException>(() => With(1.4, 1, 2).Run(options with { Tuning = new() { Starts = 2 } }));

        folder.Write("mine/results.csv", "precious");
        Assert.Throws<InputException>(() => With(1.4, 1, 2).Run(new() { Folder = folder["mine"] }));
        Assert.Equal("precious", File.ReadAllText(folder["mine/results.csv"]));
    }

    [Fact]
    public void AFolderKnowsAFileByItsMeaningAndItsData()
    {
        const string Text = "plant.data = 't.csv'\ncontroller.tf = 'k'\nstudy.k = [1, 2]\n";
        using var folder = new TemporaryFolder();
        var table = File.ReadAllText(Repository.PathOf("tests/Cases/analyses/table-plain.csv"));
        void Run(string design, string data)
        {
            folder.Write("t.csv", data);
            DesignFile.Load(folder.Write("d.toml", design)).Study!.Run(new() { Folder = folder["out"] });
        }

        Run(Text, table);
        Run("title = 'new' # and a comment\n" + Text.Replace(" = ", "="), table.ReplaceLineEndings("\r\n"));
        Assert.Throws<InputException>(() => Run(Text.Replace("'k'", "'2k'"), table));
        Assert.Throws<InputException>(() => Run(Text, table.Replace("53.578603", "53.5")));
    }

    private static int CasesTuned(StudyOptions options)
    {
        var calls = 0;
        Assert.True(Pi().Run(options with { Progress = (_, _) => calls++ }).IsComplete);
        return calls - 1;
    }

    private static Study Pi() => new(at => PiAt(at["delay"], at["ms"]), Sweeps);

    private static Design PiAt(double delay, double ms)
    {
        var (kp, ki) = (new Parameter("kp", 0.1, min: 0), new Parameter("ki", 0.01, min: 0));
        var loop = new FeedbackLoop(Tf.Delay(delay) / (Tf.S + 1).Pow(3), kp + ki / Tf.S);
        return new Design(loop).Require(Spec.MaxGain(loop.S, ms)).Maximize(ki);
    }
}
