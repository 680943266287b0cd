using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads a file's <c>[uncertain]</c> and <c>[schedule]</c>. Each range is read once, and then shared by every plant.</summary>
internal sealed class RangeReader(TomlTable root)
{
    public static readonly string[] Tables = ["uncertain", "schedule"];
    public static readonly string[] Keys = ["min", "max", "nominal"];

    private const string Forms = "a range, such as \"2.5 +- 20%\" or { min = 2, max = 3 }";

    private static readonly string[] Signs = ["+/-", "+-", "±"];

    private readonly Dictionary<TomlEntry, RangedValue> known = [];
    private readonly (TomlEntry Entry, bool IsScheduled)[] entries = (root["uncertain"] ?? root["schedule"]) is null
        ? []
        : [.. Tables.SelectMany(root.EntriesOf, (table, entry) => (entry, table == "schedule"))];

    /// <summary>The ranges in the file's order, once a scope has had them all.</summary>
    public RangedValue[] All => Array.ConvertAll(entries, at => known[at.Entry]);

    public string[] Warnings => entries.Length == 0 ? [] : [.. entries
        .Where(at => !root.Entries.Any(part => !Tables.Contains(part.Key) && part.Key != "title" && part.Value.Mentions(at.Entry.Key)))
        .Select(at => $"The range {at.Entry.Key} is not used anywhere.")];

    /// <summary>
    /// Adds to a scope the ranges that a value names, or all of them. Their ends may use the constants that it has so far.
    /// </summary>
    public void AddTo(Scope scope, TomlValue? user)
    {
        foreach (var (entry, isScheduled) in entries)
        {
            if (user?.Mentions(entry.Key) != false
                && !(known.TryGetValue(entry, out var range) && scope.Names.GetValueOrDefault(entry.Key) == range))
            {
                Declarations.RefuseCaptured(entry, root, DesignKeys.TopLevelValues);
                Constants.RequireFreeName(entry, scope);
                if (known.Count == Design.MostRanges && range is null)
                {
                    throw entry.Error(FormattableString.Invariant($"this passes the limit of {Design.MostRanges} ranges"));
                }

                scope.Set(entry.Key, known[entry] = range ?? Read(entry, scope, isScheduled));
            }
        }
    }

    private static RangedValue Read(TomlEntry entry, Scope scope, bool isScheduled)
    {
        var (value, table) = (entry.Value, entry.Value.Table);
        table?.Allow(Keys, $"the range of {entry.Key}");
        var (min, max, nominal) = table is null ? Spread(value, scope) : (
            scope.Number(table.Require("min", $"the range of {entry.Key}", "min = 1")),
            scope.Number(table.Require("max", $"the range of {entry.Key}", "max = 2")),
            table["nominal"] is { } given ? scope.Number(given) : (double?)null);
        try
        {
            var range = isScheduled
                ? RangedValue.Scheduled(entry.Key, min, max, nominal)
                : RangedValue.Uncertain(entry.Key, min, max, nominal);
            range.Notation = scope.Readings.UnitOf(entry) ?? scope.Readings.NotationOf(value);
            return range;
        }
        catch (InputException error)
        {
            throw table is null ? value.Place(error) : table.Place(error);
        }
    }

    private static (double Min, double Max, double? Nominal) Spread(TomlValue value, Scope scope)
    {
        var text = value.Text ?? throw value.Expected(Forms);
        var sign = Array.Find(Signs, text.Contains)
            ?? throw value.Error($"this must be {Forms}", "a value with no spread belongs under [constants]");
        var at = text.IndexOf(sign, StringComparison.Ordinal);
        var reach = text[(at + sign.Length)..].TrimEnd();
        TomlValue left = new(value.Source, value.Offset, value.Length, text[..at].TrimEnd());
        TomlValue right = new(value.Source, value.Offset + at + sign.Length, 0, reach.TrimEnd('%').Trim());
        var (middle, spread, notations) = (scope.Number(left), scope.Number(right), scope.Readings.Notations);
        var (own, other) = (notations.GetValueOrDefault(left.Offset), notations.GetValueOrDefault(right.Offset));
        if (!reach.EndsWith('%') && own is not null
            && (other is null || (own.Symbol != "" && other.Symbol != "" && other.Unit.Dimension != own.Unit.Dimension)))
        {
            throw value.Error("the spread needs the value's own unit, or %", "write it as in \"22 uH +- 2 uH\"");
        }

        // A spread in decibels is a factor.
        (var low, var high) = reach.EndsWith('%') ? (middle - Math.Abs(middle) * spread / 100, middle + Math.Abs(middle) * spread / 100)
            : reach.EndsWith("dB", StringComparison.Ordinal)
            ? (Math.Min(middle / spread, middle * spread), Math.Max(middle / spread, middle * spread))
            : (middle - spread, middle + spread);
        return spread >= 0 ? (low, high, middle) : throw value.Error("a spread cannot be negative");
    }
}
