namespace ControlDesign;

/// <summary>A unit that a number may be written in, with no prefix.</summary>
/// <param name="Dimension">What it measures. Units that can stand for each other have the same.</param>
/// <param name="Scale">What a number in it is multiplied by to give the plain number.</param>
/// <param name="Largest">The power of ten of the largest prefix that it is shown with; null if it takes no prefix.</param>
internal sealed record Unit(string Dimension, double Scale = 1, int? Largest = 9)
{
    public const string Time = "time", Frequency = "frequency", Angle = "angle", Decibels = "gain";

    /// <summary>That of a number with a prefix alone.</summary>
    public static Unit None { get; } = new("");

    /// <summary>The power of ten between it and the SI unit, as for the gram.</summary>
    public int Decades { get; init; }

    public bool IsHertz => Scale == Math.Tau;

    /// <summary>The unit with this symbol, or null.</summary>
    public static Unit? Of(string symbol) => symbol switch
    {
        "s" or "sec" => new(Time, Largest: 0),
        "min" => new(Time, 60, null),
        "h" => new(Time, 3600, null),
        "Hz" => new(Frequency, Math.Tau),
        "rad/s" or "rad/sec" => new(Frequency),
        "rpm" => new(Frequency, Math.Tau / 60, null),
        "deg" or "°" => new(Angle, Largest: null),
        "dB" => new(Decibels, Largest: null),
        "ohm" or "ohms" or "Ohm" or "Ohms" or "\u03A9" or "\u2126" or "R" => new("resistance"),
        "g" => new("mass", Largest: 3) { Decades = -3 },
        "m" => new("length", Largest: 3),
        "F" or "H" or "V" or "A" or "W" or "J" or "C" or "S" or "T" or "Wb" or "N" or "Nm" or "Pa" or "K" or "rad" => new(symbol),
        _ => null,
    };

    /// <summary>The power of ten of a prefix, or null.</summary>
    public static int? PowerOf(string prefix) => prefix switch
    {
        "f" => -15,
        "p" => -12,
        "n" => -9,
        "u" or "\u00B5" or "\u03BC" => -6,
        "m" => -3,
        "k" => 3,
        "M" or "meg" or "Meg" or "MEG" => 6,
        "G" => 9,
        _ => null,
    };

    /// <summary>Splits a word such as "nF" into its prefix and its unit; null if it is not one.</summary>
    public static (string Prefix, Unit Unit)? Split(string word)
    {
        foreach (var length in (ReadOnlySpan<int>)[0, 1, 3])
        {
            if (length < word.Length && Of(word[length..]) is { } unit
                && (length == 0 || (unit.Largest is not null && PowerOf(word[..length]) is not null)))
            {
                return (word[..length], unit);
            }
        }

        return null;
    }
}
