using System.CommandLine;
using System.Text.Json;
using ControlDesign.Files;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Cli.Commands;

/// <summary>A command that takes each of its files on its own, so that a bad one does not stop the rest.</summary>
internal abstract class FileCommand : Command
{
    private const string StandardInput = "-";

    private readonly Argument files;
    private readonly Option<bool> json = Flag.Switch("--json", "Print one JSON object per file, one per line.");

    protected FileCommand(string name, string description, Terminal terminal, bool takesSeveral)
        : base(name, description)
    {
        Terminal = terminal;
        files = takesSeveral
            ? new Argument<string[]>("FILE") { Description = "TOML files; - is standard input.", Arity = ArgumentArity.OneOrMore }
            : new Argument<string>("FILE") { Description = "A design file; - is standard input." };
        Add(files);
        Add(json);
        SetAction(RunAll);
    }

    protected Terminal Terminal { get; }

    protected ParseResult Given { get; private set; } = null!;

    protected bool PrintsJson => Given.GetValue(json);

    protected string[] Paths { get; private set; } = [];

    public static InputException UnknownOption(Command command, string word) => new(
        $"{command.Name} has no option {SourceText.Quote(word)}",
        Spelling.Suggest(word.Split('=')[0], command.Options.Select(option => option.Name))
            ?? $"see 'controldesign {command.Name} --help'");

    /// <summary>Checks the options before any file is read.</summary>
    protected abstract void Prepare();

    /// <summary>Handles one file, and returns its exit code.</summary>
    protected abstract int Run(string path);

    /// <summary>The output files to write once every result is printed. One that fails does not stop the rest.</summary>
    protected virtual IEnumerable<Action> Outputs() => [];

    /// <summary>Reads a file. Paths inside standard input count from the current folder.</summary>
    protected TomlTable Load(string path) => path == StandardInput ? TomlReader.Load(Terminal.OpenInput(), path) : TomlReader.Load(path);

    /// <summary>Prints a file's warnings, for a command whose result has no place for them.</summary>
    protected void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Terminal.Note("Warning: " + warning);
        }
    }

    protected void RefuseOverwritingInput(Flag output)
    {
        if (output.Text(Given) is { } path
            && Array.Exists(Paths, input => input is not ("" or StandardInput) && Path.GetFullPath(input) == Path.GetFullPath(path)))
        {
            throw new InputException($"{output.Name} would overwrite the design {path}", "name another file");
        }
    }

    protected void PrintJson(string path, Status? status, string message, Action<Utf8JsonWriter> writeMembers) =>
        Terminal.WriteBytes(JsonLine.Of(writer =>
        {
            writer.WriteString("file", path);
            writer.WriteString("status", JsonLine.Word(status));
            writer.WriteString("message", message);
            writeMembers(writer);
        }));

    private int RunAll(ParseResult given)
    {
        Given = given;
        Paths = [.. given.GetResult(files)!.Tokens.Select(token => token.Value)];
        if (Array.Find(Paths, path => path is ['-', _, ..] && !File.Exists(path)) is { } stray)
        {
            throw UnknownOption(this, stray);
        }

        if (Paths.Count(path => path == StandardInput) > 1)
        {
            throw new InputException("standard input can be read only once", "give - once");
        }

        Prepare();
        var code = ExitCode.Met;
        foreach (var path in Paths)
        {
            code = Math.Max(code, RunGuarded(path));
        }

        foreach (var write in Outputs())
        {
            try
            {
                write();
            }
            catch (Exception error)
            {
                Terminal.Note(Faults.AsInput(error, Terminal).Message);
                code = ExitCode.BadInput;
            }
        }

        return code;
    }

    private int RunGuarded(string path)
    {
        try
        {
            return Run(path);
        }
        catch (Exception error)
        {
            var fault = Faults.AsInput(error, Terminal);
            fault = fault.File is null ? fault.At(path, fault.Line, fault.Line is null ? null : fault.Column) : fault;
            Terminal.Note(fault.Message);
            if (PrintsJson)
            {
                PrintJson(path, null, fault.Message, writer => WriteFault(writer, fault));
            }

            return ExitCode.BadInput;
        }
    }

    private static void WriteFault(Utf8JsonWriter json, InputException fault)
    {
        json.WriteStartObject("error");
        json.WriteString("file", fault.File);
        json.WriteFinite("line", fault.Line ?? double.NaN);
        json.WriteFinite("column", fault.Column ?? double.NaN);
        json.WriteString("cause", fault.Cause);
        json.WriteString("suggestion", fault.Suggestion);
        json.WriteEndObject();
    }
}
