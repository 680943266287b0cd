using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>
/// Settles what a stall at an infeasible point means, by minimising the largest violation alone: either the constraints can be met
/// after all, or this is a local minimum of the violation.
/// </summary>
internal sealed class Restoration(Descent descent, Budget budget)
{
    /// <summary>A largest scaled violation at most this is too small to call the problem infeasible.</summary>
    private const double Negligible = 1e-8;

    private static readonly SqpOptions Options = new() { MaxIterations = 300, FeasibilityTolerance = double.MaxValue };

    /// <summary>A stationary point of the violation may be a saddle or a shallow dip, so the search is repeated from this far away.</summary>
    private static readonly double[] Nudges = [0, 0.1, -1, 1, -3, 3];

    private readonly ScaledProblem problem = descent.Problem;

    /// <summary>Moves the descent to the least violation found; true if that is a local minimum which is not zero.</summary>
    public bool FindsInfeasible()
    {
        var scaled = ViolationProblem.Of(problem.Source, function => problem.Scaling.Functions[function]);
        var best = new Outcome(problem.Current.X, scaled.Largest(problem.Current.Values), IsMinimum: false);
        var first = best.Violation;
        foreach (var nudge in Nudges)
        {
            if (best.Violation > Negligible && Minimise(scaled, Nudge.Apply(problem, best.X, nudge), first) is { } next
                && next.Violation < best.Violation * (best.IsMinimum ? 1 - 1e-6 : 1 + 1e-6))
            {
                best = next;
            }
        }

        var isInfeasible = best is { IsMinimum: true, Violation: > Negligible };
        if (isInfeasible)
        {
            // The verdict is reached in scaled units, so that the user's cannot change it; the point is wanted in the user's.
            var own = ViolationProblem.Of(problem.Source, _ => 1);
            best = Minimise(own, best.X, own.Largest(problem.Current.Values)) is { IsMinimum: true } polished ? polished : best;
        }

        descent.Evaluator.Forget();
        return descent.TryBeginAt([.. best.X]) && isInfeasible && !descent.Test.IsNearlyFeasible;
    }

    private Outcome? Minimise(ViolationProblem violation, double[] x, double guess)
    {
        var values = new double[problem.M + 1];
        var inner = new Descent(violation, Options, budget);
        if (!descent.Evaluator.TryEvaluate(x, values) || !inner.TryBeginAt([.. x, Math.Max(violation.Largest(values), 1e-3 * guess)]))
        {
            return null;
        }

        var isMinimum = inner.Run() == StopReason.Converged;
        var end = isMinimum ? inner.Latest : inner.Best;
        return new(end.X[..^1], end.X[^1], isMinimum);
    }

    private sealed record Outcome(double[] X, double Violation, bool IsMinimum);
}
