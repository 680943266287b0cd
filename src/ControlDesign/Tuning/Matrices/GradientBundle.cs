using Sqp;
using Sqp.Quadratic;

namespace ControlDesign.Tuning;

/// <summary>
/// The first-order test at a kink: a convex combination of the gradients at points close by all but vanishes (Burke, Lewis and Overton,
/// 2005). It covers peaks of equal height and multiple singular values alike.
/// </summary>
internal sealed class GradientBundle(Landscape landscape, int size)
{
    // Relative to each variable's size or unit: how near a point must be, and how small the combination.
    private const double Near = 1e-4, Residual = 1e-4;

    // A gradient counts only if its tangent plane misses the value at the point by no more than this.
    private const double Gap = 1e-6;

    private readonly Queue<(double[] X, double Value, double[] Gradient)> seen = [];

    /// <summary>The landscape, with its latest gradients kept.</summary>
    public double Evaluate(double[] x, double ceiling, double[] gradient, bool isHasty)
    {
        var value = landscape(x, ceiling + Gap, gradient, isHasty);
        if (double.IsFinite(value))
        {
            seen.Enqueue(([.. x], value, [.. gradient]));
            _ = seen.Count > 20 + 4 * size ? seen.Dequeue() : default;
        }

        return value;
    }

    public bool IsStationary(double[] x, double value)
    {
        var scales = Array.ConvertAll(x, own => Math.Max(1, Math.Abs(own)));
        var (program, solver, residual) = (new QuadraticProgram(), new QuadraticSolver(), new double[size]);
        program.Reset(size + 1);
        foreach (var (other, itsValue, gradient) in seen)
        {
            double[] step = [.. x.Zip(other, (to, from) => to - from)];
            if (step.Zip(scales).All(pair => Math.Abs(pair.First) <= Near * pair.Second)
                && Math.Abs(value - itsValue - Dense.Dot(gradient, step)) <= Gap)
            {
                ((double[])[.. gradient.Zip(scales, (slope, scale) => slope * scale), -1]).CopyTo(
                    program.AddRow(double.NegativeInfinity, 0));
            }
        }

        // The multipliers of min t + |d|²/2 under g·d ≤ t weigh the shortest combination, which is then formed anew.
        Dense.AddToDiagonal(program.Hessian, size + 1, 1);
        (program.Hessian[^1], program.Gradient[size]) = (0, 1);
        if (program.RowCount == 0 || solver.Solve(program) != QuadraticStatus.Optimal)
        {
            return false;
        }

        var total = 0.0;
        for (var row = 0; row < program.RowCount; row++)
        {
            total += Math.Abs(solver.RowMultipliers[row]);
            Dense.AddScaled(residual, Math.Abs(solver.RowMultipliers[row]), program.Row(row)[..size]);
        }

        return total > 0.5 && Dense.MaxNorm(residual) <= Residual * total;
    }
}
