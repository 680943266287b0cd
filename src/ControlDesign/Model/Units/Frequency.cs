using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A frequency from zero to infinity, both included.</summary>
public readonly record struct Frequency
{
    private Frequency(double radiansPerSecond) => RadiansPerSecond = radiansPerSecond;

    /// <summary>The frequency in rad/s.</summary>
    public double RadiansPerSecond { get; }

    /// <summary>The frequency in Hz.</summary>
    public double Hertz => RadiansPerSecond / Math.Tau;

    /// <summary>A plain number is in rad/s.</summary>
    public static implicit operator Frequency(double radiansPerSecond) => FromRadiansPerSecond(radiansPerSecond);

    /// <summary>A frequency given in rad/s.</summary>
    /// <exception cref="InputException">It is negative or NaN.</exception>
    public static Frequency FromRadiansPerSecond(double radiansPerSecond) =>
        radiansPerSecond >= 0
            ? new(radiansPerSecond)
            : throw new InputException(Invariant($"a frequency cannot be {radiansPerSecond} rad/s"));

    /// <summary>A frequency given in Hz.</summary>
    /// <exception cref="InputException">It is negative or NaN.</exception>
    public static Frequency FromHertz(double hertz) => FromRadiansPerSecond(hertz * Math.Tau);
}
