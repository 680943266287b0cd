using Sqp;

namespace ControlDesign.Numerics;

/// <summary>Gaussian elimination with partial pivoting, in place on row-major matrices.</summary>
internal static class Lu
{
    /// <summary>
    /// Factors the matrix. A pivot smaller than <paramref name="leastPivot"/> is raised to it; false if one is still zero or NaN.
    /// </summary>
    public static bool Factor(Span<double> a, Span<int> pivots, double leastPivot = 0)
    {
        var n = pivots.Length;
        for (var k = 0; k < n; k++)
        {
            var best = k;
            for (var i = k + 1; i < n; i++)
            {
                best = Math.Abs(a[i * n + k]) > Math.Abs(a[best * n + k]) ? i : best;
            }

            pivots[k] = best;
            SwapRows(a, n, k, best);
            var pivot = a[k * n + k] = Math.Abs(a[k * n + k]) < leastPivot ? leastPivot : a[k * n + k];
            if (!(Math.Abs(pivot) > 0))
            {
                return false;
            }

            for (var i = k + 1; i < n; i++)
            {
                if ((a[i * n + k] /= pivot) != 0)
                {
                    Dense.AddScaled(a.Slice(i * n + k + 1, n - k - 1), -a[i * n + k], a.Slice(k * n + k + 1, n - k - 1));
                }
            }
        }

        return true;
    }

    /// <summary>Replaces a vector b by A⁻¹b.</summary>
    public static void Solve(ReadOnlySpan<double> factors, ReadOnlySpan<int> pivots, Span<double> b)
    {
        var n = pivots.Length;
        for (var k = 0; k < n; k++)
        {
            (b[k], b[pivots[k]]) = (b[pivots[k]], b[k]);
            b[k] -= Dense.Dot(factors.Slice(k * n, k), b);
        }

        for (var k = n - 1; k >= 0; k--)
        {
            b[k] = (b[k] - Dense.Dot(factors.Slice(k * n + k + 1, n - k - 1), b[(k + 1)..])) / factors[k * n + k];
        }
    }

    /// <summary>Replaces a vector b by A⁻ᵀb.</summary>
    public static void SolveTransposed(ReadOnlySpan<double> factors, ReadOnlySpan<int> pivots, Span<double> b)
    {
        var n = pivots.Length;
        for (var k = 0; k < n; k++)
        {
            b[k] /= factors[k * n + k];
            Dense.AddScaled(b[(k + 1)..n], -b[k], factors.Slice(k * n + k + 1, n - k - 1));
        }

        for (var k = n - 1; k >= 0; k--)
        {
            Dense.AddScaled(b[..k], -b[k], factors.Slice(k * n, k));
        }

        for (var k = n - 1; k >= 0; k--)
        {
            (b[k], b[pivots[k]]) = (b[pivots[k]], b[k]);
        }
    }

    /// <summary>Replaces the identity by A⁻¹. Zeros in the factors cost nothing.</summary>
    public static void Invert(ReadOnlySpan<double> factors, ReadOnlySpan<int> pivots, Span<double> rows)
    {
        var n = pivots.Length;
        for (var k = 0; k < n; k++)
        {
            SwapRows(rows, n, k, pivots[k]);
            Eliminate(factors.Slice(k * n, k), rows, rows.Slice(k * n, n));
        }

        for (var k = n - 1; k >= 0; k--)
        {
            Eliminate(factors.Slice(k * n + k + 1, n - k - 1), rows[((k + 1) * n)..], rows.Slice(k * n, n));
            Dense.Scale(rows.Slice(k * n, n), 1 / factors[k * n + k]);
        }
    }

    private static void Eliminate(ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, Span<double> target)
    {
        for (var j = 0; j < weights.Length; j++)
        {
            if (weights[j] != 0)
            {
                Dense.AddScaled(target, -weights[j], rows.Slice(j * target.Length, target.Length));
            }
        }
    }

    private static void SwapRows(Span<double> a, int n, int i, int j)
    {
        for (var k = 0; i != j && k < n; k++)
        {
            (a[i * n + k], a[j * n + k]) = (a[j * n + k], a[i * n + k]);
        }
    }
}
