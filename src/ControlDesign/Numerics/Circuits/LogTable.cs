using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>
/// A function whose logarithm is straight between knots in u = ln ω: a mask, or measured data. Below the first knot it goes on with
/// <paramref name="lowSlope"/>; above the last it stays level.
/// </summary>
internal sealed class LogTable(double[] knots, Complex[] logs, double lowSlope = 0)
{
    // Knots per unit of u. The first is left out, since it leads from measured data to their asymptote.
    private readonly double density = knots.Length > 2 ? (knots.Length - 2) / (knots[^1] - knots[1]) : 0;

    public double[] Knots { get; } = knots;

    public double LowSlope { get; } = lowSlope;

    /// <summary>The logarithm and its slope.</summary>
    public (Complex Value, Complex Slope) At(double place) => At(place, FirstAbove(place));

    /// <summary>The chord over [low, high] as middle + rise·h, h in [-1, 1], and how far the logarithm strays from it.</summary>
    public (Complex Middle, Complex Rise, double Deviation) Chord(double low, double high)
    {
        var (afterLow, afterHigh) = (FirstAbove(low), FirstAbove(high));
        var (left, right) = (At(low, afterLow).Value, At(high, afterHigh).Value);
        var deviation = 0.0;
        for (var i = afterLow; i < Knots.Length && Knots[i] < high; i++)
        {
            deviation = Math.Max(deviation, (logs[i] - left - (right - left).Times((Knots[i] - low) / (high - low))).Size());
        }

        // The ends are interpolated from their neighbouring knots, whose size sets the rounding error.
        var rounding = 8 * Ball.Roundoff * (left.Bound() + right.Bound() + SizeBefore(afterLow) + SizeBefore(afterHigh));
        return ((left + right).Times(0.5), (right - left).Times(0.5), deviation + rounding);
    }

    /// <summary>The knot nearest the middle of (low, high), or NaN where none lies clearly inside.</summary>
    public double KnotWithin(double low, double high)
    {
        var (middle, margin) = ((low + high) / 2, 1e-6 * (high - low));
        var next = Math.Min(FirstAbove(middle), Knots.Length - 1);
        var knot = next > 0 && middle - Knots[next - 1] < Knots[next] - middle ? Knots[next - 1] : Knots[next];
        return knot > low + margin && knot < high - margin ? knot : double.NaN;
    }

    private (Complex Value, Complex Slope) At(double place, int next)
    {
        var from = Math.Max(next - 1, 0);
        var slope = next == 0 ? LowSlope : next == Knots.Length ? 0 : (logs[next] - logs[from]) / (Knots[next] - Knots[from]);
        return (logs[from] + slope * (place - Knots[from]), slope);
    }

    private double SizeBefore(int knot) => logs[Math.Max(knot - 1, 0)].Bound();

    // Most tables are evenly spaced in ln ω, so the knot is looked for where that would put it before it is bisected for.
    private int FirstAbove(double place)
    {
        var (all, first) = (Knots, 0);
        var guess = all.Length - 1 - double.ConvertToIntegerNative<int>((all[^1] - place) * density);
        if (guess > 0 && guess < all.Length && all[guess - 1] <= place && place < all[guess])
        {
            return guess;
        }

        for (var length = all.Length; length > 1; length -= length / 2)
        {
            first += Convert.ToInt32(all[first + length / 2 - 1] <= place) * (length / 2);
        }

        return all[first] <= place ? first + 1 : first;
    }
}
