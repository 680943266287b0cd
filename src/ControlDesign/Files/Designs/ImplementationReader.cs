using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads a file's <c>[implementation]</c>.</summary>
internal static class ImplementationReader
{
    public const string Table = "implementation";

    public static readonly string[] Keys = ["sample_time", "delay", "method", "prewarp"];

    /// <summary>Where a file gives its sample time, whether its controller is in z or in s.</summary>
    public static TomlValue? SampleTimeOf(TomlTable root) => root["sample_time"] ?? root[Table]?.Table?["sample_time"];

    public static Implementation? Read(TomlTable root, Scope scope)
    {
        if (root[Table]?.AsTable($"a table, headed [{Table}]") is not { } table)
        {
            return null;
        }

        table.Allow(Keys, "the implementation", DesignKeys.TopLevelValues);
        if (root.Find("sample_time") is { } own)
        {
            throw own.Error(
                $"a design with its own sample_time is discrete already, and has no [{Table}]",
                "remove this line and write the controller in s, or write the delay as 1/z");
        }

        var seconds = table.Require("sample_time", "the implementation", "sample_time = \"1 ms\"");
        try
        {
            return new Implementation(scope.Number(seconds, Units.Time))
            {
                Delay = table["delay"] is { } delay ? scope.Number(delay, Units.Time) : 0,
                Method = (Discretisation)(table["method"]?.AsChoice(Implementation.Methods, "method of discretisation") ?? 0),
                Prewarp = table["prewarp"] is { } at ? at.Placing(() => (Frequency?)scope.Number(at, Units.Frequency)) : null,
            }.Validated();
        }
        catch (InputException error)
        {
            throw table.Place(error);
        }
    }
}
