using System.Globalization;

namespace ControlDesign.Reports;

/// <summary>Numbers as a reader wants them, in every culture.</summary>
internal static class Numbers
{
    /// <summary>Stands for a figure that is undefined.</summary>
    public const string None = "–";

    public static string Text(double value, int digits = 4)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? None : value > 0 ? "∞" : "−∞";
        }

        var scientific = value.ToString("0." + new string('#', digits - 1) + "e0", CultureInfo.InvariantCulture);
        var rounded = double.Parse(scientific, CultureInfo.InvariantCulture);
        var text = rounded == 0 ? "0"
            : Math.Abs(rounded) is >= 1e-4 and < 1e6 ? rounded.ToString(CultureInfo.InvariantCulture)
            : scientific;
        return text.Replace('-', '−');
    }

    /// <summary>A value with its unit. A gain is given in decibels too, and a frequency in hertz too or instead.</summary>
    public static string WithUnit(double value, string unit, int digits = 4, bool inHertz = false) => unit switch
    {
        _ when double.IsNaN(value) => None,
        "rad/s" when inHertz => Hertz(value / Math.Tau, digits),
        "ratio" when value > 0 && double.IsFinite(value) => $"{Text(value, digits)} ({Decibels(value)}\u00A0dB)",
        "rad/s" when value > 0 && double.IsFinite(value) => $"{Text(value, digits)}\u00A0rad/s ({Hertz(value / Math.Tau, digits)})",
        "" or "ratio" => Text(value, digits),
        "deg" => Text(value, digits) + "°",
        "%" => Text(value, digits) + "%",
        _ => $"{Text(value, digits)}\u00A0{unit}",
    };

    /// <summary>A value of a parameter, in the unit and the style in which that was written.</summary>
    public static string Of(Parameter? parameter, double value, int digits) =>
        parameter?.Notation?.Text(value, digits)?.Replace('-', '−') ?? Text(value, digits);

    /// <summary>A value of a range, likewise.</summary>
    public static string Of(RangedValue range, double value) => range.Notation?.Text(value, 6)?.Replace('-', '−') ?? Text(value, 6);

    public static string Hertz(double hertz, int digits = 4)
    {
        var (size, prefix) = (double.IsFinite(hertz) ? Math.Abs(hertz) : 0) switch
        {
            >= 1e9 => (1e9, "G"),
            >= 1e6 => (1e6, "M"),
            >= 1e3 => (1e3, "k"),
            _ => (1, ""),
        };
        return $"{Text(hertz / size, digits)}\u00A0{prefix}Hz";
    }

    /// <summary>A count with its noun, as in "1 plant" or "1,000 plants".</summary>
    public static string Count(int count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    private static string Decibels(double ratio) => Text(Math.Round(20 * Math.Log10(ratio), 2));
}
