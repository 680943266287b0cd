using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ControlDesign.Numerics;

namespace ControlDesign.Time;

/// <summary>
/// Polynomials on [-1, 1] as coefficients of Legendre polynomials. None of those exceeds 1 in size, so Σ|c| bounds the sum.
/// </summary>
internal static class Legendre
{
    /// <summary>The count of coefficients, and of Gauss points.</summary>
    public const int Count = 12;

    private const int MostHalvings = 40;
    private const int MostNewtonSteps = 60;

    private static readonly (double[] Nodes, double[] Weights) Gauss = GaussRule();
    private static readonly double[] Rising = [.. Enumerable.Range(0, Count).Select(k => (2.0 * k + 1) / (k + 1))];
    private static readonly double[] Falling = [.. Enumerable.Range(0, Count).Select(k => (double)k / (k + 1))];
    private static readonly double[] LeftHalf = Transfer(-1, 0, -1, 1), RightHalf = Transfer(0, 1, -1, 1);

    public static ReadOnlySpan<double> Nodes => Gauss.Nodes;

    public static ReadOnlySpan<double> Weights => Gauss.Weights;

    /// <summary>The value of each Legendre polynomial.</summary>
    public static void Basis(double x, Span<double> values)
    {
        var (before, now) = (0.0, 1.0);
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = now;
            (before, now) = (now, Rising[k] * x * now - Falling[k] * before);
        }
    }

    public static Dual At(ReadOnlySpan<Dual> c, double x)
    {
        var (before, now, sum) = (0.0, 1.0, default(Dual));
        ReadOnlySpan<double> rising = Rising.AsSpan(0, c.Length), falling = Falling.AsSpan(0, c.Length);
        for (var k = 0; k < c.Length; k++)
        {
            sum += now * c[k];
            (before, now) = (now, rising[k] * x * now - falling[k] * before);
        }

        return sum;
    }

    /// <summary>The integral from -1, in which Pₖ gives (Pₖ₊₁ - Pₖ₋₁)/(2k + 1).</summary>
    public static Dual IntegralTo(ReadOnlySpan<Dual> c, double x)
    {
        var (before, now, sum) = (1.0, x, (x + 1) * c[0]);
        for (var k = 1; k < c.Length; k++)
        {
            var next = Rising[k] * x * now - Falling[k] * before;
            (before, now, sum) = (now, next, sum + (next - before) / (2 * k + 1) * c[k]);
        }

        return sum;
    }

    /// <summary>The value at 1 of a polynomial of the full degree.</summary>
    public static Dual AtEnd(ReadOnlySpan<Dual> c)
    {
        var (even, odd) = (default(Dual), default(Dual));
        for (var k = Count - 1; k > 0; k -= 2)
        {
            (even, odd) = (even + c[k - 1], odd + c[k]);
        }

        return even + odd;
    }

    /// <summary>The value and the first two derivatives.</summary>
    public static (double Value, double Slope, double Curvature) Jet(ReadOnlySpan<double> c, double x)
    {
        var (p, slope, bend, before, sum, next) = (1.0, 0.0, 0.0, 0.0, (Value: 0.0, Slope: 0.0, Curvature: 0.0), 1.0);
        ReadOnlySpan<double> rising = Rising.AsSpan(0, c.Length), falling = Falling.AsSpan(0, c.Length);
        for (var k = 0; k < c.Length; k++, next++)
        {
            sum = (sum.Value + c[k] * p, sum.Slope + c[k] * slope, sum.Curvature + c[k] * bend);
            (before, p, slope, bend) = (p, rising[k] * x * p - falling[k] * before, x * slope + next * p, x * bend + (next + 1) * slope);
        }

        return sum;
    }

    /// <summary>The most that the polynomial departs from its mean, which is the first coefficient.</summary>
    public static double Spread(ReadOnlySpan<Dual> c)
    {
        var sum = 0.0;
        foreach (var coefficient in c[1..])
        {
            sum += coefficient.Size;
        }

        return sum;
    }

    /// <summary>A bound on the distance from a level.</summary>
    public static double Departure(ReadOnlySpan<Dual> c, double level) => Math.Abs(c[0].Value - level) + Spread(c);

    /// <summary>A bound on the size of the second derivative.</summary>
    public static double MostCurvature(ReadOnlySpan<Dual> c)
    {
        var sum = 0.0;
        for (var k = 2; k < c.Length; k++)
        {
            sum += c[k].Size * ((k - 1) * k * (k + 1) * (k + 2) / 8);
        }

        return sum;
    }

    public static void Differentiate(ReadOnlySpan<double> c, Span<double> derivative)
    {
        var (even, odd) = (0.0, 0.0);
        for (var k = c.Length - 1; k >= 0; k--)
        {
            derivative[k] = (2 * k + 1) * odd;
            (even, odd) = (odd, even + c[k]);
        }
    }

    /// <summary>
    /// The matrix, row-major, that takes a polynomial on [from, to] of its own interval to its share of the least-squares fit on another
    /// interval, where that stretch is [start, end].
    /// </summary>
    public static double[] Transfer(double from, double to, double start, double end)
    {
        var matrix = new double[Count * Count];
        Transfer(from, to, start, end, matrix);
        return matrix;
    }

    /// <inheritdoc cref="Transfer(double, double, double, double)"/>
    public static void Transfer(double from, double to, double start, double end, Span<double> matrix)
    {
        Span<double> source = stackalloc double[Count * Count], target = stackalloc double[Count * Count];
        BasisAtNodes(from, to, source);
        BasisAtNodes(start, end, target);
        for (var k = 0; k < Count; k++)
        {
            var weighted = target.Slice(k * Count, Count);
            for (var i = 0; i < Count; i++)
            {
                weighted[i] *= (2 * k + 1) * (end - start) / 4 * Weights[i];
            }

            Sqp.Dense.Multiply(source, weighted, matrix.Slice(k * Count, Count));
        }
    }

    /// <summary>A polynomial's values at the Gauss points of a stretch [from, to] of its interval.</summary>
    public static void AtNodes(ReadOnlySpan<double> c, double from, double to, Span<double> values)
    {
        Span<double> basis = stackalloc double[Count * Count];
        BasisAtNodes(from, to, basis);
        values.Clear();
        for (var k = 0; k < Count; k++)
        {
            Sqp.Dense.AddScaled(values, c[k], basis[(k * Count)..]);
        }
    }

    /// <summary>target += transfer · source.</summary>
    public static void AddTransferred(ReadOnlySpan<double> transfer, ReadOnlySpan<Dual> source, Span<Dual> target)
    {
        for (var k = 0; k < Count; k++)
        {
            var (row, sum) = (k * Count, target[k]);
            for (var l = 0; l < Count; l++)
            {
                sum += transfer[row + l] * source[l];
            }

            target[k] = sum;
        }
    }

    /// <summary>
    /// Writes the places where the polynomial changes sign, rising, and returns their count. Wiggles below the noise are passed over.
    /// </summary>
    public static int Roots(ReadOnlySpan<double> c, double noise, Span<double> roots) => Roots(c, -1, 1, noise, MostHalvings, roots);

    // A row for each Legendre polynomial, with its values at the Gauss points of [from, to].
    private static void BasisAtNodes(double from, double to, Span<double> table)
    {
        var rows = MemoryMarshal.Cast<double, Vector256<double>>(table);
        var nodes = MemoryMarshal.Cast<double, Vector256<double>>(Nodes);
        for (var part = 0; part < nodes.Length; part++)
        {
            var x = Vector256.Create(from) + (nodes[part] + Vector256<double>.One) * ((to - from) / 2);
            var (before, now) = (Vector256<double>.Zero, Vector256<double>.One);
            for (var k = 0; k < Count; k++)
            {
                rows[k * nodes.Length + part] = now;
                (before, now) = (now, Rising[k] * x * now - Falling[k] * before);
            }
        }
    }

    private static int Roots(ReadOnlySpan<double> c, double low, double high, double noise, int halvings, Span<double> roots)
    {
        var (spread, steepness, left, right) = (0.0, 0.0, c[0], c[0]);
        for (var k = 1; k < Count; k++)
        {
            spread += Math.Abs(c[k]);
            steepness += k == 1 ? 0 : Math.Abs(c[k]) * (k * (k + 1) / 2);
            (left, right) = (left + (k % 2 == 0 ? c[k] : -c[k]), right + c[k]);
        }

        if (!(Math.Abs(c[0]) <= spread) || roots.IsEmpty)
        {
            return 0;
        }

        if (Math.Abs(c[1]) > steepness || spread <= noise || halvings == 0)
        {
            // A root on the border of two halves may be found by both, but never by neither.
            if (Math.Min(left, right) > RealSchur.Epsilon * 8 * spread || Math.Max(left, right) < -RealSchur.Epsilon * 8 * spread)
            {
                return 0;
            }

            roots[0] = low + (1 + Newton(c, left, right)) / 2 * (high - low);
            return 1;
        }

        Span<double> half = stackalloc double[Count];
        Sqp.Dense.Multiply(LeftHalf, c, half);
        var found = Roots(half, low, (low + high) / 2, noise, halvings - 1, roots);
        Sqp.Dense.Multiply(RightHalf, c, half);
        return found + Roots(half, (low + high) / 2, high, noise, halvings - 1, roots[found..]);
    }

    private static double Newton(ReadOnlySpan<double> c, double left, double right)
    {
        var (low, high, x) = (-1.0, 1.0, left == right ? 0 : Math.Clamp((left + right) / (left - right), -1, 1));
        for (var step = 0; step < MostNewtonSteps; step++)
        {
            var (value, slope, _) = Jet(c, x);
            (low, high) = value > 0 == right > left ? (low, x) : (x, high);
            var next = x - value / slope;
            next = next >= low && next <= high ? next : (low + high) / 2;
            if (Math.Abs(next - x) <= 64 * RealSchur.Epsilon)
            {
                return next;
            }

            x = next;
        }

        return x;
    }

    private static (double[], double[]) GaussRule()
    {
        var (nodes, weights) = (new double[Count], new double[Count]);
        for (var i = 0; i < Count; i++)
        {
            var (x, slope) = (-Math.Cos(Math.PI * (i + 0.75) / (Count + 0.5)), 0.0);
            for (var step = 0; step < 6; step++)
            {
                var (before, now) = (0.0, 1.0);
                for (var k = 0; k < Count; k++)
                {
                    (before, now) = (now, ((2 * k + 1) * x * now - k * before) / (k + 1));
                }

                slope = Count * (x * now - before) / (x * x - 1);
                x -= now / slope;
            }

            (nodes[i], weights[i]) = (x, 2 / ((1 - x * x) * slope * slope));
        }

        return (nodes, weights);
    }
}
