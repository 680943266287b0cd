using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Names the values of one varied constant with as few digits as tell them apart.</summary>
internal static class PlantLabels
{
    private const int FewDigits = 4, AllDigits = 17;

    // A value of up to this many digits was most likely typed, and is kept whole.
    private const int TypedDigits = 6;

    public static Dictionary<double, string> Of(Sweep sweep, Notation? notation)
    {
        var digits = FewDigits;
        while (digits < AllDigits && sweep.Values.DistinctBy(Label).Count() < sweep.Values.Count)
        {
            digits++;
        }

        return sweep.Values.ToDictionary(value => value, value => digits < AllDigits ? Label(value) : Invariant($"{value}"));

        string Label(double value)
        {
            var shown = Rounded(value, TypedDigits) == value ? Math.Max(digits, TypedDigits) : digits;
            return notation?.Text(value, shown) ?? Invariant($"{Rounded(value, shown)}");
        }
    }

    private static double Rounded(double value, int digits) =>
        double.Parse(value.ToString(Invariant($"G{digits}"), CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
