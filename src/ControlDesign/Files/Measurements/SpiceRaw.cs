using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Reads the raw file of a SPICE simulator, as text or binary: its AC analysis, or failing that its transient one.</summary>
internal sealed class SpiceRaw(byte[] bytes)
{
    private const int LongestLine = 100_000, MostHeaderLines = 200_000;

    // LTspice writes UTF-16.
    private readonly int width = bytes is [0xFF, 0xFE, ..] or [_, 0, ..] ? 2 : 1;
    private int at = bytes is [0xFF, 0xFE, ..] ? 2 : bytes is [0xEF, 0xBB, 0xBF, ..] ? 3 : 0;

    public static bool Is(ReadOnlySpan<byte> head) => head[..Math.Min(head.Length, 8)].Contains((byte)'T')
        && Encoding.Latin1.GetString(head).Replace("\0", "").TrimStart('ÿ', 'þ', 'ï', '»', '¿') is var text
        && text.StartsWith("Title:", StringComparison.Ordinal) && text.Contains("\nPlotname:", StringComparison.Ordinal);

    public static DataFile Read(byte[] bytes, TableOptions options)
    {
        var (file, plots) = (new SpiceRaw(bytes), new List<Plot>());
        while (plots.Count < Row.MostCells && file.NextPlot() is { } plot)
        {
            plots.Add(plot);
        }

        var isTest = options.TimeColumn is not null || !plots.Exists(plot => plot.IsResponse);
        plots = plots.FindAll(plot => isTest ? plot.Names[0].Equals("time", StringComparison.OrdinalIgnoreCase) : plot.IsResponse);
        if (plots.Count == 0)
        {
            throw new InputException("this SPICE raw file has no AC or transient analysis", "run .ac, or .tran with a step");
        }

        var chosen = plots.Count == 1 ? plots[0]
            : plots[DataFormats.Choose(
                [.. plots.Select((_, i) => Invariant($"{i + 1}"))], options.Sweep?.ToString(CultureInfo.InvariantCulture), "sweep")];
        options = plots.Count == 1 ? options : options with { Sweep = null };
        return isTest ? Test(chosen, options) : Response(chosen, options);
    }

    private static InputException Damaged(string how) => DataLimits.Damaged("SPICE raw file", how);

    private static DataFile Response(Plot plot, TableOptions options)
    {
        Complex[] Trace(string? name, string key) => plot.Read(1 + DataFormats.Choose(plot.Names[1..], name?.Trim(), key));

        var (output, input) = options.Trace?.Split(")/", 2) is [var above, var below]
            ? (above + ")", below)
            : (options.Trace ?? options.OutputColumn, options.InputColumn);
        var values = Trace(output, "trace");
        values = input is null ? values : [.. values.Zip(Trace(input, "trace"), (a, b) => a / b)];
        return DataFormats.Table(
            [
                ("Frequency (Hz)", Array.ConvertAll(plot.Read(0), value => value.Real)),
                ("Real", Array.ConvertAll(values, value => value.Real)),
                ("Imaginary", Array.ConvertAll(values, value => value.Imaginary)),
            ],
            options with { Trace = null, InputColumn = null, OutputColumn = null });
    }

    private static DataFile Test(Plot plot, TableOptions options)
    {
        double[] Signal(string? name, string usual, string key)
        {
            name ??= Array.Find(plot.Names, known => known.Equals(usual, StringComparison.OrdinalIgnoreCase));
            return Array.ConvertAll(plot.Read(1 + DataFormats.Choose(plot.Names[1..], name, key)), value => value.Real);
        }

        // LTspice keeps a flag in the sign of the time.
        return DataFormats.Table(
            [
                ("Time (s)", Array.ConvertAll(plot.Read(0), value => Math.Abs(value.Real))),
                ("Input", Signal(options.InputColumn, "v(in)", "input_column")),
                ("Output", Signal(options.OutputColumn ?? options.Trace, "v(out)", "output_column")),
            ],
            options with { TimeColumn = "1", InputColumn = "2", OutputColumn = "3" });
    }

    private string? NextLine()
    {
        var start = at;
        while (at + width <= bytes.Length && (bytes[at] != '\n' || (width == 2 && bytes[at + 1] != 0)))
        {
            at += at - start < LongestLine ? width : throw Damaged("a line has no end");
        }

        var line = start + width > bytes.Length
            ? null
            : (width == 2 ? Encoding.Unicode : Encoding.Latin1).GetString(bytes, start, at - start);
        at = Math.Min(at + width, bytes.Length);
        return line?.Trim(' ', '\t', '\r', '\0');
    }

    private Plot? NextPlot()
    {
        var (header, names) = (new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase), new List<string>());
        for (var lines = 0; lines < MostHeaderLines && NextLine() is { } line; lines++)
        {
            if (line.ToUpperInvariant() is "BINARY:" or "VALUES:")
            {
                return Points(header, [.. names], isBinary: line[0] is 'B' or 'b');
            }

            var words = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).SkipWhile(word => word == "Variables:").ToArray();
            if (words is [var number, var name, _, ..] && ColumnNames.WholeNumber(number) == names.Count)
            {
                names.Add(name);
            }
            else if (line.Split(':', 2) is [var key, var value])
            {
                header[key] = value.Trim();
            }
        }

        return header.ContainsKey("Title") ? throw Damaged("it ends before its values") : null;
    }

    private Plot Points(Dictionary<string, string> header, string[] names, bool isBinary)
    {
        bool Says(string key, string word) => header.GetValueOrDefault(key, "").Contains(word, StringComparison.OrdinalIgnoreCase);

        if (names.Length == 0 || ColumnNames.WholeNumber(header.GetValueOrDefault("No. Variables")) != names.Length
            || !long.TryParse(header.GetValueOrDefault("No. Points"), NumberStyles.None, CultureInfo.InvariantCulture, out var stated))
        {
            throw Damaged("its header does not count its variables and points");
        }

        var (points, isComplex) =
            (stated <= MeasuredResponse.MostRows ? (int)stated : throw DataLimits.TooManyRows(), Says("Flags", "complex"));
        var isResponse = isComplex && names[0].StartsWith("freq", StringComparison.OrdinalIgnoreCase);
        if (!isBinary)
        {
            var all = TextValues(points, names.Length);
            return new(names, isResponse, variable => [.. Enumerable.Range(0, points).Select(i => all[i * names.Length + variable])]);
        }

        // QSPICE gives the frequency no imaginary part, and LTspice keeps real values other than time in single precision.
        var first = isComplex && !Says("Command", "QSPICE") ? 16 : 8;
        var other = isComplex ? 16 : (width == 2 || Says("Command", "LTspice")) && !Says("Flags", "double") ? 4 : 8;
        var (start, stride) = (at, first + (long)other * (names.Length - 1));
        at = points * stride <= bytes.Length - at
            ? at + (int)(points * stride)
            : throw Damaged(Invariant($"it ends before its {points} points do"));
        return new(names, isResponse, variable =>
        {
            var (size, before) = variable == 0 ? (first, 0) : (other, first + other * (variable - 1));
            var (offset, step) = Says("Flags", "fastaccess") ? (start + before * points, size) : (start + before, (int)stride);
            return [.. Enumerable.Range(0, points).Select(i => Value(bytes.AsSpan(offset + i * step, size)))];
        });

        static Complex Value(ReadOnlySpan<byte> value) => value.Length switch
        {
            4 => BinaryPrimitives.ReadSingleLittleEndian(value),
            8 => BinaryPrimitives.ReadDoubleLittleEndian(value),
            _ => new Complex(BinaryPrimitives.ReadDoubleLittleEndian(value), BinaryPrimitives.ReadDoubleLittleEndian(value[8..])),
        };
    }

    // Each point is its number, and then a value or a pair for each variable.
    private Complex[] TextValues(int points, int variables)
    {
        var count = 2L * points * variables <= bytes.Length - at + 1
            ? points * variables
            : throw Damaged(Invariant($"it ends before its {points} points do"));
        var (values, words) = (new Complex[new DataLimits().Take(16.0 * count) / 16], new Queue<string>());
        string Next()
        {
            while (words.Count == 0)
            {
                var line = NextLine() ?? throw Damaged(Invariant($"it ends before its {points} points do"));
                Array.ForEach(line.Replace(", ", ",").Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries), words.Enqueue);
            }

            return words.Dequeue();
        }

        for (var i = 0; i < count; i++)
        {
            if (i % variables == 0 && ColumnNames.WholeNumber(Next()) is null)
            {
                throw Damaged(Invariant($"point {i / variables} is out of step"));
            }

            var parts = Array.ConvertAll(Next().Split(',', 2), part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN);
            values[i] = new(parts[0], parts.Length > 1 ? parts[1] : 0);
        }

        return values;
    }

    private sealed record Plot(string[] Names, bool IsResponse, Func<int, Complex[]> Read);
}
