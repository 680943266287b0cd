using System.Diagnostics;
using ControlDesign.Cli.Output;

namespace ControlDesign.Cli.Commands;

internal sealed class TuneCommand : DesignCommand
{
    private readonly Flag save;
    private readonly TuningFlags tuning;
    private TuneOptions options = new();
    private (DesignFile File, DesignResult Result)? tuned;

    public TuneCommand(Terminal terminal)
        : base("tune", "Tune designs.", terminal)
    {
        save = new(this, "--save", "TUNED.toml", "Write the design again with the tuned values as its starts.");
        tuning = new(this);
    }

    protected override void Prepare()
    {
        base.Prepare();
        RequireOneFileFor(save);
        options = tuning.Read(Given, Terminal);
    }

    protected override int Run(string path)
    {
        var root = Load(path);
        var started = Stopwatch.GetTimestamp();
        var file = Open(root);

        // Reading tables and finding a preset's start count toward the limit.
        var left = options.TimeLimit - Stopwatch.GetElapsedTime(started) is var rest && rest <= TimeSpan.Zero ? new TimeSpan(1) : rest;
        var result = ProgressLine.During(
            Terminal, progress => file.Tune(options with { TimeLimit = left, Progress = progress.Show, GlobalProgress = progress.Show }));
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        tuned = (file, result);
        return Print(
            path,
            result,
            Words.Effort(result.Iterations, result.Evaluations, seconds),
            json => SolutionJson.WriteRun(json, options.Method, result.StopReason, result.Iterations, result.Evaluations, seconds));
    }

    protected override IEnumerable<Action> Outputs() =>
        save.Text(Given) is { } path && tuned is var (file, result) ? [() => Save(file, result, path), .. base.Outputs()] : base.Outputs();

    private void Save(DesignFile file, DesignResult result, string path)
    {
        file.Save(result, path);
        Terminal.Note($"Wrote {path}" + (result.IsMet ? "" : ", which does not meet everything"));
    }
}
