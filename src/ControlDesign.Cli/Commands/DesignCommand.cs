using System.CommandLine;
using System.Text.Json;
using ControlDesign.Cli.Output;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

/// <summary>What <c>tune</c> and <c>check</c> share: printing each result, and drawing them all at the end.</summary>
internal abstract class DesignCommand : FileCommand
{
    private readonly Flag sampleTime;
    private readonly Flag report;
    private readonly Flag figures;
    private readonly Flag figureFormat;
    private readonly Flag map;
    private readonly Option<bool> verbose = Flag.Switch("--verbose", "Show every limit and plant, not only what binds.");
    private readonly List<DesignResult> drawn = [];
    private FigureFormat format;
    private double? seconds;

    protected DesignCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal, takesSeveral: true)
    {
        sampleTime = new(this, "--sample-time", "TS", "Take a continuous controller as it will run at this sample time.");
        report = new(this, "--report", "R.html", "Write one self-contained report of all the files.");
        figures = new(this, "--figures", "DIR", "Save the report's figures in a folder.");
        figureFormat = new(this, "--figure-format", "svg|png", "The format of the saved figures; svg unless given.");
        map = new(this, "--map", "P,Q", "Add a map of the plane of these two parameters to the report and the figures.");
        Add(verbose);
    }

    protected override void Prepare()
    {
        seconds = sampleTime.PositiveNumber(Given, Units.Time);
        RefuseOverwritingInput(report);
        RequireOneFileFor(figures);
        format = (FigureFormat)(figureFormat.Choice(Given, ["svg", "png"]) ?? 0);
        if (figureFormat.Text(Given) is not null && figures.Text(Given) is null)
        {
            throw new InputException("--figure-format needs --figures", "add --figures DIR");
        }

        if (map.Text(Given) is { } pair && (pair.Split(',').Length != 2 || (report.Text(Given) ?? figures.Text(Given)) is null))
        {
            throw new InputException("--map needs two parameters, and a report or figures", "write --map kp,ki --report R.html");
        }
    }

    protected DesignFile Open(TomlTable root) => DesignFile.At(root, seconds);

    protected void RequireOneFileFor(Flag flag)
    {
        if (flag.Text(Given) is not null && Paths.Length > 1)
        {
            throw new InputException($"{flag.Name} takes one design at a time", "run the command once for each file");
        }
    }

    protected int Print(string path, DesignResult result, string effort, Action<Utf8JsonWriter> writeRun)
    {
        result = map.Text(Given)?.Split(',', StringSplitOptions.TrimEntries) is [var across, var up]
            ? result.WithMapOf(across, up)
            : result;
        var shown = result.Deadline.Binds ? result.AnalysedInTime() : result;
        if (PrintsJson)
        {
            PrintJson(path, result.Status, result.Message, json => DesignJson.Write(json, shown, writeRun));
        }
        else
        {
            DesignView.Show(new(Terminal), path, shown, effort, Given.GetValue(verbose));
        }

        if ((report.Text(Given) ?? figures.Text(Given)) is not null)
        {
            drawn.Add(result);
        }

        return ExitCode.Of(result.Status);
    }

    protected override IEnumerable<Action> Outputs()
    {
        if (drawn.Count > 0 && report.Text(Given) is { } path)
        {
            yield return () =>
            {
                drawn.WriteReport(path);
                Terminal.Note($"Wrote {path}");
            };
        }

        if (drawn.Count > 0 && figures.Text(Given) is { } folder)
        {
            yield return () => Terminal.Note($"Wrote {Words.Count(drawn[0].SaveFigures(folder, format).Count, "figure")} to {folder}");
        }
    }
}
