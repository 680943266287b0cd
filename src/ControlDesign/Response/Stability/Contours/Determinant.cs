using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>
/// A determinant that is sure not to vanish in a region, as the pivots of Gaussian elimination. Kept apart, they enclose loops that each
/// spin behind a delay, where their product would hold 0.
/// </summary>
/// <param name="Pivots">Each is t^Order times a point of a disk that is clear of 0.</param>
/// <param name="IsInOrder">Whether no rows were exchanged, so that each pivot is the same function in every region.</param>
internal sealed record Determinant((double Order, Ball Disk)[] Pivots, bool IsInOrder)
{
    // With exchanges only the product's angle can be followed, and two such spreads must stay under half a turn.
    private const double MostTotalSpread = 1.5;

    public double Order
    {
        get
        {
            var order = 0.0;
            foreach (var pivot in Pivots)
            {
                order += pivot.Order;
            }

            return order;
        }
    }

    /// <summary>The product of the disks' centres.</summary>
    public Complex Center => Pivots.Aggregate(Complex.One, static (product, pivot) => product * pivot.Disk.Center);

    /// <summary>The determinant over a region, or null where it may vanish.</summary>
    /// <param name="function">The matrix.</param>
    /// <param name="region">The region.</param>
    /// <param name="asWhole">Whether its angle must be known as a whole.</param>
    public static Determinant? Of<T>(ContourFunction function, Region<T> region, bool asWhole = false)
    {
        function.Deadline.Spend(100L * function.Size * function.Size);
        var (matrix, size) = (function.Over(region), function.Size);
        if (!asWhole && Eliminate(size > 1 ? [.. matrix] : matrix, size, region, exchanges: false) is { } pivots)
        {
            return new(pivots, IsInOrder: true);
        }

        return (size > 1 || asWhole) && Eliminate(matrix, size, region, exchanges: true) is { } exchanged
            && exchanged.Sum(static pivot => pivot.Disk.AngleSpread) < MostTotalSpread
                ? new(exchanged, IsInOrder: false)
                : null;
    }

    private static (double Order, Ball Disk)[]? Eliminate<T>(T[] a, int n, Region<T> region, bool exchanges)
    {
        var pivots = new (double Order, Ball Disk)[n];
        for (var k = 0; k < n; k++)
        {
            var best = k;
            for (var i = k + 1; exchanges && i < n; i++)
            {
                best = IsBetter(region.Bound(a[i * n + k]), region.Bound(a[best * n + k])) ? i : best;
            }

            for (var j = k; best != k && j < n; j++)
            {
                (a[k * n + j], a[best * n + j]) = (region.Negate(a[best * n + j]), a[k * n + j]);
            }

            pivots[k] = region.Bound(a[k * n + k]);
            if (!IsClear(pivots[k]))
            {
                return null;
            }

            var inverse = k + 1 < n ? region.Negate(region.Inverse(a[k * n + k])) : a[0];
            for (var i = k + 1; i < n; i++)
            {
                var factor = region.Multiply(a[i * n + k], inverse);
                for (var j = k + 1; j < n; j++)
                {
                    a[i * n + j] = region.Add(a[i * n + j], region.Multiply(factor, a[k * n + j]));
                }
            }
        }

        return pivots;
    }

    private static bool IsClear((double Order, Ball Disk) pivot) =>
        pivot.Disk.Smallest > 1e-9 * pivot.Disk.Radius && double.IsFinite(pivot.Disk.Largest);

    private static bool IsBetter((double Order, Ball Disk) one, (double Order, Ball Disk) other) =>
        IsClear(one) && (!IsClear(other) || (one.Order, -one.Disk.Smallest).CompareTo((other.Order, -other.Disk.Smallest)) < 0);
}
