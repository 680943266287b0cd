using System.CommandLine;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

/// <summary>The options of the commands that tune.</summary>
internal sealed class TuningFlags(Command command)
{
    private readonly SolverFlags solver = new(command);
    private readonly Flag starts = new(command, "--starts", "N", "Try N starts, the design's own among them, and keep the best result.");
    private readonly Flag seed = new(command, "--seed", "N", "Seed the drawn starts.");
    private readonly Flag threads = new(command, "--threads", "N", "Use at most N threads. The result does not depend on it.");
    private readonly Option<bool> global = Added(command, Flag.Switch("--global", "Search the whole box of the parameters' bounds."));
    private readonly Flag gap = new(command, "--gap", "G", "End a global search once its bound is within this share; 0.001 unless given.");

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
            Global = given.GetValue(global),
            Gap = gap.PositiveNumber(given, Units.Share) switch
            {
                null => new TuneOptions().Gap,
                _ when !given.GetValue(global) => throw new InputException("--gap is only for a global search", "add --global"),
                var share => share.Value,
            },
        };
    }

    private static Option<bool> Added(Command command, Option<bool> option)
    {
        command.Add(option);
        return option;
    }
}
