using System.CommandLine;

namespace ControlDesign.Cli.Commands;

/// <summary>The options of the commands that tune.</summary>
internal sealed class TuningFlags(Command command)
{
    private readonly SolverFlags solver = new(command);
    private readonly Flag starts = new(command, "--starts", "N", "Try N starts, the design's own among them, and keep the best result.");
    private readonly Flag seed = new(command, "--seed", "N", "Seed the drawn starts.");
    private readonly Flag threads = new(command, "--threads", "N", "Use at most N threads. The result does not depend on it.");

    public TuneOptions Read(ParseResult given, Terminal terminal)
    {
        var options = solver.Read(given, terminal);
        return new()
        {
            Method = options.Method,
            Grid = options.Grid,
            TimeLimit = options.TimeLimit,
            Cancellation = options.Cancellation,
            Starts = starts.WholeNumber(given, 1, 10_000) ?? 1,
            Seed = seed.WholeNumber(given, 0) ?? 0,
            Threads = threads.WholeNumber(given, 1, 4096),
        };
    }
}
