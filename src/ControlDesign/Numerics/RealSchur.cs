using System.Numerics;
using Sqp;

namespace ControlDesign.Numerics;

/// <summary>Francis's double-shift QR iteration, as in Golub and Van Loan's Matrix Computations.</summary>
internal static class RealSchur
{
    /// <summary>The spacing of doubles at 1.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    private const int MostSweepsPerDeflation = 300;
    private const int SweepsBetweenExceptionalShifts = 10;
    private const int MostOnStack = 128;

    /// <summary>
    /// The eigenvalues of a row-major matrix, which is overwritten. They are NaN, and the result false, if it is not finite.
    /// </summary>
    public static bool Eigenvalues(Span<double> a, Span<Complex> values)
    {
        var n = values.Length;
        var (start, end) = Balancing.Permute(a, n, n <= MostOnStack ? stackalloc int[n] : new int[n]);
        Balancing.Scale(a, n, start, end, n <= MostOnStack ? stackalloc double[n] : new double[n]);
        var matrix = new Similarity(a[..(n * n)], n, []);
        matrix.ReduceToHessenberg(start, end);
        if (!Iterate(matrix, eigenvaluesOnly: true))
        {
            values.Fill(Complex.NaN);
            return false;
        }

        for (var i = 0; i < n; i++)
        {
            values[i] = matrix[i, i];
            if (i + 1 < n && matrix[i + 1, i] != 0)
            {
                (values[i], values[i + 1]) = OfBlock(matrix[i, i], matrix[i, i + 1], matrix[i + 1, i], matrix[i + 1, i + 1]);
                i++;
            }
        }

        return true;
    }

    /// <summary>The eigenvalues of [a b; c d].</summary>
    public static (Complex, Complex) OfBlock(double a, double b, double c, double d)
    {
        var half = (a - d) / 2;
        var discriminant = half * half + b * c;
        if (discriminant < 0)
        {
            return (new(d + half, Math.Sqrt(-discriminant)), new(d + half, -Math.Sqrt(-discriminant)));
        }

        var far = half + Math.CopySign(Math.Sqrt(discriminant), half);
        return (d + far, far == 0 ? d : d - b * c / far);
    }

    /// <summary>
    /// Takes a Hessenberg matrix to upper-triangular form but for 2x2 diagonal blocks, whose eigenvalues may be real.
    /// False if it is not finite or the iteration stalls.
    /// </summary>
    public static bool Iterate(Similarity h, bool eigenvaluesOnly)
    {
        var norm = Dense.MaxNorm(h.A);
        var sweeps = 0;
        for (var last = h.Size - 1; last > 0 && double.IsFinite(norm);)
        {
            var first = StartOfUnreduced(h, last, norm);
            if (first >= last - 1)
            {
                (last, sweeps) = (first - 1, 0);
            }
            else if (++sweeps > MostSweepsPerDeflation)
            {
                return false;
            }
            else
            {
                Sweep(h, first, last, sweeps % SweepsBetweenExceptionalShifts == 0, eigenvaluesOnly ? (first, last + 1) : (0, h.Size));
            }
        }

        return double.IsFinite(norm);
    }

    private static int StartOfUnreduced(Similarity h, int last, double norm)
    {
        for (var k = last; k > 0; k--)
        {
            var below = Math.Abs(h[k, k - 1]);
            var beside = Math.Abs(h[k - 1, k - 1]) + Math.Abs(h[k, k]);
            if (below > Epsilon * (beside == 0 ? norm : beside))
            {
                continue;
            }

            // Ahues and Tisseur's second test keeps the small eigenvalues of a graded matrix accurate.
            var gap = Math.Abs(h[k - 1, k - 1] - h[k, k]);
            if (below <= Epsilon * Epsilon * norm
                || below * Math.Abs(h[k - 1, k]) <= Epsilon * Math.Abs(h[k, k]) * Math.Max(gap, Epsilon * beside))
            {
                h[k, k - 1] = 0;
                return k;
            }
        }

        return 0;
    }

    private static void Sweep(Similarity h, int first, int last, bool exceptional, (int Start, int End) kept)
    {
        var (one, other) = Shifts(h, last, exceptional);
        var (top, below) = (h[first, first], h[first + 1, first]);
        var scale = Math.Abs(top - other.Real) + Math.Abs(other.Imaginary) + Math.Abs(below);
        var x = below / scale * h[first, first + 1] + (top - one.Real) * ((top - other.Real) / scale)
            - one.Imaginary * (other.Imaginary / scale);
        var y = below / scale * (top - one.Real + (h[first + 1, first + 1] - other.Real));
        var z = below / scale * h[first + 2, first + 1];
        for (var k = first; k < last - 1; k++)
        {
            var length =
                Math.CopySign(x * x + y * y + z * z is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : Dense.Norm([x, y, z]), x);
            if (length != 0)
            {
                h.ReflectThree(
                    k, y / (x + length), z / (x + length), 1 + x / length, (k, kept.End), (kept.Start, Math.Min(k + 3, last) + 1));
            }

            if (k > first)
            {
                (h[k, k - 1], h[k + 1, k - 1], h[k + 2, k - 1]) = (-length, 0, 0);
            }

            (x, y, z) = (h[k + 1, k], h[k + 2, k], k + 3 <= last ? h[k + 3, k] : 0);
        }

        if (Dense.Norm([x, y]) is > 0 and var radius)
        {
            h.Rotate(last - 1, x / radius, y / radius, (last - 1, kept.End), (kept.Start, last + 1));
            (h[last - 1, last - 2], h[last, last - 2]) = (radius, 0);
        }
    }

    private static (Complex, Complex) Shifts(Similarity h, int last, bool exceptional)
    {
        if (exceptional)
        {
            // Any shift off the pattern breaks a cycle, such as that of a permutation matrix.
            var size = Math.Abs(h[last, last - 1]) + Math.Abs(h[last - 1, last - 2]);
            var shift = new Complex(h[last, last] + 0.75 * size, 0.66 * size);
            return (shift, Complex.Conjugate(shift));
        }

        var (one, other) = OfBlock(h[last - 1, last - 1], h[last - 1, last], h[last, last - 1], h[last, last]);
        return one.Imaginary == 0 ? (other, other) : (one, other);
    }
}
