namespace ControlDesign.Files;

/// <summary>Reads the tables that map constants to values: a plant's <c>vary</c>, and <c>[study]</c>.</summary>
internal static class SweepReader
{
    /// <param name="value">The table.</param>
    /// <param name="scope">The constants that its numbers may use.</param>
    /// <param name="requireCount">Refuses a count of combinations, before the values behind it are made.</param>
    public static List<Sweep> Read(TomlValue value, Scope scope, Action<double> requireCount)
    {
        var (sweeps, combinations) = (new List<Sweep>(), 1.0);
        foreach (var entry in value.AsTable("a table of constants, each with its values").Entries)
        {
            var range = entry.Value.Table;
            range?.Allow(DesignKeys.Range, "a range");
            var count = range is null
                ? entry.Value.AsList("a list, or { from = 1, to = 2, count = 5 }").Count
                : scope.WholeNumber(range.Require("count", "a range", "count = 10"));
            sweeps.Add(entry.Value.Placing(() =>
            {
                requireCount(combinations *= Math.Max(count, 1));
                return range is null
                    ? new(entry.Key, entry.Value.Items!.Select(item => scope.Number(item)))
                    : Range(entry.Key, range, count, scope);
            }));
            _ = scope.Readings.UnitOf(entry);
        }

        return sweeps.Count > 0 ? sweeps : throw value.Error("this names no constant", "add one, as in k = [1, 2, 3]");
    }

    private static Sweep Range(string name, TomlTable range, int count, Scope scope)
    {
        var from = scope.Number(range.Require("from", "a range", "from = 1"));
        var to = scope.Number(range.Require("to", "a range", "to = 2"));
        return range["log"]?.AsBoolean() == true ? Sweep.Logarithmic(name, from, to, count) : Sweep.Linear(name, from, to, count);
    }
}
