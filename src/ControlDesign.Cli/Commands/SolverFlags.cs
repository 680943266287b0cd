using System.CommandLine;
using ControlDesign.Files;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Cli.Commands;

/// <summary>The options of every command that runs a solver.</summary>
internal sealed class SolverFlags(Command command)
{
    // In the order of SemiInfiniteMethod.
    private static readonly string[] Methods =
    [
        "auto", "polak-tits", "polak-tits-b", "polak-tits-local", "gonzaga-polak-trahan",
        "bonnans-launay", "bonnans", "burke-sl1qp", "burke-sqp", "coleman-conn",
    ];

    private readonly Flag method = new(command, "--method", "M", $"The solver: {string.Join(", ", Methods)}.");
    private readonly Flag grid = new(
        command, "--grid", "N", "For a finite method, sample each continuum at N points, and add the peaks between them.");
    private readonly Flag timeLimit = new(command, "--time-limit", "S", "End each run after S seconds with its best point.");

    public static string NameOf(SemiInfiniteMethod method) => Methods[(int)method];

    public SemiInfiniteOptions Read(ParseResult given, Terminal terminal)
    {
        var options = new SemiInfiniteOptions
        {
            Method = (SemiInfiniteMethod)(method.Choice(given, Methods) ?? 0),
            Grid = grid.WholeNumber(given, 2, 1_000_000),
            TimeLimit = timeLimit.PositiveNumber(given, Units.Time) is { } seconds ? TimeSpan.FromSeconds(Math.Min(seconds, 1e9)) : null,
            Cancellation = terminal.CatchInterruption(),
        };
        return options.Grid is null || options.IsFiniteMethod
            ? options
            : throw new InputException("--grid is only for the finite methods", "add --method burke-sl1qp, or leave it out");
    }
}
