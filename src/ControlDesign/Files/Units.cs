using Sqp;

namespace ControlDesign.Files;

/// <summary>The units in which a quantity may be written. Case does not count, except between milli and mega.</summary>
internal sealed class Units
{
    /// <summary>The scale of the one unit that is not a multiple of the plain number.</summary>
    public const double Decibels = 0;

    private readonly string quantity;
    private readonly string[] spellings;
    private readonly double[] scales;

    private Units(string quantity, string[] spellings, double[] scales) =>
        (this.quantity, this.spellings, this.scales) = (quantity, spellings, scales);

    public static Units None { get; } = new("this number", [], []);

    public static Units Gain { get; } = new("a gain", ["dB"], [Decibels]);

    public static Units Frequency { get; } = new(
        "a frequency",
        ["rad/s", "Hz", "kHz", "MHz", "GHz", "mHz", "krad/s", "rad/sec"],
        [1, Math.Tau, Math.Tau * 1e3, Math.Tau * 1e6, Math.Tau * 1e9, Math.Tau * 1e-3, 1e3, 1]);

    public static Units Time { get; } =
        new("a time", ["s", "ms", "us", "µs", "μs", "ns", "min", "h", "sec"], [1, 1e-3, 1e-6, 1e-6, 1e-6, 1e-9, 60, 3600, 1]);

    public static Units Angle { get; } = new("an angle", ["deg", "°", "rad", "degrees", "º"], [1, 1, 180 / Math.PI, 1, 1]);

    public static Units Share { get; } = new("a share", ["%"], [0.01]);

    public static Units Percent { get; } = new("a percentage", ["%"], [1]);

    /// <summary>What to tell someone who wrote another unit; null where there are none.</summary>
    public string? Advice => spellings.Length == 0 ? null : $"{quantity} takes {string.Join(", ", spellings.Take(4))} or no unit";

    /// <summary>What a number in this unit is multiplied by, or null if it is none of these units.</summary>
    public double? ScaleOf(ReadOnlySpan<char> unit)
    {
        var (matches, scale) = (0, 0.0);
        for (var i = 0; i < spellings.Length; i++)
        {
            if (unit.SequenceEqual(spellings[i]))
            {
                return scales[i];
            }

            if (unit.Equals(spellings[i], StringComparison.OrdinalIgnoreCase) && (matches == 0 || scale != scales[i]))
            {
                (matches, scale) = (matches + 1, scales[i]);
            }
        }

        return matches > 1 ? throw new InputException($"'{unit}' could be milli or mega", "write mHz or MHz") : matches == 1 ? scale : null;
    }

    /// <summary>Splits a unit off the end of a formula, as in "3dB" or "wc/2 Hz". The scale is 1 where there is none.</summary>
    public (string Formula, double Scale) Split(string text, IReadOnlyDictionary<string, Expression> names)
    {
        var trimmed = text.AsSpan().TrimEnd();
        foreach (var spelling in spellings)
        {
            var start = trimmed.Length - spelling.Length;
            if (start > 0 && trimmed.EndsWith(spelling, StringComparison.OrdinalIgnoreCase)
                && EndsInValue(trimmed[..start], char.IsLetter(spelling[0])) && !names.ContainsKey(text[start..trimmed.Length]))
            {
                return (text[..start], ScaleOf(trimmed[start..])!.Value);
            }
        }

        return (text, 1);
    }

    /// <summary>The text as one number with a prefix or a unit, or null where it is a formula.</summary>
    /// <param name="text">What <see cref="Split"/> left.</param>
    /// <param name="hadUnit">Whether that took a unit off.</param>
    /// <param name="isName">Whether a word is a declared name.</param>
    public Quantity? Quantity(string text, bool hadUnit, Func<string, bool> isName)
    {
        if (ControlDesign.Quantity.Parse(text, isName) is not { } read)
        {
            return null;
        }

        var (dimension, offset) = (read.Notation.Unit.Dimension, text.Length - text.AsSpan().TrimStart(" +-−.0123456789").Length);
        if (this == Time && !hadUnit && text.TrimEnd().EndsWith('m'))
        {
            throw new InputException("a time in 'm' could be milliseconds or minutes", "write ms or min").AtOffset(offset);
        }

        // A gain may be an impedance or a compliance, in its own unit.
        var fits = dimension == "" || (!hadUnit && (this == None
            || (this == Gain && dimension is not (Unit.Time or Unit.Frequency or Unit.Angle))
            || (this == Time && dimension == Unit.Time) || (this == Frequency && dimension == Unit.Frequency)));
        return fits ? read : throw new InputException($"'{read.Notation.Symbol}' is not a unit of {quantity}", Advice).AtOffset(offset);
    }

    // Letters straight after a name, or after a digit inside one, belong to that name.
    private static bool EndsInValue(ReadOnlySpan<char> head, bool beforeLetter)
    {
        var word = head.Length;
        while (beforeLetter && word > 0 && (char.IsLetterOrDigit(head[word - 1]) || head[word - 1] == '_'))
        {
            word--;
        }

        return word < head.Length
            ? char.IsAsciiDigit(head[word]) && char.IsAsciiDigit(head[^1])
            : head.TrimEnd() is [.., var last] && (char.IsLetterOrDigit(last) || last is ')' or '.' or '_');
    }
}
