using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>The first-order tests, in scaled variables, by which every method claims a minimum of the objective or of the violation.</summary>
internal sealed class Stationarity(SolverRun run)
{
    /// <summary>The Lagrangian's gradient must be at most this · √tolerance · the objective's size.</summary>
    private const double ResidualShare = 0.03;

    /// <summary>Where no step makes progress, it need be only at most this · the objective's size, and the gap the square of that.</summary>
    private const double StalledResidual = 1e-4;

    /// <summary>A run converges to a violation of at most this · tolerance, which leaves the verifier room.</summary>
    private const double FeasibilityShare = 0.25;

    /// <summary>The objective's size is at least this · min(1, its first slope), for minima where value and slope both vanish.</summary>
    private const double SizeFloor = 1e-3;

    private readonly double[] residual = new double[run.Size];
    private double firstSlope;

    /// <summary>The largest entry of a gradient in the scaled variables.</summary>
    public static double Slope(ReadOnlySpan<double> gradient, ReadOnlySpan<double> scales)
    {
        var largest = 0.0;
        for (var i = 0; i < gradient.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(gradient[i]) * scales[i]);
        }

        return largest;
    }

    /// <summary>How much the objective changes over a large step: the unit of every test on it.</summary>
    public double ObjectiveSize(Linearization local, ReadOnlySpan<double> scales, double bend)
    {
        var slope = Slope(local.Objective.Gradient, scales);
        firstSlope = firstSlope > 0 ? firstSlope : slope;
        var size = Math.Max(Math.Max(slope, Math.Min(Math.Abs(local.Objective.Value), bend)), SizeFloor * Math.Min(1, firstSlope));
        return size > 0 ? size : 1;
    }

    /// <summary>Whether the point is feasible and the rows' multipliers meet the Kuhn-Tucker conditions (3.6) and (3.7).</summary>
    /// <param name="point">The point.</param>
    /// <param name="local">Its rows, with their multipliers.</param>
    /// <param name="scales">The variables' scales.</param>
    /// <param name="promise">What the method's model says is left to gain, and how much that model bends.</param>
    /// <param name="isStalled">Whether to apply the looser test.</param>
    public bool IsOptimal(Survey point, Linearization local, ReadOnlySpan<double> scales, Promise promise, bool isStalled)
    {
        if (point.Violation > (isStalled ? 1 : FeasibilityShare) * run.Tolerance)
        {
            return false;
        }

        var size = ObjectiveSize(local, scales, promise.Bend);
        local.Objective.Gradient.CopyTo(residual, 0);
        var (slope, gap, total, _) = Measure(local, scales, level: 0);
        var gapLimit = Math.Max(run.Tolerance, isStalled ? 100 * StalledResidual * StalledResidual : 0) * size + run.Tolerance * total;
        var slopeLimit = Math.Max(ResidualShare * Math.Sqrt(run.Tolerance) * size,
            isStalled ? StalledResidual * Math.Max(size, StalledResidual * promise.Bend) : 0);
        return slope <= slopeLimit && gap <= gapLimit && promise.Gain <= gapLimit;
    }

    /// <summary>Whether the point is infeasible, and a convex combination of the gradients of the worst rows vanishes.</summary>
    public bool IsLeastViolation(Survey point, Linearization local, ReadOnlySpan<double> scales, Promise promise, bool isStalled)
    {
        Array.Clear(residual);
        var (slope, gap, total, terms) = Measure(local, scales, point.Violation);
        var share = Math.Max(ResidualShare * Math.Sqrt(run.Tolerance), isStalled ? StalledResidual : 0);
        var size = Math.Max(terms, isStalled ? point.Violation : Math.Min(point.Violation, promise.Bend));
        var gapLimit = Math.Min(share * point.Violation, share * share * 1e3 * Math.Max(size, point.Violation)) + run.Tolerance / 10;
        return point.Violation > run.Tolerance && total > 0.5 && slope <= share * size && gap <= gapLimit && promise.Gain <= gapLimit;
    }

    /// <summary>
    /// Adds the rows to the residual. Returns its largest entry, the complementarity gap, and the sums of the multipliers and of the
    /// terms. Where the residual pushes a variable against a near bound, the bound takes it and adds its distance to the gap.
    /// </summary>
    private (double Slope, double Gap, double Total, double Terms) Measure(Linearization local, ReadOnlySpan<double> scales, double level)
    {
        var (gap, total, terms) = (0.0, 0.0, 0.0);
        foreach (var row in local.Rows)
        {
            if (row.Multiplier != 0)
            {
                Dense.AddScaled(residual, row.Multiplier, row.Gradient);
                gap += Math.Abs(row.Multiplier * (row.Value - Math.Sign(row.Multiplier) * level));
                total += Math.Abs(row.Multiplier);
                terms += Math.Abs(row.Multiplier) * Slope(row.Gradient, scales);
            }
        }

        for (var i = 0; i < residual.Length; i++)
        {
            var room = residual[i] > 0 ? local.X[i] - run.Model.Variables[i].Min : run.Model.Variables[i].Max - local.X[i];
            if (room <= StalledResidual * scales[i])
            {
                (gap, residual[i]) = (gap + Math.Abs(residual[i]) * room, 0);
            }
        }

        return (Slope(residual, scales), gap, total, terms);
    }
}

/// <summary>What a method's local model says.</summary>
/// <param name="Gain">The fall that it predicts for its step, which is not small at a saddle point.</param>
/// <param name="Bend">The largest entry of its scaled Hessian.</param>
internal readonly record struct Promise(double Gain, double Bend);
