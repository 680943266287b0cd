using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A closed range of frequencies. It may reach zero and infinity, which count as limits, and may be a single frequency.</summary>
public sealed record Band
{
    /// <summary>The band from <paramref name="low"/> to <paramref name="high"/>.</summary>
    /// <exception cref="InputException">The ends are reversed.</exception>
    public Band(Frequency low, Frequency high)
    {
        if (low.RadiansPerSecond > high.RadiansPerSecond)
        {
            throw new InputException(
                Invariant($"the band runs backwards, from {low.RadiansPerSecond:G6} to {high.RadiansPerSecond:G6} rad/s"),
                "put the low end first");
        }

        (Low, High) = (low, high);
    }

    /// <summary>The low end.</summary>
    public Frequency Low { get; }

    /// <summary>The high end.</summary>
    public Frequency High { get; }

    internal static Band Everything { get; } = new(0, double.PositiveInfinity);
}
