using Sqp;

namespace ControlDesign.Files;

/// <summary>One column of a frequency response, read at the line that was last cut: in rad/s, as a ratio or in degrees.</summary>
internal sealed class ColumnCells
{
    /// <summary>A column whose heading speaks of a logarithm is on a logarithmic axis, and no more, if a value passes this.</summary>
    private const double LargestLog = 15;

    private readonly TableBody body;
    private readonly Column column;
    private readonly double? plainScale, logBase;
    private readonly bool isLoss;
    private string lastUnit = "";
    private double? lastScale;

    public ColumnCells(TableBody body, Column column, TableOptions options)
    {
        (this.body, this.column) = (body, column);
        isLoss = Role == ColumnRole.Magnitude && options.MagnitudeUnit == MagnitudeUnit.Attenuation && !column.IsAmplitude;
        plainScale = Role switch
        {
            _ when column.IsAmplitude => AmplitudeUnit.Of(column.Heading, "").Scale,
            ColumnRole.Frequency => options.FrequencyUnit?.RadiansPerSecond,
            ColumnRole.Magnitude when options.MagnitudeUnit is { } unit => unit == MagnitudeUnit.Linear ? 1 : Units.Decibels,
            ColumnRole.Phase when options.PhaseUnit is { } unit => unit == PhaseUnit.Degrees ? 1 : 180 / Math.PI,
            _ => null,
        } ?? column.Scale;
        var mayBeLog = Role == ColumnRole.Frequency || (Role == ColumnRole.Magnitude && plainScale == 1);
        logBase = mayBeLog && Headings.LogBase(column.Heading) is { } named && HoldsLogs(named) ? named : null;
    }

    public ColumnRole Role => column.Role;

    public bool IsNumber =>
        Text is [>= '0' and <= '9', .., >= '0' and <= '9'] && !Text.ContainsAny(' ', ':') || body.Row.NumbersIn(column.Index) > 0;

    private ReadOnlySpan<char> Text => body.Row[column.Index];

    public double Read()
    {
        if (column.IsComplex && CellNumber.TryReadComplex(Text, body.Mark, out var both))
        {
            return Role == ColumnRole.Imaginary ? both.Imaginary : both.Real * (plainScale ?? throw MissingUnit());
        }

        if (!CellNumber.TryRead(Text, body.Mark, out var number, out var unit))
        {
            throw Text.IsEmpty
                ? body.Source.Error(
                    body.Row.OffsetOf(column.Index), $"this row has no value under {column.Label}", "fill it in or remove the row")
                : Error("is not a number", CellNumber.Is(Text) ? "use one decimal mark throughout" : "correct or remove the row");
        }

        var scale = unit.IsEmpty ? plainScale ?? throw MissingUnit() : ScaleOf(unit);
        return scale == Units.Decibels && Role == ColumnRole.Magnitude ? Math.Pow(10, (isLoss ? -number : number) / 20)
            : logBase is { } radix ? Math.Pow(radix, number) * scale
            : number * scale;
    }

    public InputException Error(string fault, string? suggestion = null) => body.Error(column, fault, suggestion);

    // Logarithms of a sweep are small, and rise by even steps where the frequencies themselves would rise by even ratios.
    private bool HoldsLogs(double radix)
    {
        var values = body.Lines.Select(line =>
            CellNumber.TryRead(body.Cut(line)[column.Index], body.Mark, out var value, out _) ? value : double.NaN)
            .Where(value => double.IsFinite(value) && !CellNumber.IsNoReading(value)).ToList();
        static double Unevenness(List<double> places) => places.Zip(places.Skip(1), (a, b) => Math.Abs(b - a)).ToList() is [_, _, ..] steps
            ? steps.Sum(step => Math.Abs(step - steps[steps.Count / 2])) / steps.Sum()
            : 1;

        var isGeometric = Role == ColumnRole.Frequency
            && Unevenness(values.ConvertAll(value => Math.Log(value))) < 0.1 * Unevenness(values);
        return !isGeometric && values.TrueForAll(value => value * Math.Log10(radix) <= LargestLog);
    }

    private double ScaleOf(ReadOnlySpan<char> unit)
    {
        if (!unit.SequenceEqual(lastUnit))
        {
            lastUnit = unit.ToString();
            lastScale = column.IsAmplitude && lastUnit.AsSpan().ContainsAny("VAd") ? AmplitudeUnit.Of(column.Heading, unit).Scale
                : Role < ColumnRole.Real && unit.Length <= 12 ? Column.ScaleIn(lastUnit, Role)
                : null;
        }

        return lastScale ?? throw Error("ends in no known unit", "write the number alone");
    }

    private InputException MissingUnit() => body.Source.Error(column.Offset, $"{column.Label} has no known unit", Role switch
    {
        ColumnRole.Frequency => "set frequency_unit to \"Hz\", \"kHz\" or \"rad/s\"",
        ColumnRole.Magnitude => "set magnitude_unit to \"dB\" or \"linear\"",
        _ => "set phase_unit to \"deg\" or \"rad\"",
    });
}
