using Sqp;

namespace ControlDesign.Files;

/// <summary>Finds the plant among a MAT-file's variables: plain matrices, a model object, or vectors that make a table.</summary>
internal static class MatVariables
{
    private const int MostDepth = 3;

    // The names of a plain model's parts, of which the first stands for it. Only d may be missing.
    private static readonly (string Class, string[] Parts)[] PlainForms =
        [("ss", ["a", "b", "c"]), ("tf", ["num", "den"]), ("zpk", ["z", "p", "k"])];

    public static DataFile Read(OrderedDictionary<string, MatValue> variables, TableOptions options)
    {
        var root = MatValue.Of(MatValue.Structure, variables);
        var (scope, path) = (root, options.Variable?.Split('.') ?? []);
        foreach (var (i, name) in path.Index())
        {
            var (key, value) = scope.Fields.GetAt(DataFormats.Choose([.. scope.Fields.Keys], name, "variable"));
            if (i + 1 == path.Length
                && Array.Find(Plain(scope, ""), plain => plain.Model[key.ToLowerInvariant()] == value) is { Model: { } form })
            {
                return Model(form, options, []);
            }

            scope = value.Content;
        }

        if (scope.Class is not (MatValue.Structure or MatValue.Numeric))
        {
            return Model(scope, options, []);
        }

        var (plains, all) = (Plain(scope, ""), Models(scope, "", 0).ToList());
        var asksForTable = options.NamesValues
            || (options.TimeColumn ?? options.InputColumn ?? options.OutputColumn ?? options.FrequencyColumn) is not null;
        if (all.Count == 0 || asksForTable)
        {
            return Table(scope, options);
        }

        // Of several, only plain matrices or polynomials go without saying.
        var isPlain = plains is [{ Model.Class: not (MatModel.PlainPrefix + "zpk") }, ..];
        var (first, model) = all[isPlain ? 0 : DataFormats.Choose(all.ConvertAll(one => one.Name), null, "variable")];
        var others = ColumnNames.List(all.Skip(1).Select(one => one.Name));
        var warning = $"The plant is the file's plain model that starts with {first}; to take one of {others}, set variable.";
        return Model(model, options, all.Count == 1 ? [] : [warning]);
    }

    private static DataFile Model(MatValue model, TableOptions options, List<string> warnings) =>
        new MatModel(model, options, warnings).Read();

    private static (string Name, MatValue Model)[] Plain(MatValue scope, string prefix)
    {
        KeyValuePair<string, MatValue>[] Named(string part) =>
            [.. scope.Fields.Where(field =>
                field.Key.Equals(part, StringComparison.OrdinalIgnoreCase) && field.Value.Class is MatValue.Numeric or MatValue.Cell)
                .OrderBy(field => field.Key, StringComparer.Ordinal)];

        // Matrices are all in one case, so that a friction b or a distance d is not taken for one.
        var found = new List<(string, MatValue)>();
        foreach (var (kind, parts) in PlainForms)
        {
            foreach (var first in Named(parts[0]))
            {
                var fields = new OrderedDictionary<string, MatValue>();
                foreach (var part in kind == "ss" ? [.. parts, "d"] : parts)
                {
                    var alike = Named(part).Where(field => kind != "ss" || char.IsUpper(field.Key[0]) == char.IsUpper(first.Key[0]));
                    alike.Take(1).ToList().ForEach(field => fields[part] = field.Value);
                }

                Array.ForEach([.. Named("ts"), .. Named("dt")], field => fields.TryAdd(MatModel.PlainSampleTime, field.Value));

                // Small letters are often plain constants, or a filter's coefficients.
                var isLoose = first.Key is "a" or "z" && fields.Values.All(value => value.Count == 1)
                    || (first.Key == "a" && first.Value.Rows != first.Value.Columns);
                found.AddRange(parts.All(fields.ContainsKey) && !isLoose
                    ? [(prefix + first.Key, MatValue.Of(MatModel.PlainPrefix + kind, fields))]
                    : []);
            }
        }

        return [.. found];
    }

    private static IEnumerable<(string Name, MatValue Model)> Models(MatValue scope, string prefix, int depth) =>
        Plain(scope, prefix).Concat(scope.Fields.SelectMany(field =>
            MatModel.Classes.Contains(field.Value.Class) ? [(prefix + field.Key, field.Value)]
            : field.Value.Class == MatValue.Structure && depth < MostDepth ? Models(field.Value, $"{prefix}{field.Key}.", depth + 1)
            : []));

    // One matrix is a table with no headings. Vectors of the commonest length are columns, headed by their names.
    private static DataFile Table(MatValue scope, TableOptions options)
    {
        var vectors = scope.Fields.Where(field => field.Value is { IsVector: true, Count: > 1 }).GroupBy(field => field.Value.Count)
            .MaxBy(group => (group.Count(), group.Key))?.ToList() ?? [];
        if (vectors.Sum(vector => vector.Value.ReadImaginary is null ? 1 : 2) >= 3)
        {
            _ = vectors[0].Value.Count <= MeasuredResponse.MostRows ? 0 : throw DataLimits.TooManyRows();
            return DataFormats.Table([.. vectors.Take(Row.MostCells).SelectMany(vector =>
                Columns(vector.Key, vector.Value, 0, vector.Value.Real.Length))], options);
        }

        var matrix = scope.IsNumeric ? scope : scope.Fields.Values.Where(value => value.Count > 1).ToList() is [var only] ? only : null;
        if (matrix is { Size: [>= 2, >= 2 and <= Row.MostCells], ReadImaginary: null, IsNumeric: true })
        {
            _ = matrix.Rows <= MeasuredResponse.MostRows ? 0 : throw DataLimits.TooManyRows();
            return DataFormats.Table(
                [.. Enumerable.Range(0, matrix.Columns).SelectMany(j => Columns("", matrix, j * matrix.Rows, matrix.Rows))], options);
        }

        var listed = ColumnNames.List(scope.Fields.Select(field => $"{SourceText.Quote(field.Key)} ({field.Value.Class})"));
        throw new InputException(
            listed == "" ? "this holds no model or table" : $"there is no model or table among {listed}",
            "save an ss, tf, zpk or frd object, or A, B, C and D, or num and den, or set variable to a table or a structure of columns");

        static (string, double[])[] Columns(string name, MatValue value, int start, int count) => value.ReadImaginary is null
            ? [(name, value.Real[start..(start + count)])]
            : [(name + " real", value.Real), (name + " imaginary", Array.ConvertAll(value.Values, number => number.Imaginary))];
    }
}
