using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The parts that design files and problem files write alike.</summary>
internal static class Declarations
{
    public const int Format = 1;

    public static readonly string[] UnknownKeys = ["start", "min", "max"];
    public static readonly string[] ObjectiveKeys = ["minimize", "maximize"];

    private static readonly string[] NameTables = ["constants", "parameters", "variables", "define", "study", "uncertain", "schedule"];

    public static void RequireKnownFormat(TomlTable root)
    {
        if (root["format"] is { } format && !(format.IsNumber && format.Number == Format))
        {
            throw format.Error(
                Invariant($"this version reads format {Format} only"), Invariant($"write format = {Format}, or update the program"));
        }
    }

    /// <summary>
    /// A start alone, or a table of start and bounds. What it leaves out comes from <paramref name="preset"/>, if there is one.
    /// </summary>
    public static T Unknown<T>(
        TomlEntry entry, Scope scope, Func<string, double, double, double, T> create, Variable? preset = null, string[]? keys = null)
        where T : Variable
    {
        var table = entry.Value.Items is null
            ? entry.Value.Table
            : throw entry.Value.Expected("a start, or { start = 1, min = 0, max = 10 }");
        table?.Allow(keys ?? UnknownKeys, SourceText.Quote(entry.Key));
        double? min = table?["min"] is { } low ? scope.NumberOrInfinity(low) : null;
        double? max = table?["max"] is { } high ? scope.NumberOrInfinity(high) : null;
        var start = table is null ? scope.Number(entry.Value)
            : preset is not null && table["start"] is null
                ? Math.Max(min ?? double.MinValue, Math.Min(preset.Start, max ?? double.MaxValue))
            : scope.Number(table.Require("start", SourceText.Quote(entry.Key), "start = 1"));
        return (table?["min"] ?? entry.Value).Placing(() =>
            create(entry.Key, start, min ?? LowerBound(preset?.Min, start), max ?? -LowerBound(-preset?.Max, -start)));
    }

    /// <summary>Refuses a top-level key written below a heading, where it would silently declare a name.</summary>
    public static void RefuseCaptured(TomlEntry entry, TomlTable root, string[] topLevel)
    {
        if ((topLevel.Has(entry.Key) || entry is { Key: "inputs", Value.Items: not null }) && root[entry.Key] is null)
        {
            throw entry.Error($"'{entry.Key}' has fallen inside a table", "move it above the first [table]");
        }
    }

    /// <summary>The tables headed <c>[[key]]</c>, or the one headed <c>[key]</c>.</summary>
    public static List<TomlTable> Tables(TomlTable root, string key)
    {
        var tables = new List<TomlTable>();
        if (root[key] is { } value)
        {
            foreach (var item in value.Items ?? [value])
            {
                tables.Add(item.AsTable($"a table, headed [[{key}]]"));
            }
        }

        return tables;
    }

    /// <summary>Whether a file declares a name anywhere but at <paramref name="except"/>: a value cannot be a formula of itself.</summary>
    public static bool Declares(TomlTable root, string name, TomlValue? except)
    {
        var plants = root["plant"] is { } plant ? plant.Items ?? [plant] : [];
        return plants.Select(one => one.Table?["vary"]).Concat(NameTables.Select(key => root[key])).Any(table =>
            table?.Table?[name] is { } value && !Readings.Strings(value).Any(text => text.Offset == except?.Offset));
    }

    // A preset's bound gives way to the user's start, but a time constant or a corner stays positive.
    private static double LowerBound(double? preset, double start) =>
        preset <= start ? preset.Value : preset is not null && start > 0 ? start / 2 : double.NegativeInfinity;
}
