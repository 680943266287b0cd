using System.Globalization;
using ControlDesign.Studies;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Reads a design file's plants, one for each combination of each table's <c>vary</c>.</summary>
/// <param name="constants">The file's constants.</param>
/// <param name="swept">The values that a study gives some of them.</param>
/// <param name="data">The file's tables.</param>
/// <param name="sampleTime">The loop's.</param>
/// <param name="complete">Adds what a plant may name to its constants.</param>
/// <param name="wire">In a diagram, joins a table's model, if it has one, to its signals; null for a single loop.</param>
internal sealed class PlantReader(
    Constants constants,
    IReadOnlyDictionary<string, double> swept,
    DataTables data,
    Func<double?> sampleTime,
    Func<Scope, Scope> complete,
    Func<Plant?, TomlTable, Scope, Plant>? wire)
{
    // Two gigabytes of matrices.
    private const double MostEntries = 250e6;

    private readonly List<(Plant Plant, TomlValue Place)> plants = [];

    /// <summary>Each plant with a name, and the value that defines it.</summary>
    public List<(Plant Plant, TomlValue Place)> Read(List<TomlTable> tables, Scope nominal)
    {
        // All counts are known before any plant is built, so that the limit is met at once.
        var count = 0;
        var grids = tables.ConvertAll(table =>
        {
            table.Allow(DesignKeys.Plant, "a plant", DesignKeys.TopLevelValues);
            var grid = table["vary"] is { } vary
                ? new Grid(SweepReader.Read(vary, nominal, more => RequireCount(count + more, table)))
                : null;
            RequireCount(count += grid?.Count ?? 1, table);
            return grid;
        });
        for (var i = 0; i < tables.Count; i++)
        {
            var (table, name) = (tables[i], tables[i]["name"]?.AsText());
            var form = FormOf(table);
            if (grids[i] is { } grid)
            {
                AddVaried(table, form, grid, nominal, name ?? (tables.Count > 1 ? Invariant($"plant {i + 1}") : null));
            }
            else
            {
                plants.Add(
                    (Build(table, form, nominal).Named(name ?? "plant " + (i + 1).ToString(CultureInfo.InvariantCulture)), form.Value));
            }
        }

        return plants;
    }

    private static void RequireCount(double count, TomlTable table)
    {
        if (count > CountLimit.Plants.Most)
        {
            throw table.Place(new InputException(CountLimit.Plants.Cause).About("vary"));
        }
    }

    private TomlEntry FormOf(TomlTable table)
    {
        SignalReader.RefuseInASingleLoop(table, wire is null ? DesignKeys.Wiring : []);
        var form = ListedSystem.FormOf(table, "tf", "a", "data") ?? table.Find("signals")
            ?? throw table.Error(
                "a plant needs 'tf', or 'num' and 'den', or 'zeros', 'poles' and 'gain', or 'a', 'b' and 'c', or 'data'"
                    + (wire is null ? "" : ", or [plant.signals]"),
                    "add tf = \"1/(s + 1)\"");
        foreach (var entry in table.Entries)
        {
            if (wire is not null && entry.Key is "controls" or "measurements")
            {
                throw entry.Error($"a diagram's plant has no '{entry.Key}'", "name its inputs and outputs");
            }

            if (form.Key == "signals" && entry.Key is "inputs" or "outputs" or "unstable_poles")
            {
                throw entry.Error($"'{entry.Key}' belongs to a plant given by 'tf', 'a' or 'data'", "remove it");
            }

            var owner = ListedSystem.Keys.Has(form.Key) && ListedSystem.Timing.Has(entry.Key) ? form.Key
                : DesignKeys.StateSpace.Has(entry.Key) ? "a"
                : DataTables.Keys.Has(entry.Key) ? "data"
                : form.Key;
            if (owner != form.Key)
            {
                throw entry.Error(
                    $"'{entry.Key}' belongs to a plant given by '{owner}', not by '{form.Key}'",
                    entry.Key == "delay" && form.Key == "tf" ? "multiply the formula by exp(-delay*s)" : "remove it");
            }
        }

        return form.Key == "a" && table.Find("unstable_poles") is { } count
            ? throw count.Error("the poles of a state-space plant are computed", "remove 'unstable_poles'")
            : form;
    }

    private static Plant StateSpace(TomlTable table, Scope scope)
    {
        var isDiscrete = table["discrete"]?.AsBoolean() ?? false;

        // Numbers stay numbers where they can, since a plant may have a million of them.
        if (!scope.Names.Any(name => name.Value.Variables().Any(variable => variable is RangedValue)
            && DesignKeys.StateSpace.Any(key => table[key]?.Mentions(name.Key) == true)))
        {
            var (a, b, c, d) = Matrices(table, entry => scope.Number(entry));
            var delay = table["delay"] is { } seconds ? scope.Number(seconds, Units.Time) : 0;
            return Plant.FromMatrices(new StateSpaceMatrices(a, b, c, d ?? new double[c.GetLength(0), b.GetLength(1)], delay, isDiscrete));
        }

        var formulas = Matrices(table, entry => scope.Formula(entry));
        return Plant.FromRangedStateSpace(
            formulas.A, formulas.B, formulas.C, formulas.D, table["delay"] is { } lag ? scope.Formula(lag, Units.Time) : null, isDiscrete);
    }

    private static (T[,] A, T[,] B, T[,] C, T[,]? D) Matrices<T>(TomlTable table, Func<TomlValue, T> read)
    {
        var a = Matrix(table.Require("a", "a state-space plant", "a = [[-1]]"), read, flatIsRow: true);
        var b = Matrix(table.Require("b", "a state-space plant", "b = [[1]]"), read, flatIsRow: a.Length == 1);
        var c = Matrix(table.Require("c", "a state-space plant", "c = [[1]]"), read, flatIsRow: a.Length > 1);
        return (a, b, c, table["d"] is { } given && given is not { IsNumber: true, Number: 0 } ? Matrix(given, read, c.GetLength(0) == 1)
            : null);
    }

    // A lone number or a flat list is taken where only one shape could fit.
    public static T[,] Matrix<T>(TomlValue value, Func<TomlValue, T> read, bool flatIsRow)
    {
        var rows = value.OneOrMore();
        rows = rows[0].Items is null && flatIsRow ? [value] : rows;
        var width = rows[0].OneOrMore().Count;
        var matrix = new T[rows.Count, width];
        for (var i = 0; i < rows.Count; i++)
        {
            var row = rows[i].OneOrMore();
            if (row.Count != width)
            {
                throw rows[i].Error(Invariant($"this row has {row.Count} entries, but the first has {width}"));
            }

            for (var j = 0; j < width; j++)
            {
                matrix[i, j] = read(row[j]);
            }
        }

        return matrix;
    }

    private void AddVaried(TomlTable table, TomlEntry form, Grid grid, Scope nominal, string? family)
    {
        foreach (var entry in table.EntriesOf("vary"))
        {
            constants.RequireUse(entry, table, "the plant");
        }

        if (form.Key == "a" && Math.Pow(form.Value.Items?.Count ?? 1, 2) * grid.Count > MostEntries)
        {
            throw form.Error(Invariant($"these plants' matrices pass the limit of {MostEntries:N0} entries in all"), "vary fewer values");
        }

        var empty = constants.EmptyBeside(nominal);
        var texts = grid.Sweeps.ToDictionary(
            sweep => sweep.Name, sweep => PlantLabels.Of(sweep, constants.Readings.NotationOf(table["vary"]!.Value.Table![sweep.Name])));
        string NameOf(string label) => family is null ? label : $"{family} ({label})";

        for (var i = 0; i < grid.Count; i++)
        {
            var (replaced, values) = (new Dictionary<string, double>(swept), grid[i]);
            foreach (var (name, value) in values)
            {
                replaced[name] = value;
            }

            var label = string.Join(", ", values.Select(one => $"{one.Key}={texts[one.Key][one.Value]}"));
            var full = string.Join(", ", values.Select(one => Invariant($"{one.Key}={one.Value}")));
            try
            {
                var plant = Build(table, form, constants.Evaluate(empty.Nested(), replaced));
                plants.Add((plant.Labelled(NameOf(label), NameOf(full), family), form.Value));
            }
            catch (InputException error) when (i > 0)
            {
                throw new InputException($"{error.Cause} where {label}", error.Suggestion).At(error.File, error.Line, error.Column);
            }
        }
    }

    private Plant Build(TomlTable table, TomlEntry form, Scope ofConstants)
    {
        var scope = complete(ofConstants);
        return wire is null ? Model(table, form, scope) : wire(form.Key == "signals" ? null : Model(table, form, scope), table, scope);
    }

    private Plant Model(TomlTable table, TomlEntry form, Scope scope)
    {
        int? Count(string key, int least) => table[key] is not { } value ? null
            : scope.WholeNumber(value) is var count && count >= least && count <= Tf.MostStates ? count
            : throw value.Error(Invariant($"'{key}' must be from {least} to {Tf.MostStates:N0}"));

        Plant plant;
        try
        {
            plant = form.Key switch
            {
                "tf" => Plant.FromTunedTf(new TfBinder(scope).Matrix(form.Value), Count("unstable_poles", 0) ?? 0),
                "a" => StateSpace(table, scope),
                "data" => data.PlantOf(table, scope, Count("unstable_poles", 0) ?? 0),
                _ => Plant.FromTunedTf(new ListedSystem(table, scope).Read(sampleTime(), false), Count("unstable_poles", 0) ?? 0),
            };
        }
        catch (InputException error)
        {
            throw error.Subject is string ? table.Place(error) : form.Value.Place(error);
        }

        return (table["controls"] ?? table["measurements"]) is { } place
            ? place.Placing(() => plant.Partitioned(Count("controls", 1) ?? plant.Inputs, Count("measurements", 1) ?? plant.Outputs))
            : plant;
    }
}
