using System.Buffers;
using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>
/// Reads the text that Octave's <c>save</c> writes by default: lines such as "# rows: 2", each group followed by its data.
/// </summary>
internal sealed class OctaveText(SourceText source)
{
    private const string Gaps = " \t\r\n(),";
    private static readonly SearchValues<char> GapSearch = SearchValues.Create(Gaps);

    private readonly DataLimits limits = new();
    private readonly string text = source.Text;
    private int at;

    private ReadOnlySpan<char> Line => text.AsSpan(at..Row.LineEnd(text, at)).Trim();

    public static bool Is(string text) =>
        (text.StartsWith("# Created by Octave", StringComparison.Ordinal) || text.StartsWith("# name: ", StringComparison.Ordinal))
        && text.AsSpan(0, Math.Min(text.Length, 1000)).IndexOf("\n# type: ") >= 0;

    public static OrderedDictionary<string, MatValue> Read(SourceText source)
    {
        var (file, variables) = (new OctaveText(source), new OrderedDictionary<string, MatValue>());
        while (file.Next(0) is var (name, value))
        {
            variables[name] = value;
        }

        return variables;
    }

    private Sqp.InputException Damaged(string how) => source.Place(DataLimits.Damaged("Octave file", how), at);

    private void Advance() => at = Math.Min(text.Length, Row.LineEnd(text, at) + 1);

    private string? Header(string key)
    {
        var value = Line.StartsWith($"# {key}:") ? Line[(key.Length + 3)..].Trim().ToString() : null;
        at = value is null ? at : Math.Min(text.Length, Row.LineEnd(text, at) + 1);
        return value;
    }

    private int Count(string key) =>
        ColumnNames.WholeNumber(Header(key)) is >= 0 and var count ? count : throw Damaged($"'# {key}:' and a count are missing here");

    private (string Name, MatValue Value)? Next(int depth)
    {
        while (at < text.Length && !Line.StartsWith("# name:"))
        {
            Advance();
        }

        limits.Count(1);
        return Header("name") is { } name ? (name, Value((Header("type") ?? "").Replace("global ", ""), DataLimits.Deeper(depth))) : null;
    }

    private List<(string Name, MatValue Value)> Several(double count, int depth) =>
        [.. Enumerable.Range(0, (int)Math.Min(count, int.MaxValue)).Select(_ => Next(depth) ?? throw Damaged("it ends within a variable"))];

    private MatValue Value(string type, int depth)
    {
        var isComplex = type.Contains("complex", StringComparison.Ordinal);
        if (type is "class" or "struct" or "scalar struct")
        {
            // An object or an array of structures has a cell array for each field.
            var name = Header("classname") ?? MatValue.Structure;
            var (size, fields) = (Line.StartsWith("# ndims") ? Size().Size : [1, 1], new OrderedDictionary<string, MatValue>());
            Several(Count("length"), depth).ForEach(field =>
                fields[field.Name] = type == "scalar struct" ? field.Value : field.Value.Content);
            return new(name, size) { ReadFields = () => fields };
        }

        if (type == "cell" && Size().Size is var shape)
        {
            MatValue[] items = [.. Several(new MatValue(type, shape).Count, depth).Select(item => item.Value)];
            return new(MatValue.Cell, shape) { ReadItems = () => items };
        }

        return type.Split(' ') switch
        {
            [.., "string" or "sq_string" or "null_string" or "null_sq_string"] => Characters(),
            ["range" or "double_range"] => Range(),
            [.., "scalar"] or ["bool"] => Matrix([1, 1], isComplex, 1, i => i),
            ["sparse", "matrix"] => Sparse(),
            [.., "diagonal", "matrix"] when Size().Size is var size => Matrix(size, isComplex, size.Min(), i => i * (size[0] + 1)),
            [not ("sparse" or "permutation"), .., "matrix"] or ["matrix" or "null_matrix"] when Size() is var (size, isByRows) =>
                Matrix(size, isComplex, null, i => isByRows ? i % size[1] * size[0] + i / size[1] : i),
            _ => Other(type, depth),
        };
    }

    // An anonymous function is followed by the variables that it captured, which are not the file's own.
    private MatValue Other(string type, int depth)
    {
        while (at < text.Length && !Line.StartsWith("# name:") && !Line.StartsWith("# length:"))
        {
            Advance();
        }

        Several(Line.StartsWith("# length:") ? Count("length") : 0, depth);
        return new(type, [1, 1]);
    }

    private (int[] Size, bool IsByRows) Size()
    {
        if (!Line.StartsWith("# ndims"))
        {
            return ([Count("rows"), Count("columns")], true);
        }

        var lengths = Numbers(Count("ndims"));
        return lengths.Length is >= 2 and <= DataLimits.MostNesting && lengths.All(length => length is >= 0 and <= int.MaxValue)
            ? (Array.ConvertAll(lengths, length => (int)length), false)
            : throw Damaged("an array has no size");
    }

    private MatValue Characters()
    {
        var rows = new List<string>();
        for (var count = Line.StartsWith("# elements") ? Count("elements") : 0; count > 0; count--)
        {
            var length = Math.Min(Count("length"), Row.LineEnd(text, at) - at);
            rows.Add(text.Substring(at, Math.Min(length, text.Length - at)));
            while (at < text.Length && !Line.StartsWith("# length:") && !Line.StartsWith("# name:"))
            {
                Advance();
            }
        }

        int[] size = [rows.Count, rows.FirstOrDefault()?.Length ?? 0];
        return new(MatValue.Characters, size) { ReadReal = () => [.. string.Concat(rows).Select(code => (double)code)] };
    }

    private MatValue Range()
    {
        Advance();
        var (first, last, step) = Numbers(3) is [var a, var b, var c] ? (a, b, c) : default;
        var count = Math.Floor((last - first) / step * (1 + 1e-15)) + 1 is >= 0 and var length ? (int)Math.Min(length, int.MaxValue) : 0;
        double[] Full() => [.. Enumerable.Range(0, limits.Take(8.0 * count) / 8).Select(i => first + i * step)];

        return new(MatValue.Numeric, [1, count]) { ReadReal = Full };
    }

    private MatValue Sparse()
    {
        var (count, size) = (Count("nnz"), Size().Size);
        var entries = Numbers(3.0 * count).Chunk(3).ToArray();
        double[] Full()
        {
            var full = new double[limits.Take(8 * new MatValue("", size).Count) / 8];
            foreach (var entry in entries)
            {
                var isInside = entry[0] >= 1 && entry[0] <= size[0] && entry[1] >= 1 && entry[1] <= size[1] && full.Length > 0;
                full[isInside ? ((int)entry[1] - 1) * size[0] + (int)entry[0] - 1 : throw Damaged("a sparse entry is outside its matrix")] =
                    entry[2];
            }

            return full;
        }

        return new(MatValue.Numeric, size) { ReadReal = Full };
    }

    private MatValue Matrix(int[] size, bool isComplex, int? written, Func<int, int> placeOf)
    {
        var (count, parts) = (new MatValue("", size).Count, isComplex ? 2 : 1);
        var numbers = Numbers(parts * (written ?? count));
        double[] Part(int part)
        {
            var full = new double[limits.Take(8 * count) / 8];
            for (var i = 0; i < numbers.Length / parts; i++)
            {
                full[placeOf(i)] = numbers[parts * i + part];
            }

            return full;
        }

        return new(MatValue.Numeric, size) { ReadReal = () => Part(0), ReadImaginary = isComplex ? () => Part(1) : null };
    }

    private double[] Numbers(double count)
    {
        var numbers = count <= text.Length - at
            ? new double[limits.Take(8 * count) / 8]
            : throw Damaged(Invariant($"it ends before {count} numbers do"));
        for (var i = 0; i < numbers.Length; i++)
        {
            var rest = text.AsSpan(at).TrimStart(Gaps);
            var word = rest[..(rest.IndexOfAny(GapSearch) is >= 0 and var length ? length : rest.Length)];
            at = text.Length - rest.Length;
            numbers[i] = double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
                : word is "Inf" or "-Inf" or "NA" ? double.NaN
                : throw Damaged($"{SourceText.Quote(word)} is not a number");
            at += word.Length;
        }

        at = numbers.Length == 0 ? at : Math.Min(text.Length, Row.LineEnd(text, at) + 1);
        return numbers;
    }
}
