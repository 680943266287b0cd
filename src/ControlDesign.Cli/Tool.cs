using System.CommandLine;
using System.CommandLine.Invocation;
using ControlDesign.Cli.Commands;

namespace ControlDesign.Cli;

/// <summary>Reads the arguments and runs one command.</summary>
internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new Command("controldesign", "Tunes controller gains against Bode and step-response specs, and verifies the result.")
        {
            new FitCommand(terminal),
            new TuneCommand(terminal),
            new CheckCommand(terminal),
            new ServeCommand(terminal),
            new SolveCommand(terminal),
            new StudyCommand(terminal),
            new ExportCommand(terminal),
            new NewCommand(terminal),
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Action is not ParseErrorAction)
            {
                return parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
            }

            terminal.Note("controldesign: " + Complaint(parsed, root));
            return ExitCode.BadInput;
        }
        catch (Exception error)
        {
            terminal.Note("controldesign: " + Faults.AsInput(error, terminal).Message);
            return ExitCode.BadInput;
        }
    }

    private static string Complaint(ParseResult parsed, Command root)
    {
        var command = parsed.CommandResult.Command;
        if (command == root && parsed.UnmatchedTokens is [var word, ..])
        {
            var names = root.Subcommands.Select(known => known.Name);
            var advice = Sqp.Expressions.Spelling.Suggest(word, names) ?? "the commands are " + string.Join(", ", names);
            return $"there is no command '{word}'; {advice}";
        }

        if (parsed.UnmatchedTokens is [['-', _, ..] stray, ..])
        {
            return FileCommand.UnknownOption(command, stray).Message;
        }

        return $"{parsed.Errors[0].Message.TrimEnd('.')}; see 'controldesign {(command == root ? "" : command.Name + " ")}--help'";
    }
}
