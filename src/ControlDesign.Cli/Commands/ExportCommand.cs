using System.CommandLine;
using ControlDesign.Export;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class ExportCommand : FileCommand
{
    // In the order of ExportFormat.
    private static readonly string[] Formats = ["c", "csharp", "sections", "python", "matlab", "structured-text"];

    private readonly Flag to;
    private readonly Flag output;
    private readonly Flag sampleTime;
    private readonly Flag prewarp;
    private readonly Flag name;
    private readonly Flag outputMin;
    private readonly Flag outputMax;
    private readonly Flag precision;
    private readonly Option<bool> tunable = Flag.Switch("--tunable", "Let generated code change its gains while it runs.");
    private ExportFormat format;
    private ExportOptions options = new();

    public ExportCommand(Terminal terminal)
        : base("export", "Write a design's controller at its start values.", terminal, takesSeveral: false)
    {
        to = new(this, "--to", string.Join('|', Formats), "What to write it as.") { Required = true };
        output = new(this, "--out", "FILE", "Write to a file instead of standard output.") { Aliases = { "-o" } };
        sampleTime = new(this, "--sample-time", "TS", "Discretise a continuous controller, and check the specs again on the sampled loop.");
        prewarp = new(this, "--prewarp", "W", "Match the continuous controller exactly at this frequency.");
        name = new(this, "--name", "NAME", "The identifier in generated code.");
        outputMin = new(this, "--output-min", "U", "The lower output limit in generated code.");
        outputMax = new(this, "--output-max", "U", "The upper output limit in generated code.");
        precision = new(this, "--precision", "double|single", "The numbers in generated code; double unless given.");
        Add(tunable);
    }

    protected override void Prepare()
    {
        RefuseOverwritingInput(output);
        format = (ExportFormat)to.Choice(Given, Formats)!.Value;
        options = new()
        {
            SampleTime = sampleTime.PositiveNumber(Given, Units.Time),
            Prewarp = prewarp.PositiveNumber(Given, Units.Frequency),
            Name = name.Text(Given) ?? options.Name,
            OutputMin = outputMin.Number(Given, Units.None) ?? options.OutputMin,
            OutputMax = outputMax.Number(Given, Units.None) ?? options.OutputMax,
            SinglePrecision = precision.Choice(Given, ["double", "single"]) == 1,
            Tunable = Given.GetValue(tunable),
        };
    }

    protected override int Run(string path)
    {
        var root = Load(path);
        var file = DesignFile.At(root, root[ImplementationReader.Table] is null ? null : options.SampleTime);
        var export = file.Placing(() => file.Design.Check().Export(format, options));
        Warn(file.Design.Warnings.Except(export.Notes));
        var fix = export.Problems.Count > 0 ? Fix(path, file.Design) : null;
        if (output.Text(Given) is { } destination)
        {
            AtomicFile.Write(destination, export.Text);
            Terminal.Note($"Wrote {destination}");
        }
        else if (!PrintsJson)
        {
            Terminal.Output.Write(export.Text);
        }

        foreach (var line in export.Notes.Concat(export.Problems.Select(problem => "Problem: " + problem)).Concat(Advice(fix)))
        {
            Terminal.Note(line);
        }

        var status = export.Problems.Count == 0 ? Status.Feasible : Status.Infeasible;
        if (PrintsJson)
        {
            PrintJson(path, status, status == Status.Feasible ? "The exported controller meets every spec." : export.Problems[0], json =>
            {
                json.WriteString("text", export.Text);
                json.WriteList("notes", export.Notes, json.WriteStringValue);
                json.WriteList("problems", export.Problems, json.WriteStringValue);
                json.WriteString("fix", fix);
            });
        }

        return ExitCode.Of(status);
    }

    private IEnumerable<string> Advice(string? fix) => fix is null ? [] :
    [
        (options.Prewarp is null ? "To" : "With prewarp under [implementation], to")
            + " tune the loop as it will run, and then export that file:",
        "  " + fix,
    ];

    // Null where tuning would be refused, or would change nothing.
    private string? Fix(string path, Design design)
    {
        try
        {
            var running = options.SampleTime is { } period && design.Diagram.SampleTime is null
                ? design.Implemented(new(period) { Prewarp = options.Prewarp })
                : design;
            if (design.Parameters.Count == 0 || (running.Check().IsMet && running == design))
            {
                return null;
            }
        }
        catch (InputException)
        {
            return null;
        }

        var flag = options.SampleTime is { } seconds ? FormattableString.Invariant($" --sample-time {seconds}") : "";
        var saved = (path == "-" ? "design" : Path.ChangeExtension(path, null)) + "-sampled.toml";
        return $"controldesign tune {Quoted(path)}{flag} --save {Quoted(saved)}";

        static string Quoted(string word) => word.All(letter => char.IsLetterOrDigit(letter) || "./_-".Contains(letter))
            ? word
            : $"'{PlainText.Of(word).Replace("'", "'\\''", StringComparison.Ordinal)}'";
    }
}
