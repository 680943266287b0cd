using ControlDesign.Diagrams;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads the names and formulas of a diagram's signals.</summary>
/// <param name="root">The file.</param>
/// <param name="remember">Is told where each formula was written.</param>
internal sealed class SignalReader(TomlTable root, Action<Tf, TomlValue> remember)
{
    private List<TomlValue> Outside => root["inputs"] is { } inputs ? inputs.Items ?? [inputs] : [];

    public static bool IsDiagram(TomlTable root) => root["inputs"] is not null;

    /// <summary>Whether a file has a signal of this name.</summary>
    public static bool Declares(TomlTable root, string name) => IsDiagram(root)
        && (root["inputs"]!.Value.Mentions(name) || Declarations.Tables(root, "plant").Concat(Declarations.Tables(root, "controller"))
            .Any(table => table["outputs"]?.Mentions(name) == true || table["signals"]?.Table?[name] is not null));

    /// <summary>Refuses a key that only a diagram has.</summary>
    public static void RefuseInASingleLoop(TomlTable table, params string[] keys)
    {
        if (table.Entries.Find(entry => keys.Has(entry.Key)) is { } entry)
        {
            throw entry.Error(
                $"'{entry.Key}' belongs to a diagram, and this design is a single loop",
                "put inputs = [...] above the first [table], and name the signals");
        }
    }

    /// <summary>The signals that a key lists, each of which must be known.</summary>
    public static Tf[] Listed(TomlValue list, IReadOnlyCollection<string> known) =>
    [
        .. list.OneOrMore().Select(item =>
            known.Contains(item.AsText()) ? Tf.Signal(item.AsText()) : throw item.Place(DiagramRules.Unknown(item.AsText(), known))),
    ];

    public Tf[] Inputs() => [.. Outside.Select(item => item.Placing(() => Tf.Signal(item.AsText())))];

    /// <summary>Every signal round one plant. A second definition of a name is refused where it stands.</summary>
    public List<string> Names(TomlTable plant, TomlTable controller, Scope scope)
    {
        var listed = Outside.Concat(plant["outputs"]?.OneOrMore() ?? []);
        var defined = listed.Select(item => new TomlEntry(item.AsText(), item.Offset, item)).Concat(Formulas(plant))
            .Concat(Formulas(controller));
        var names = new List<string>();
        foreach (var entry in defined.OrderBy(entry => entry.KeyOffset))
        {
            if (names.Contains(entry.Key))
            {
                throw entry.Error(DiagramRules.DefinedTwice(entry.Key), "rename one, or write their sum as one formula");
            }

            if (entry.Key == (root["sample_time"] is null ? "s" : "z") || entry.Key == "s")
            {
                throw entry.Error($"the name '{entry.Key}' is reserved in a design file", $"choose another, such as {entry.Key}1");
            }

            scope.RequireFreeName(entry);
            names.Add(entry.Key);
        }

        return names;
    }

    /// <summary>The plant with its table's <c>inputs</c>, <c>outputs</c> and <c>signals</c>.</summary>
    public Plant Wire(Plant? model, TomlTable table, Scope scope, List<string> names)
    {
        if (model is null)
        {
            return Plant.FromSignals(Read(table, scope, names));
        }

        const string Owner = "a plant in a diagram";
        var (inputs, outputs) = (table.Require("inputs", Owner, "inputs = [\"u\"]"), table.Require("outputs", Owner, "outputs = [\"y\"]"));
        try
        {
            return model.Wired(Listed(inputs, names), Listed(outputs, names)).WithSignals(Read(table, scope, names));
        }
        catch (InputException error)
        {
            throw table.Place(error);
        }
    }

    /// <summary>The formulas under a table's <c>signals</c>.</summary>
    public List<(Tf Signal, Tf Formula)> Read(TomlTable table, Scope scope, IReadOnlyCollection<string> names) =>
    [
        .. Formulas(table).Select(entry => entry.Value.Placing(() =>
        {
            var definition = (Tf.Signal(entry.Key), Formula: new TfBinder(scope) { Signals = names }.Formula(entry.Value));
            _ = Systems.SignalFormula.Of(definition);
            remember(definition.Formula, entry.Value);
            return definition;
        })),
    ];

    private static List<TomlEntry> Formulas(TomlTable table) =>
        table["signals"]?.AsTable("a table of formulas, such as [controller.signals]").Entries ?? [];
}
