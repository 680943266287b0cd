using System.Globalization;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>How a <see cref="Quantity"/> was written, so that other values can be shown alike, each with its own prefix.</summary>
/// <param name="Unit">The unit.</param>
/// <param name="Symbol">Its spelling, without the prefix.</param>
/// <param name="Gap">What stood between the number and the rest.</param>
internal sealed record Notation(Unit Unit, string Symbol, string Gap)
{
    private const int Smallest = -15;
    private const int MostInfixDigits = 3;

    public static Notation Hertz { get; } = new(Unit.Of("Hz")!, "Hz", " ");

    public static Notation Seconds { get; } = new(Unit.Of("s")!, "s", " ");

    /// <summary>Whether the prefix stood in place of the point, as in 4k7.</summary>
    public bool IsInfix { get; init; }

    /// <summary>A finite value, to so many digits; null where the unit cannot give it.</summary>
    public string? Text(double value, int digits) =>
        InUnit(value) is var number && double.IsFinite(number) ? Text(Parts(number, Invariant($"e{digits - 1}"))) : null;

    /// <summary>The shortest text that is read back as this value, or as near to it as the unit allows.</summary>
    public string? ExactText(double value)
    {
        var number = InUnit(value);
        return !double.IsFinite(number) ? null : Text(Enumerable.Range(0, 17).Select(decimals => Parts(number, Invariant($"e{decimals}")))
            .Concat([Parts(Math.BitDecrement(number), "e16"), Parts(Math.BitIncrement(number), "e16")])
            .MinBy(parts => Math.Abs(Quantity.ValueOf(Invariant($"{parts.Mantissa}"), parts.Power, this) - value)));
    }

    private double InUnit(double value) => Unit.Dimension == Unit.Decibels ? 20 * Math.Log10(value) : value / Unit.Scale;

    // The point is moved in decimal, which keeps every digit.
    private (decimal Mantissa, int Power) Parts(double number, string format)
    {
        var parts = (number + 0.0).ToString(format, CultureInfo.InvariantCulture).Split('e');
        var mantissa = decimal.Parse(parts[0], CultureInfo.InvariantCulture);
        return (mantissa, mantissa == 0 ? 0 : int.Parse(parts[1], CultureInfo.InvariantCulture) - Unit.Decades);
    }

    private string Text((decimal Mantissa, int Power) number)
    {
        var power = Unit.Largest is { } largest ? Math.Clamp(3 * (int)Math.Floor(number.Power / 3.0), Smallest, largest) : 0;
        var isFar = Math.Abs(number.Power - power) > 6;
        var digits = isFar
            ? Invariant($"{number.Mantissa:0.################}e{number.Power}")
            : Invariant($"{number.Mantissa * (decimal)Math.Pow(10, number.Power - power):0.######################}");
        var prefix = isFar || power == 0 ? "" : "fpnum kMG"[(power - Smallest) / 3].ToString();
        return IsInfix && prefix != "" && digits.Contains('.') && digits.Count(char.IsDigit) <= MostInfixDigits
            ? digits.Replace(".", prefix, StringComparison.Ordinal) + Gap + Symbol
            : digits + Gap + prefix + Symbol;
    }
}
