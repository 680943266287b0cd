using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A positive ratio of amplitudes.</summary>
public readonly record struct Gain
{
    private Gain(double ratio) => Ratio = ratio;

    /// <summary>The gain as a plain ratio.</summary>
    public double Ratio { get; }

    /// <summary>20 log10 of the ratio.</summary>
    public double Decibels => 20 * Math.Log10(Ratio);

    /// <summary>A plain number is a ratio.</summary>
    public static implicit operator Gain(double ratio) => FromRatio(ratio);

    /// <summary>A gain given as a ratio.</summary>
    /// <exception cref="InputException">The ratio is not positive and finite.</exception>
    public static Gain FromRatio(double ratio) =>
        ratio > 0 && double.IsFinite(ratio)
            ? new(ratio)
            : throw new InputException(
                Invariant($"a gain must be positive and finite, not {ratio}"), ratio <= 0 ? "for decibels, name the unit" : null);

    /// <summary>A gain given in decibels.</summary>
    /// <exception cref="InputException">The gain is not finite.</exception>
    public static Gain FromDecibels(double decibels) => FromRatio(Math.Pow(10, decibels / 20));
}
