using Sqp;

namespace ControlDesign.Numerics;

/// <summary>Linear and nonlinear least squares, and how well they fix their unknowns. A matrix is an array of its columns.</summary>
internal static class LeastSquares
{
    /// <summary>A column counts as dependent if under this share of it is outside the span of those before.</summary>
    private const double Dependent = 1e-12;

    /// <summary>A descent ends once a step lowers the sum of squares by under this share of its mean term.</summary>
    private const double Settled = 0.02;
    private const int MostRetries = 10;

    /// <summary>
    /// The weights of the columns that come nearest the target, by modified Gram-Schmidt; 0 for a dependent column. The columns are
    /// overwritten, and the target becomes the residual.
    /// </summary>
    public static double[] Solve(double[][] columns, double[] target)
    {
        var n = columns.Length;
        var (shares, weights) = (new double[n, n], new double[n]);
        var sizes = Array.ConvertAll(columns, column => Dense.Dot(column, column));
        for (var j = 0; j < n; j++)
        {
            var size = Dense.Dot(columns[j], columns[j]);
            for (var k = j + 1; k <= n && size > Dependent * Dependent * sizes[j]; k++)
            {
                var later = k < n ? columns[k] : target;
                var share = Dense.Dot(columns[j], later) / size;
                Dense.AddScaled(later, -share, columns[j]);
                (k < n ? ref shares[j, k] : ref weights[j]) = share;
            }
        }

        for (var j = n - 1; j >= 0; j--)
        {
            for (var k = j + 1; k < n; k++)
            {
                weights[j] -= shares[j, k] * weights[k];
            }
        }

        return weights;
    }

    /// <summary>A local minimum of the sum of squared residuals within bounds, by the method of Marquardt (1963).</summary>
    public static double[] Minimise(
        Func<double[], double[]> residuals,
        Func<double[], double[], double[][]> jacobian,
        double[] start,
        (double Low, double High)[] bounds,
        int mostSteps)
    {
        double[] Inside(Func<int, double> value) => [.. bounds.Select((bound, i) => Math.Clamp(value(i), bound.Low, bound.High))];

        var (x, n, damping) = (Inside(i => start[i]), start.Length, 1e-3);
        var (misses, factor) = (residuals(x), new double[n * n]);
        for (var (step, gain) = (0, 1.0); step < mostSteps && gain * misses.Length > Settled; step++)
        {
            var (columns, sum) = (jacobian(x, misses), Dense.Dot(misses, misses));
            var descent = Array.ConvertAll(columns, column => -Dense.Dot(column, misses));
            for (var i = 0; i < n; i++)
            {
                if (descent[i] < 0 ? x[i] <= bounds[i].Low : x[i] >= bounds[i].High)
                {
                    Array.Clear(columns[i]);
                }
            }

            var (normal, scales) = Normal(columns);
            gain = 0;
            for (var retry = 0; retry < MostRetries && gain == 0; retry++)
            {
                double[] move = [.. descent.Select((slope, i) => slope * scales[i])];
                if (Cholesky.TryFactor(normal, n, damping, factor))
                {
                    Cholesky.Solve(factor, move);
                    var trial = Inside(i => x[i] + move[i] * scales[i]);
                    var there = residuals(trial);
                    (x, misses, gain) = 1 - Dense.Dot(there, there) / sum is > 0 and var fall ? (trial, there, fall) : (x, misses, 0);
                }

                damping = gain > 0 ? Math.Max(damping / 10, 1e-13) : 8 * damping;
            }
        }

        return x;
    }

    /// <summary>A Jacobian by forward differences, for residuals that have no formula.</summary>
    public static double[][] Differences(Func<double[], double[]> residuals, double[] x, double[] here, Func<int, double> step) =>
    [
        .. x.Select((value, i) =>
        {
            double[] moved = [.. x];
            moved[i] = value + step(i);
            var column = residuals(moved);
            Dense.AddScaled(column, -1, here);
            Dense.Scale(column, 1 / step(i));
            return column;
        }),
    ];

    /// <summary>The standard deviation of each unknown, for independent errors of a given size; infinite where it has no effect.</summary>
    public static double[] Deviations(double[][] jacobian, double noise)
    {
        var (n, (normal, scales)) = (jacobian.Length, Normal(jacobian));
        var factor = new double[n * n];
        var isFactored = Cholesky.TryFactor(normal, n, 1e-12, factor);
        return [.. scales.Select((scale, i) =>
        {
            var unit = new double[n];
            unit[i] = 1;
            Cholesky.Solve(factor, unit);
            return isFactored && scale > 0 ? noise * scale * Math.Sqrt(unit[i]) : double.PositiveInfinity;
        })];
    }

    /// <summary>
    /// How many neighbouring residuals are worth one independent error: the sum of their autocorrelations, cut off as by Geyer (1992).
    /// </summary>
    public static double CorrelationLength(double[] residuals)
    {
        var (n, sum, length) = (residuals.Length, Dense.Dot(residuals, residuals), -1.0);
        double At(int lag) => Dense.Dot(residuals.AsSpan(lag), residuals.AsSpan(0, n - lag)) / sum;

        for (var lag = 0; lag + 1 < n / 2 && At(lag) + At(lag + 1) is > 0 and var pair; lag += 2)
        {
            length += 2 * pair;
        }

        return Math.Max(1, length);
    }

    // JᵀJ with each column scaled to unit length, or to nothing if it has none.
    private static (double[] Matrix, double[] Scales) Normal(double[][] columns)
    {
        var n = columns.Length;
        var scales = Array.ConvertAll(columns, column => Math.Sqrt(Dense.Dot(column, column)) is > 1e-150 and var size ? 1 / size : 0);
        var matrix = new double[n * n];
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                matrix[i * n + j] = matrix[j * n + i] = i == j ? 1 : Dense.Dot(columns[i], columns[j]) * scales[i] * scales[j];
            }
        }

        return (matrix, scales);
    }
}
