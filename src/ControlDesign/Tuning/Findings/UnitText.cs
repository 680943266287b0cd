using System.Globalization;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Numbers as people read them.</summary>
internal static class UnitText
{
    /// <summary>A value with its unit, in sentences and in the terminal's tables. A frequency in rad/s may be shown in Hz.</summary>
    public static string Quantity(double value, string unit, string format = "G4", bool inHertz = false) =>
        (inHertz && unit == "rad/s" ? Notation.Hertz : unit == "s" && Math.Abs(value) < 0.1 ? Notation.Seconds : null)
            ?.Text(value, int.Parse(format.AsSpan(1), CultureInfo.InvariantCulture))
        ?? Number(value, format) + unit switch { "" or "ratio" => "", "%" => "%", _ => " " + unit };

    /// <summary>A figure of a loop, with a gain's decibels, and a fifth digit where there is no unit.</summary>
    public static string Figure(double value, string unit, bool inHertz = false) =>
        !double.IsFinite(value) ? Number(value, "g")
        : Quantity((unit == "%" ? Math.Round(value, 6) : value) + 0.0, unit, unit is "" or "ratio" ? "g5" : "g4", inHertz)
            + (unit == "ratio" && value > 0 ? $" ({Figure(Math.Round(20 * Math.Log10(value), 2), "")} dB)" : "");

    /// <summary>A value of a parameter, in the unit and the style in which that was written.</summary>
    public static string Value(Variable parameter, double value, int digits = 7) =>
        (parameter as Parameter)?.Notation?.Text(value, digits) ?? Number(value + 0.0, Invariant($"g{digits}"));

    public static string Percent(double share) => (100 * share).ToString(share >= 0.0995 ? "F0" : "G2", CultureInfo.InvariantCulture) + "%";

    private static string Number(double value, string format) =>
        double.IsNaN(value) ? "-"
        : double.IsInfinity(value) ? (value > 0 ? "inf" : "-inf")
        : value.ToString(format, CultureInfo.InvariantCulture);
}
