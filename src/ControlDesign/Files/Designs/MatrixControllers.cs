using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads a controller that is given in state space, and the presets that take their size from the plant.</summary>
internal static class MatrixControllers
{
    public static readonly string[] Keys = ["a", "b", "c", "d", "order", "structure"];

    /// <summary>In the order of <see cref="ControllerStructure"/>.</summary>
    public static readonly string[] Structures = ["diagonal", "full"];

    /// <summary>Null unless the controller is such a preset. A key that its form has no use for is refused.</summary>
    public static MatrixPreset? PresetOf(TomlTable table, TomlEntry form, Plant plant, Scope scope)
    {
        var type = form.Key == "type" ? DesignKeys.Presets[form.Value.AsChoice(DesignKeys.Presets, "type of controller")] : null;
        string[] own = form.Key == "a" ? Keys[..4] : type switch { "state-space" => ["order"], "pi" or "pid" => ["structure"], _ => [] };
        if (table.Entries.Find(entry => (Keys.Has(entry.Key) && !own.Has(entry.Key))
            || (form.Key == "a" && entry.Key == "delay")) is { } stray)
        {
            throw stray.Error($"a controller {(type is null ? $"given by '{form.Key}'" : $"of type \"{type}\"")} has no '{stray.Key}'");
        }

        var structure = (ControllerStructure)(table["structure"]?.AsChoice(Structures, "structure") ?? 0);
        return type switch
        {
            "gain" => MatrixPreset.Gain,
            "state-space" when table.Require("order", "a state-space preset", "order = 2") is var order =>
                order.Placing(() => MatrixPreset.StateSpace(scope.WholeNumber(order))),
            _ when plant is { Controls: 1, Measurements: 1 } => null,
            "pi" => MatrixPreset.Pi(structure),
            "pid" => MatrixPreset.Pid(structure),
            _ => null,
        };
    }

    public static Tf StateSpace(TomlTable table, Scope scope, double? sampleTime)
    {
        var discrete = table["discrete"]?.AsBoolean() ?? sampleTime is not null;
        var a = Read("a", flatIsRow: true);
        var (b, c) = (Read("b", flatIsRow: a.Length == 1), Read("c", flatIsRow: a.Length > 1));
        var d = table["d"] is null or { IsNumber: true, Number: 0 } ? null : Read("d", flatIsRow: c.GetLength(0) == 1);
        try
        {
            return Tf.FromStateSpace(a, b, c, d, discrete);
        }
        catch (InputException error)
        {
            throw (table[error.Subject as string ?? "a"] ?? table["a"]!.Value).Place(error);
        }

        Expression[,] Read(string key, bool flatIsRow) =>
            PlantReader.Matrix(table.Require(key, "a state-space controller", $"{key} = [[1]]"), entry => scope.Formula(entry), flatIsRow);
    }
}
