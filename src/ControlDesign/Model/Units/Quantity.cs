using System.Globalization;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A number as on a schematic or a data sheet: "4.7k", "4k7", "22 nF", "1 kHz", "10 MHz/V".</summary>
/// <param name="Value">The plain number: in SI units, with a frequency in rad/s, an angle in degrees and a gain as a ratio.</param>
/// <param name="Notation">How it was written.</param>
internal readonly record struct Quantity(double Value, Notation Notation)
{
    private const int Longest = 80;

    /// <summary>Null unless the text is one number with a prefix, a unit or both.</summary>
    /// <param name="text">The text.</param>
    /// <param name="isName">Whether a word is a declared name, which makes the text a formula.</param>
    /// <exception cref="InputException">It can be read two ways, or is too large.</exception>
    public static Quantity? Parse(string text, Func<string, bool> isName)
    {
        if (text.Length > Longest || Leading(text.Trim().Replace('−', '-')) is not var (digits, exponent, rest))
        {
            return null;
        }

        var (suffix, isApart) = (rest.TrimStart(), char.IsWhiteSpace(rest[0]));
        if (!suffix.All(IsInAUnit) || Words(suffix).Any(isName))
        {
            return null;
        }

        var written = new Notation(Unit.None, "", isApart ? " " : "");
        if (!isApart && exponent == 0 && !digits.Contains('.') && suffix is [var letter, >= '0' and <= '9', ..]
            && (letter == 'R' ? 0 : letter == 'K' ? 3 : Unit.PowerOf($"{letter}")) is { } power)
        {
            // The prefix stands where the point would, as in 4k7.
            var symbol = suffix[1..].TrimStart("0123456789".ToCharArray());
            var unit = symbol == "" ? Unit.None : Unit.Of(symbol.TrimStart());
            written = written with { Symbol = symbol.TrimStart(), Gap = symbol.StartsWith(' ') ? " " : "", IsInfix = true };
            return unit?.Largest is null ? null : Of($"{digits}.{suffix[1..^symbol.Length]}", power, written with { Unit = unit });
        }

        return Read(suffix, written) is var (prefix, notation) ? Of(digits, exponent + prefix, notation) : null;
    }

    /// <summary>The value of some digits times a power of ten, in a notation's unit.</summary>
    internal static double ValueOf(string digits, int power, Notation notation)
    {
        // One conversion of the decimal text, so that "6.8 uH" is exactly 6.8e-6.
        var number = double.Parse(Invariant($"{digits}e{power + notation.Unit.Decades}"), CultureInfo.InvariantCulture);
        return notation.Unit.Dimension == Unit.Decibels ? Math.Pow(10, number / 20) : number * notation.Unit.Scale;
    }

    private static Quantity Of(string digits, int power, Notation notation) =>
        ValueOf(digits, power, notation) is var value && double.IsFinite(value)
            ? new(value, notation)
            : throw new InputException("this number is too large to represent");

    private static bool IsInAUnit(char character) => char.IsLetterOrDigit(character) || "/*·^-°% ".Contains(character);

    private static string[] Words(string suffix) => suffix.Split(['/', '*', '·', '^', '-', ' '], StringSplitOptions.RemoveEmptyEntries);

    private static (string Digits, int Exponent, string Suffix)? Leading(string text)
    {
        var start = text is ['-' or '+', ..] ? 1 : 0;
        var end = text.Length - text.AsSpan(start).TrimStart("0123456789.").Length;
        if (end == start || end == text.Length || !double.TryParse(text.AsSpan(0, end), CultureInfo.InvariantCulture, out _))
        {
            return null;
        }

        var sign = text.AsSpan(end) is ['e' or 'E', '+' or '-', ..] ? 2 : 1;
        var length = text[end] is 'e' or 'E' ? text.AsSpan(end + sign).IndexOfAnyExceptInRange('0', '9') : 0;
        return length is < 0 or > 4 ? null
            : length == 0 ? (text[..end], 0, text[end..])
            : (text[..end], int.Parse(text[(end + 1)..(end + sign + length)], CultureInfo.InvariantCulture), text[(end + sign + length)..]);
    }

    private static (int Prefix, Notation Notation)? Read(string suffix, Notation written)
    {
        var (cause, advice) = suffix switch
        {
            "m" when written.Gap != "" => ("milli, metres or minutes", "for milli leave out the space; metres need no unit; or write min"),
            "K" => ("kilo or kelvin", "write k for kilo; kelvin needs no unit"),
            "%" => ("a fraction or a count of percent", "write a plain number"),
            "rad" => ("wanted in radians or in degrees", "write a plain number"),
            _ => (null, null),
        };
        if (cause is not null)
        {
            throw new InputException($"a number in '{suffix}' could be {cause}", advice);
        }

        if (Unit.PowerOf(suffix) is { } alone)
        {
            return (alone, written with { Gap = "" });
        }

        var head = Unit.Split(suffix) is not null || suffix.IndexOfAny(['/', '*', '·', '^', ' ']) is not (> 0 and var end)
            ? suffix.Length
            : end;
        if (Unit.Split(suffix[..head]) is not var (prefix, unit) || (head == suffix.Length ? unit : Compound(suffix)) is not { } whole)
        {
            return null;
        }

        // A prefix under a power, as in mm^2, is part of the unit.
        var power = whole.Largest is null ? 0 : Unit.PowerOf(prefix) ?? 0;
        var symbol = whole.Largest is null ? suffix : suffix[prefix.Length..];
        var bare = head == suffix.Length ? unit : whole with { Decades = whole.Decades - power };
        return (power, written with { Unit = bare, Symbol = symbol });
    }

    // Factors are joined by *, · or a space, and everything after a / divides.
    private static Unit? Compound(string text)
    {
        var (dimension, scale, decades, largest, sign) = ("", 1.0, 0, (int?)null, 1);
        foreach (var side in text.Split('/'))
        {
            foreach (var factor in side.Split(['*', '·', ' ']).Select(factor => factor.Split('^')))
            {
                var power = 1;
                if (Unit.Split(factor[0]) is not var (prefix, unit) || unit.Dimension is Unit.Decibels or Unit.Angle || factor.Length > 2
                    || (factor is [_, var raised]
                        && !(int.TryParse(raised, CultureInfo.InvariantCulture, out power) && power is > -9 and < 9)))
                {
                    return null;
                }

                largest = dimension == "" && power == 1 ? unit.Largest : largest;
                dimension += Invariant($"{unit.Dimension}^{sign * power} ");
                scale *= Math.Pow(unit.Scale, sign * power);
                decades += sign * power * (unit.Decades + (Unit.PowerOf(prefix) ?? 0));
            }

            sign = -1;
        }

        return new(dimension, scale, largest) { Decades = decades };
    }
}
