using System.Numerics;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>
/// A trace's rows in the order of the file: rad/s, the natural logarithm of the value with its phase as written, and the line's offset.
/// </summary>
internal sealed record Samples(List<double> Frequencies, List<Complex> Logarithms, List<int> Offsets);

/// <summary>Reads the numbers of a table whose layout is known, in one pass per trace.</summary>
internal sealed class TraceReader
{
    private readonly SourceText source;
    private readonly Row row;
    private readonly TableLayout layout;
    private readonly TableOptions options;
    private readonly List<int> lines = [];
    private readonly char mark;

    public TraceReader(SourceText source, Row row, TableLayout layout, TableOptions options)
    {
        (this.source, this.row, this.layout, this.options) = (source, row, layout, options);
        var (text, numeric) = (source.Text, 0);
        for (var at = layout.Start; at < text.Length; at = Row.LineEnd(text, at) + 1)
        {
            if (!TableLayout.IsBlank(text, at) && !TableLayout.IsComment(text, at))
            {
                lines.Add(at);
                numeric += char.IsLetter(text[at]) ? 0 : 1;
                if (numeric > MeasuredResponse.MostRows || lines.Count > 2 * MeasuredResponse.MostRows)
                {
                    throw source.Error(at, Invariant($"the table passes the limit of {MeasuredResponse.MostRows:N0} rows"));
                }
            }
        }

        mark = options.DecimalMark ?? DecimalMark();
    }

    public Samples Read(Trace trace)
    {
        var (frequency, first, second) = (new Cells(this, trace.Frequency), new Cells(this, trace.First), new Cells(this, trace.Second));
        var samples = new Samples(new(lines.Count), new(lines.Count), new(lines.Count));
        int? note = null;
        foreach (var line in lines)
        {
            row.Cut(line, layout.Separator);
            if (!frequency.IsNumber && !(first.IsNumber && second.IsNumber))
            {
                note ??= StartsSweep(line, trace) ? null : line;
                continue;
            }

            RequireWhole(line, note);
            var omega = frequency.Read();

            // A row at zero frequency has no place on a logarithmic axis.
            if (omega != 0)
            {
                samples.Frequencies.Add(omega > 0 && double.IsFinite(omega) ? omega : throw frequency.Error("is not a positive frequency"));
                samples.Logarithms.Add(Logarithm(first, second));
                samples.Offsets.Add(line);
            }
        }

        return samples;
    }

    private static Complex Logarithm(Cells first, Cells second)
    {
        const double MostLogMagnitude = 700;
        var (a, b) = (first.Read(), second.Read());
        var logarithm = first.Role == ColumnRole.Real ? Complex.Log(new(a, b)) : new(Math.Log(a), b * Math.PI / 180);
        return Math.Abs(logarithm.Real) < MostLogMagnitude && double.IsFinite(logarithm.Imaginary) ? logarithm
            : throw (a < 0 && first.Role == ColumnRole.Magnitude
                ? first.Error("is a negative magnitude", "if it is in decibels, set magnitude_unit = \"dB\"")
                : first.Error("makes the response zero or too large", "remove the row"));
    }

    // Text may follow the numbers, but between them it is more likely a damaged row.
    private void RequireWhole(int line, int? note)
    {
        if (note is { } offset)
        {
            throw source.Error(offset, "this line stands between rows of numbers, but is not one", "remove it, or start it with #");
        }

        if (row.Width > layout.Width || (layout.Separator == Row.Spaces ? row.Width : row.Count) < layout.Columns.Length)
        {
            throw source.Error(
                line, Invariant($"this row has {row.Width} cells, but the first has {layout.Columns.Length}"), "correct or remove it");
        }
    }

    private bool StartsSweep(int line, Trace trace) =>
        source.Text.AsSpan(line).StartsWith("Step Information")
        || Array.TrueForAll([trace.Frequency, trace.First, trace.Second], column => row[column.Index].SequenceEqual(column.Heading));

    private char DecimalMark()
    {
        int? doubtful = null;
        foreach (var line in lines)
        {
            var cells = row.Cut(line, layout.Separator).Numbers() >= 3 ? row.Width : 0;
            for (var i = 0; i < cells; i++)
            {
                if (CellNumber.MarkOf(row[i]) is { } proved)
                {
                    return proved;
                }

                doubtful ??= row[i].Contains(',') && CellNumber.Is(row[i]) ? row.OffsetOf(i) : null;
            }
        }

        return doubtful is not { } offset ? '.'
            : layout.Separator == ';' ? ','
            : throw source.Error(offset, "this comma could mark decimals or thousands", "set decimal_mark to \",\" or \".\"");
    }

    /// <summary>One column's cells, in rad/s, as a ratio or in degrees.</summary>
    private sealed class Cells(TraceReader reader, Column column)
    {
        private readonly double? chosen = column.Role switch
        {
            ColumnRole.Frequency => reader.options.FrequencyUnit?.RadiansPerSecond,
            ColumnRole.Magnitude when reader.options.MagnitudeUnit is { } unit => unit == MagnitudeUnit.Decibels ? Units.Decibels : 1,
            ColumnRole.Phase when reader.options.PhaseUnit is { } unit => unit == PhaseUnit.Degrees ? 1 : 180 / Math.PI,
            _ => null,
        };

        private readonly double? headed = column.Scale;
        private string lastUnit = "";
        private double? lastScale;

        public ColumnRole Role => column.Role;

        public bool IsNumber => Text is [>= '0' and <= '9', .., >= '0' and <= '9'] && !Text.ContainsAny(' ', ':') || CellNumber.Is(Text);

        private ReadOnlySpan<char> Text => reader.row[column.Index];

        public double Read()
        {
            if (!CellNumber.TryRead(Text, reader.mark, out var number, out var unit))
            {
                throw Text.IsEmpty
                    ? reader.source.Error(
                        reader.row.OffsetOf(column.Index), $"this row has no value under {column.Label}", "fill it in or remove the row")
                    : Error("is not a number", CellNumber.Is(Text) ? "use one decimal mark throughout" : "correct or remove the row");
            }

            var scale = unit.IsEmpty ? chosen ?? headed ?? throw MissingUnit() : ScaleOf(unit);
            return scale == Units.Decibels && Role == ColumnRole.Magnitude ? Math.Pow(10, number / 20) : number * scale;
        }

        public Sqp.InputException Error(string fault, string? suggestion = null) =>
            reader.source.Error(reader.row.OffsetOf(column.Index), $"{SourceText.Quote(Text)} under {column.Label} {fault}", suggestion);

        private double ScaleOf(ReadOnlySpan<char> unit)
        {
            if (!unit.SequenceEqual(lastUnit))
            {
                lastUnit = unit.ToString();
                lastScale = Role < ColumnRole.Real && unit.Length <= 12 ? Column.ScaleIn(lastUnit, Role) : null;
            }

            return lastScale ?? throw Error("ends in no known unit", "write the number alone");
        }

        private Sqp.InputException MissingUnit() => reader.source.Error(column.Offset, $"{column.Label} has no known unit", Role switch
        {
            ColumnRole.Frequency => "set frequency_unit to \"Hz\", \"kHz\" or \"rad/s\"",
            ColumnRole.Magnitude => "set magnitude_unit to \"dB\" or \"linear\"",
            _ => "set phase_unit to \"deg\" or \"rad\"",
        });
    }
}
