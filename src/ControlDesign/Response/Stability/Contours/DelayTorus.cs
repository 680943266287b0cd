using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>
/// Clears the far field of a neutral system whose delays cannot each be taken as any point of the unit disk. They fade together with Re s,
/// and each commensurate family turns with one angle, so the search is over boxes of those.
/// </summary>
internal sealed class DelayTorus
{
    private const int MostMultiple = 400;
    private const int MostBoxes = 20_000;
    private const int Terms = 3;
    private const double SmallestBox = 1e-9;

    private static readonly double[] RadiiPerCorner = [8, 64, 1024];

    private readonly ContourFunction function;
    private readonly List<double> delays, units;
    private readonly int[] families;
    private readonly double shortest;

    public DelayTorus(ContourFunction function)
    {
        (this.function, delays, shortest) = (function, function.Traits.Delays, function.Traits.Delays.Min());
        (families, units) = Commensurate.Of(delays, MostMultiple);
    }

    /// <summary>Whether the search closed in on a zero of the function's limit at infinity.</summary>
    public bool HasRoot { get; private set; }

    /// <summary>A radius past which the function has no zero, with regions that join its point on the axis to the real axis.</summary>
    public (List<Determinant> WayIn, double Radius)? Clear(double corner)
    {
        if (Cover(1e12 * corner, Whole(), out var isStuck) is null)
        {
            HasRoot = isStuck;
            return null;
        }

        foreach (var radius in RadiiPerCorner.Select(factor => factor * corner))
        {
            if (Cover(radius, Whole(), out _) is not null && Cover(radius, LineAt(radius), out _) is { } wayIn)
            {
                return (wayIn, radius);
            }
        }

        return null;
    }

    // A box's sides are each family's angle, and last exp(-Re s · the shortest delay).
    private (double Low, double High)[] Whole() => [.. units.Select(_ => (0.0, Math.Tau)), (0, 1)];

    private (double Low, double High)[] LineAt(double frequency) => [.. units.Select(unit => (frequency * unit, frequency * unit)), (0, 1)];

    // The boxes come with the higher half of each cut first, so those of a line run from the axis to the right.
    private List<Determinant>? Cover(double radius, (double Low, double High)[] whole, out bool isStuck)
    {
        isStuck = false;
        var (cleared, pending) = (new List<Determinant>(), new Stack<(double Low, double High)[]>([whole]));
        for (var boxes = 0; pending.TryPop(out var box); boxes++)
        {
            var region = new FarField(radius, Terms, seconds => Enclose(delays.IndexOf(seconds), box));
            if (Determinant.Of(function, region, asWhole: true) is { } clear)
            {
                // A change of order is a leading term that has cancelled.
                cleared.Add(clear);
                if (isStuck = clear.Order != cleared[0].Order)
                {
                    return null;
                }

                continue;
            }

            var (side, reach) = Enumerable.Range(0, delays.Count)
                .SelectMany(
                    k => new[] { (Side: families[k], Reach: Reaches(k, box).Across), (Side: units.Count, Reach: Reaches(k, box).Along) })
                .MaxBy(cut => cut.Reach);
            if ((isStuck = reach < SmallestBox) || boxes >= MostBoxes)
            {
                return null;
            }

            var middle = (box[side].Low + box[side].High) / 2;
            pending.Push([.. box.Select((range, i) => i == side ? (range.Low, middle) : range)]);
            pending.Push([.. box.Select((range, i) => i == side ? (middle, range.High) : range)]);
        }

        return cleared;
    }

    private (double Most, double Along, double Across) Reaches(int delay, (double Low, double High)[] box)
    {
        var (least, most) = (Math.Pow(box[^1].Low, delays[delay] / shortest), Math.Pow(box[^1].High, delays[delay] / shortest));
        var (low, high) = box[families[delay]];
        return (most, (most - least) / 2, most * Multiple(delay) * (high - low) / 2);
    }

    private double Multiple(int delay) => Math.Round(delays[delay] / units[families[delay]]);

    private Ball Enclose(int delay, (double Low, double High)[] box)
    {
        if (delay < 0)
        {
            return new(1, 0);
        }

        var (most, along, across) = Reaches(delay, box);
        var angle = Multiple(delay) * (box[families[delay]].Low + box[families[delay]].High) / 2;
        var radius = along + across + 1e-12 * (1 + angle);
        return radius < most
            ? new(Complex.FromPolarCoordinates(most - along, -angle), radius)
            : new(0, most * Ball.Outward + Ball.Underflow);
    }
}
