using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class ExportCommand : FileCommand
{
    // In the order of ExportFormat.
    private static readonly string[] Formats = ["c", "csharp", "sections", "python", "matlab"];

    private readonly Flag to;
    private readonly Flag output;
    private readonly Flag sampleTime;
    private readonly Flag prewarp;
    private readonly Flag name;
    private readonly Flag outputMin;
    private readonly Flag outputMax;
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
        };
    }

    protected override int Run(string path)
    {
        var file = new DesignFile(Load(path));
        Warn(file.Design.Warnings);
        var export = file.Placing(() => file.Design.Check().Export(format, options));
        if (output.Text(Given) is { } destination)
        {
            AtomicFile.Write(destination, export.Text);
            Terminal.Note($"Wrote {destination}");
        }
        else if (!PrintsJson)
        {
            Terminal.Output.Write(export.Text);
        }

        foreach (var line in export.Notes.Concat(export.Problems.Select(problem => "Problem: " + problem)))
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
            });
        }

        return ExitCode.Of(status);
    }
}
