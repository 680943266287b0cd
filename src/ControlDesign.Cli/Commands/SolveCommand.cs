using System.Diagnostics;
using ControlDesign.Cli.Output;
using SemiInfinite;

namespace ControlDesign.Cli.Commands;

internal sealed class SolveCommand : FileCommand
{
    private readonly SolverFlags solver;
    private SemiInfiniteOptions options = new();

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve problem files.", terminal, takesSeveral: true) => solver = new(this);

    protected override void Prepare() => options = solver.Read(Given, Terminal);

    protected override int Run(string path)
    {
        var root = Load(path);
        var started = Stopwatch.GetTimestamp();
        var file = new ProblemFile(root);
        Warn(root.Warnings);
        var result = ProgressLine.During(Terminal, progress => file.Problem.Solve(options with { Progress = progress.Show }));
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        if (PrintsJson)
        {
            PrintJson(path, result.Status, Words.Message(result), json => SolutionJson.Write(json, file, result, options.Method, seconds));
        }
        else
        {
            SolutionView.Show(new(Terminal), path, file, result, seconds);
        }

        return ExitCode.Of(result.Status);
    }
}
