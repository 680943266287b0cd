using System.Runtime.CompilerServices;
using SemiInfinite.Tracking;
using Sqp;
using Sqp.Solving;

namespace SemiInfinite.Solving;

/// <summary>
/// The first-order tests, in scaled variables, by which every method claims a minimum of the objective or of the violation.
/// </summary>
internal sealed class Stationarity(SolverRun run, Iterate iterate)
{
    /// <summary>The Lagrangian's gradient must be at most this · √tolerance · the objective's size.</summary>
    private const double ResidualShare = 0.03;

    /// <summary>Where no step makes progress, it need be only at most this · the objective's size.</summary>
    private const double StalledResidual = 1e-4;

    /// <summary>And there the gap and the promised gain need be only at most this · that size, rather than tolerance · it.</summary>
    private const double StalledGap = 1e-6;

    /// <summary>A run converges to a violation of at most this · tolerance, which leaves the verifier room.</summary>
    private const double FeasibilityShare = 0.25;

    /// <summary>The objective's size is at least this · min(1, its first slope), for minima where value and slope both vanish.</summary>
    private const double SizeFloor = 1e-3;

    private readonly double[] residual = new double[run.Size];
    private double firstSlope;

    private double Violation => iterate.Point.Violation;

    /// <summary>The largest entry of a gradient in the scaled variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Slope(ReadOnlySpan<double> gradient, ReadOnlySpan<double> scales)
    {
        var largest = 0.0;
        for (var i = 0; i < gradient.Length; i++)
        {
            largest = Dense.Larger(largest, Math.Abs(gradient[i] * scales[i]));
        }

        return largest;
    }

    /// <summary>How much the objective changes over a large step: the unit of every test on it.</summary>
    public double ObjectiveSize(double bend)
    {
        var slope = Slope(iterate.Local.Objective.Gradient, iterate.Scales);
        firstSlope = firstSlope > 0 ? firstSlope : slope;
        var size = Math.Max(Math.Max(slope, Math.Min(Math.Abs(iterate.Local.Objective.Value), bend)), SizeFloor * Math.Min(1, firstSlope));
        return size > 0 ? size : 1;
    }

    /// <summary>What the rows' multipliers show the iterate to be: optimal, unbounded, or neither.</summary>
    public Status JudgeObjective(Promise promise, bool isStalled) =>
        run.IsUnbounded(iterate.Point) ? Status.Unbounded : IsOptimal(promise, isStalled) ? Status.Optimal : Status.Stopped;

    /// <summary>Whether the point is feasible and the rows' multipliers meet the Kuhn-Tucker conditions (3.6) and (3.7).</summary>
    private bool IsOptimal(Promise promise, bool isStalled)
    {
        if (Violation > (isStalled ? 1 : FeasibilityShare) * run.Tolerance)
        {
            return false;
        }

        var size = ObjectiveSize(promise.Bend);
        iterate.Local.Objective.Gradient.CopyTo(residual, 0);
        var (slope, gap, total, _) = Measure(level: 0);
        var gapLimit = Math.Max(run.Tolerance, isStalled ? StalledGap : 0) * size + run.Tolerance * total;
        var negligible = ResidualShare * Math.Sqrt(run.Tolerance) * size;
        var slopeLimit = Math.Max(negligible, isStalled ? StalledResidual * Math.Max(size, StalledResidual * promise.Bend) : 0);
        return slope <= slopeLimit && gap <= gapLimit && promise.Gain <= gapLimit && IsRegular(gap, size, negligible);
    }

    /// <summary>Whether each row whose force is more than negligible has a gradient that its multiplier can rest on.</summary>
    private bool IsRegular(double gap, double size, double negligible)
    {
        Span<double> forces = stackalloc double[run.Size], bends = stackalloc double[run.Size];
        foreach (var row in iterate.Local.Rows)
        {
            var multiplier = Math.Abs(row.Multiplier);
            if (multiplier == 0 || multiplier * Slope(row.Gradient, iterate.Scales) <= negligible)
            {
                continue;
            }

            if (row.Order < 2 && row.Kind != RowKind.Branch && run.Revisit(iterate.Point.X))
            {
                iterate.Local.Differentiate(row, 2);
            }

            for (var i = 0; i < forces.Length; i++)
            {
                var weight = multiplier * iterate.Scales[i];
                (forces[i], bends[i]) = (weight * Math.Abs(row.Gradient[i]), weight * row.Bend(i, iterate.Scales));
            }

            if (!Regularity.Holds(forces, bends, multiplier * Math.Abs(row.Value), gap, size))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the point is infeasible, and a convex combination of the gradients of the worst rows vanishes.</summary>
    public bool IsLeastViolation(Promise promise, bool isStalled)
    {
        Array.Clear(residual);
        var (slope, gap, total, terms) = Measure(Violation);
        var share = Math.Max(ResidualShare * Math.Sqrt(run.Tolerance), isStalled ? StalledResidual : 0);
        var size = Math.Max(terms, isStalled ? Violation : Math.Min(Violation, promise.Bend));
        var gapLimit = Math.Min(share * Violation, share * share * 1e3 * Math.Max(size, Violation)) + run.Tolerance / 10;
        return Violation > run.Tolerance && total > 0.5 && slope <= share * size && gap <= gapLimit && promise.Gain <= gapLimit;
    }

    /// <summary>
    /// Adds the rows to the residual. Returns its largest entry, the complementarity gap, and the sums of the multipliers and of the
    /// terms. Where the residual pushes a variable against a near bound, the bound takes it and adds its distance to the gap.
    /// </summary>
    private (double Slope, double Gap, double Total, double Terms) Measure(double level)
    {
        var (gap, total, terms) = (0.0, 0.0, 0.0);
        foreach (var row in iterate.Local.Rows)
        {
            if (row.Multiplier != 0)
            {
                Dense.AddScaled(residual, row.Multiplier, row.Gradient);
                gap += row.HasGradient ? Math.Abs(row.Multiplier * (row.Value - Math.Sign(row.Multiplier) * level)) : double.NaN;
                total += Math.Abs(row.Multiplier);
                terms += Math.Abs(row.Multiplier) * Slope(row.Gradient, iterate.Scales);
            }
        }

        for (var i = 0; i < residual.Length; i++)
        {
            var (down, up) = run.RoomOf(i, iterate.Point.X[i], scale: 1);
            var room = residual[i] > 0 ? -down : up;
            if (room <= StalledResidual * iterate.Scales[i])
            {
                (gap, residual[i]) = (gap + Math.Abs(residual[i]) * room, 0);
            }
        }

        return (Slope(residual, iterate.Scales), gap, total, terms);
    }
}

/// <summary>What a method's local model says.</summary>
/// <param name="Gain">The fall that it predicts for its step, which is not small at a saddle point.</param>
/// <param name="Bend">The largest entry of its scaled Hessian.</param>
internal readonly record struct Promise(double Gain, double Bend);
