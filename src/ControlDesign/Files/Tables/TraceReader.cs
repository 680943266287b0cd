using System.Numerics;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>
/// A trace's rows in the order of the file: rad/s, the natural logarithm of the value with its phase as written, and the line's offset.
/// </summary>
internal sealed record Samples(List<double> Frequencies, List<Complex> Logarithms, List<int> Offsets, List<string> Warnings);

/// <summary>Reads the numbers of a frequency response whose layout is known, in one pass per trace.</summary>
internal sealed class TraceReader(TableBody body, TableOptions options)
{
    /// <summary>A row within this share of an end of the range is inside it.</summary>
    private const double Rounding = 1e-9;

    public Samples Read(Trace trace)
    {
        var (columns, count) = (trace.Columns, body.Lines.Count);
        var samples = new Samples(new(count), new(count), new(count), Meanings(trace));
        var cells = Array.ConvertAll(columns, column => new ColumnCells(body, column, options));
        var (frequency, first, second) = (cells[0], cells[1], cells[2]);

        // A script may have worked out the gain from amplitudes beside it.
        Column[] watched = [.. columns, .. body.Columns.Where(column =>
            column.Role == ColumnRole.None && !body.Lines.TrueForAll(line => HasNoReading(body.Cut(line), column)))];
        var (note, unread) = ((int?)null, new List<int>());
        foreach (var line in body.Lines)
        {
            var row = body.Cut(line);
            body.RefuseErrors(columns);
            if (!frequency.IsNumber && !(first.IsNumber && second.IsNumber))
            {
                note ??= StartsSweep(line, columns) ? null : line;
                continue;
            }

            body.RequireWhole(line, note);
            if (HasNoReading(row, watched))
            {
                unread.Add(line);
            }
            else if (frequency.Read() is not 0 and var omega && IsInRange(Positive(omega, frequency)))
            {
                samples.Frequencies.Add(omega);
                samples.Logarithms.Add(Logarithm(first, second, cells.ElementAtOrDefault(3)));
                samples.Offsets.Add(line);
            }
        }

        unread.AddRange(RemoveRatiosOfMarks(samples));
        if (unread.Count > 0)
        {
            var where = body.Source.Path is null ? "" : Invariant($", from line {body.Source.LineAt(unread.Min())},");
            samples.Warnings.Add(Invariant(
                $"{unread.Count} of the table's rows{where} had 9.9e+37, an instrument's mark for no reading, and were left out."));
        }

        if (Headings.Has(trace.Second.Heading, "lag") && samples.Logarithms.Sum(value => value.Imaginary) > 0)
        {
            samples.Warnings.Add($"{trace.Second.Label} is taken as the phase with its sign changed.");
            return samples with { Logarithms = samples.Logarithms.ConvertAll(Complex.Conjugate) };
        }

        return samples;
    }

    private static double Positive(double omega, ColumnCells frequency) =>
        omega > 0 && double.IsFinite(omega) ? omega : throw frequency.Error("is not a positive frequency");

    private static Complex Logarithm(ColumnCells first, ColumnCells second, ColumnCells? input)
    {
        const double MostLogMagnitude = 700;
        var (a, b) = (first.Read(), second.Read());
        if (input is not null)
        {
            a /= input.Read() is > 0 and var amplitude ? amplitude : throw input.Error("is no amplitude above 0", "remove the row");
        }

        var logarithm = first.Role == ColumnRole.Real ? Complex.Log(new(a, b)) : new(Math.Log(a), b * Math.PI / 180);
        return Math.Abs(logarithm.Real) < MostLogMagnitude && double.IsFinite(logarithm.Imaginary) ? logarithm
            : throw (a < 0 && first.Role == ColumnRole.Magnitude
                ? first.Error("is a negative magnitude", "if it is in decibels, set magnitude_unit = \"dB\"")
                : first.Error("makes the response zero or too large", "remove the row"));
    }

    // A gain worked out from such a mark is some 38 decades from 1, where no other row comes near.
    private static List<int> RemoveRatiosOfMarks(Samples samples)
    {
        var (decades, removed) = (samples.Logarithms.ConvertAll(value => Math.Abs(value.Real) / Math.Log(10)), new List<int>());
        if (decades.Exists(size => size > 32) && decades.Exists(size => size < 15)
            && decades.TrueForAll(size => size is < 15 or (> 32 and < 44)))
        {
            removed.AddRange(samples.Offsets.Where((_, i) => decades[i] > 32));
            Keep(samples.Frequencies);
            Keep(samples.Logarithms);
            Keep(samples.Offsets);
        }

        return removed;

        void Keep<T>(List<T> list)
        {
            T[] kept = [.. list.Where((_, i) => decades[i] < 15)];
            list.Clear();
            list.AddRange(kept);
        }
    }

    private bool IsInRange(double omega) =>
        options.Range is not { } range
            || (omega >= range.Low.RadiansPerSecond * (1 - Rounding) && omega <= range.High.RadiansPerSecond * (1 + Rounding));

    private bool HasNoReading(Row row, params ReadOnlySpan<Column> columns)
    {
        foreach (var column in columns)
        {
            // Only a cell with an exponent or all its digits can be one, which spares reading the rest twice.
            if (row[column.Index] is var cell && (cell.Length > 30 || cell.ContainsAny('e', 'E'))
                && (CellNumber.TryRead(cell, body.Mark, out var value, out _) ? CellNumber.IsNoReading(value)
                    : CellNumber.TryReadComplex(cell, body.Mark, out var both)
                        && (CellNumber.IsNoReading(both.Real) || CellNumber.IsNoReading(both.Imaginary))))
            {
                return true;
            }
        }

        return false;
    }

    // Refuses columns that are not quite a gain and a phase until the user has said how to take them.
    private List<string> Meanings(Trace trace)
    {
        var (source, first, second) = (body.Source, trace.First, trace.Second);
        if (trace.Input is { } input
            && AmplitudeUnit.Of(input.Heading, input.CellUnit).Family != AmplitudeUnit.Of(first.Heading, first.CellUnit).Family)
        {
            throw source.Error(first.Offset, $"{input.Label} and {first.Label} may not measure an amplitude alike",
                "give both the same unit");
        }

        if (first is { Role: ColumnRole.Magnitude, IsIndirect: true } && options.MagnitudeUnit is null)
        {
            throw source.Error(
                first.Offset, $"{first.Label} is not a gain",
                "set magnitude_unit = \"attenuation\" if it is the gain in dB with the other sign");
        }

        if (second is { Role: ColumnRole.Phase, IsIndirect: true } && options.PhaseOffsetDegrees == 0)
        {
            throw source.Error(
                second.Offset, $"{second.Label} is not a phase", "set phase_offset = -180 if it is the phase plus 180 degrees");
        }

        return first is { Role: ColumnRole.Magnitude, IsIndirect: true } && options.MagnitudeUnit != MagnitudeUnit.Attenuation
            ? [$"{first.Label} is taken as a gain; if it is a loss, set magnitude_unit = \"attenuation\"."]
            : [];
    }

    private bool StartsSweep(int line, Column[] columns) => body.Source.Text.AsSpan(line).StartsWith("Step Information")
        || Array.TrueForAll(columns, column => body.Row[column.Index].SequenceEqual(column.Heading));
}
