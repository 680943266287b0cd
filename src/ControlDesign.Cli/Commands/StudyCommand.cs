using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using ControlDesign.Cli.Output;
using ControlDesign.Files;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Cli.Commands;

internal sealed class StudyCommand : FileCommand
{
    private readonly Flag folder;
    private readonly Flag shard;
    private readonly TuningFlags tuning;
    private readonly Option<bool> cold = Flag.Switch("--cold", "Start each case as the file does, not from its neighbour.");
    private StudyOptions options = new();

    public StudyCommand(Terminal terminal)
        : base("study", "Tune a design at every combination in its [study].", terminal, takesSeveral: false)
    {
        folder = new(this, "--out", "DIR", "The folder for the results. A second run resumes there.") { Required = true };
        shard = new(this, "--shard", "K/N", "Run only part K of N, counted from 1. A run without it merges the parts.");
        Add(cold);
        tuning = new(this);
    }

    protected override void Prepare() => options = new()
    {
        Folder = folder.Text(Given),
        Shard = shard.Text(Given) is { } text ? ReadShard(text) : null,
        WarmStarts = !Given.GetValue(cold),
        Tuning = tuning.Read(Given, Terminal),
    };

    protected override int Run(string path)
    {
        var root = Load(path);
        var started = Stopwatch.GetTimestamp();
        var file = new DesignFile(root);
        Warn(file.Design.Warnings);
        var study = file.Study
            ?? throw root.Error("the file has no [study]", "add one that maps a constant to its values, as in ms = [1.2, 1.4]");

        // A run that is cancelled from the start finds what would be wrong with every case, and places it, before the folder is claimed.
        file.Tune(options.Tuning with { Starts = 1, Cancellation = new(canceled: true) });
        var (earlier, wanted) = ((int?)null, 0);
        var result = ProgressLine.During(Terminal, progress => study.Run(options with
        {
            Progress = (done, total) =>
            {
                (earlier, wanted) = (earlier ?? done, total);
                progress.Show(done, total);
            },
        }));
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        if (options.Shard is null && result.Cases.Count > 0)
        {
            result.WriteReport(Path.Combine(options.Folder!, StudyFolder.Report));
        }

        return Print(path, file.Design, result, wanted, result.Cases.Count - earlier ?? 0, seconds);
    }

    private int Print(string path, Design design, StudyResult result, int wanted, int tunedNow, double seconds)
    {
        var (finished, met) = (result.Cases.Count, result.Cases.Count(one => one.IsMet));
        var status = finished < wanted ? Status.Stopped
            : met < finished ? Status.Infeasible
            : result.Cases.All(one => one.Status == Status.Optimal) ? Status.Optimal : Status.Feasible;
        var message = finished < wanted ? Invariant($"{finished} of {wanted} cases are finished; run the same command again to resume.")
            : Invariant($"Everything is met in {met} of {Words.Count(finished, "case")}")
                + (options.Shard is null ? "." : " of this shard; after the last shard, run without --shard to merge them.");
        if (PrintsJson)
        {
            PrintJson(path, status, message, json =>
            {
                json.WriteString("folder", options.Folder);
                json.WriteNumber("cases", wanted);
                json.WriteNumber("finished", finished);
                json.WriteNumber("met", met);
                json.WriteNumber("tuned", tunedNow);
                json.WriteNumber("seconds", seconds);
            });
        }
        else
        {
            var screen = new Screen(Terminal);
            screen.Verdict(path, result.Title, status, message);
            StudyView.Show(screen, result, design);
            screen.Line($"{Words.Count(tunedNow, "case")} tuned in {Words.Duration(seconds)}; "
                + (options.Shard is null ? $"see {Path.Combine(options.Folder!, StudyFolder.Table)}" : $"recorded in {options.Folder}"));
        }

        return ExitCode.Of(status);
    }

    private (int, int) ReadShard(string text) =>
        text.Split('/') is [var first, var second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out var number)
        && int.TryParse(second, CultureInfo.InvariantCulture, out var count)
        && number >= 1 && number <= count
            ? (number, count)
            : throw shard.Error(text, "K/N with K from 1 to N", "write 1/3, 2/3 and 3/3 for three shards");
}
