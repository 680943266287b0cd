using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Points out names in a design file that may not mean what its writer took them to.</summary>
internal static class NameWarnings
{
    public static string[] Of(TomlTable root, Readings readings)
    {
        string[] ofPlants = Declarations.Tables(root, "plant").Exists(plant => plant["vary"] is not null)
            ? [.. Varied(root, readings)]
            : [];
        return readings.Notations.Count == 0 ? ofPlants : [.. ofPlants, .. Shadowing(root, readings), .. Angles(root, readings)];
    }

    private static IEnumerable<string> Varied(TomlTable root, Readings readings)
    {
        var varied = Declarations.Tables(root, "plant").SelectMany(plant => plant.EntriesOf("vary")).Select(entry => entry.Key);
        foreach (var name in varied.Distinct())
        {
            HashSet<string> changed = [name];
            foreach (var entry in root.EntriesOf("constants").Concat(root.EntriesOf("define")))
            {
                changed.UnionWith(changed.Overlaps(readings.NamesIn(entry.Value)) ? [entry.Key] : []);
            }

            string?[] users =
            [
                changed.Overlaps(readings.NamesIn(root["controller"])) ? "the controller" : null,
                Declarations.Tables(root, "spec").Exists(spec => Uses(spec, changed)) ? "the specs" : null,
                root["objective"]?.Table is { } objective && Uses(objective, changed) ? "the objective" : null,
            ];
            if (users.OfType<string>().ToList() is [_, ..] found)
            {
                yield return $"{name} varies only inside the plant: in {Results.Sentences.List(found)} it keeps its value under "
                    + "[constants] for every plant. A value that the controller measures and follows belongs under [schedule].";
            }
        }

        // Where a response is wanted, the letter of one is no constant.
        bool Uses(TomlTable table, HashSet<string> names) => table.Entries.Any(entry =>
            names.Overlaps(readings.NamesIn(entry.Value).Except(WantsResponses(table, entry.Key) ? TfBinder.ResponseNames : [])));

        bool WantsResponses(TomlTable table, string key) =>
            key is "of" or "require" or "minimize" or "maximize" && !SignalReader.IsDiagram(root) && table["type"]?.Text != "constraint";
    }

    // Beside "22 nF", "10k" looks like ten thousand, but is a product where k is declared.
    private static IEnumerable<string> Shadowing(TomlTable root, Readings readings)
    {
        foreach (var (value, syntax, _) in readings.Formulas.Values)
        {
            if (syntax is ChainSyntax { First: NumberSyntax, Links: [{ Operand: NameSyntax word } link] } && link.Offset == word.Offset
                && (Unit.PowerOf(word.Name) is not null || Unit.Split(word.Name) is not null)
                && Declarations.Declares(root, word.Name, null))
            {
                yield return Invariant($"On line {value.Source.LineAt(value.Offset)}, {SourceText.Quote(value.Text)} is a multiple of ")
                    + $"the declared {word.Name}, and has no prefix or unit; write * to say so, or rename {word.Name}.";
            }
        }
    }

    private static IEnumerable<string> Angles(TomlTable root, Readings readings) => readings.Formulas.Values
        .SelectMany(formula => Readings.Nodes(formula.Syntax))
        .Select(node => node is CallSyntax { Name: "sin" or "cos" or "tan", Argument: NameSyntax angle } ? angle.Name : "")
        .Distinct()
        .Where(name => readings.NotationOf(root["constants"]?.Table?[name] ?? root["parameters"]?.Table?[name]
            ?? root["uncertain"]?.Table?[name] ?? root["schedule"]?.Table?[name])
            is { Unit.Dimension: Unit.Angle })
        .Select(name => $"{name} is in degrees, but sin, cos and tan take radians; write {name}*pi/180.");
}
