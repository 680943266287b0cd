using System.Text.Json;
using ControlDesign.Cli.Output;
using Sqp;

namespace ControlDesign.Cli.Commands;

/// <summary>What <c>tune</c> and <c>check</c> share.</summary>
internal abstract class DesignCommand(string name, string description, Terminal terminal) : FileCommand(name, description, terminal, true)
{
    protected override void Prepare()
    {
    }

    protected void RequireOneFileFor(Flag flag)
    {
        if (flag.Text(Given) is not null && Paths.Length > 1)
        {
            throw new InputException($"{flag.Name} takes one design at a time", "run the command once for each file");
        }
    }

    protected int Print(string path, DesignResult result, string effort, Action<Utf8JsonWriter> writeRun)
    {
        if (PrintsJson)
        {
            PrintJson(path, result.Status, result.Message, json => DesignJson.Write(json, result, writeRun));
        }
        else
        {
            DesignView.Show(new(Terminal), path, result, effort);
        }

        return ExitCode.Of(result.Status);
    }
}
