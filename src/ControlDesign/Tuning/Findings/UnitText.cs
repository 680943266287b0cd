using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Numbers as people read them.</summary>
internal static class UnitText
{
    /// <summary>A value with its unit, in sentences and in the terminal's tables.</summary>
    public static string Quantity(double value, string unit, string format = "G4") =>
        value.ToString(format, CultureInfo.InvariantCulture) + unit switch { "" or "ratio" => "", "%" => "%", _ => " " + unit };

    public static string Percent(double share) => share >= 0.0995 ? Invariant($"{100 * share:F0}%") : Invariant($"{100 * share:G2}%");
}
