namespace Sqp;

/// <summary>The Cholesky factorisation in place, on the lower triangle of a row-major matrix.</summary>
internal static class Cholesky
{
    /// <summary>A matrix counts as positive definite when each pivot exceeds this · its diagonal entry.</summary>
    private const double LeastPivot = 1e-13;

    /// <summary>Factors matrix + shift · I; false if that is not positive definite.</summary>
    public static bool TryFactor(ReadOnlySpan<double> matrix, int n, double shift, Span<double> factor)
    {
        for (var i = 0; i < n; i++)
        {
            var row = factor.Slice(i * n, n);
            for (var j = 0; j < i; j++)
            {
                row[j] = (matrix[i * n + j] - Dense.Dot(row[..j], factor[(j * n)..])) / factor[j * n + j];
            }

            var diagonal = matrix[i * n + i] + shift;
            var pivot = diagonal - Dense.Dot(row[..i], row);
            if (!(pivot > LeastPivot * Math.Abs(diagonal)))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>
    /// Factors with no shift if that works, or else with one safely past the most negative curvature, and returns the shift.
    /// </summary>
    public static double FactorShifted(ReadOnlySpan<double> matrix, int n, double leastShift, Span<double> factor)
    {
        if (TryFactor(matrix, n, 0, factor))
        {
            return 0;
        }

        var shift = Math.Max(leastShift, 1e-12);
        while (!TryFactor(matrix, n, shift, factor) && double.IsFinite(shift))
        {
            shift *= 3;
        }

        TryFactor(matrix, n, 2 * shift, factor);
        return 2 * shift;
    }

    /// <summary>Replaces v by the solution of LLᵀx = v.</summary>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> v)
    {
        var n = v.Length;
        for (var i = 0; i < n; i++)
        {
            v[i] = (v[i] - Dense.Dot(v[..i], factor[(i * n)..])) / factor[i * n + i];
        }

        for (var i = n - 1; i >= 0; i--)
        {
            v[i] /= factor[i * n + i];
            Dense.AddScaled(v[..i], -v[i], factor[(i * n)..]);
        }
    }
}
