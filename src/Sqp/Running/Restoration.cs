using Sqp.Methods;
using Sqp.Problems;
using Sqp.Solving;

namespace Sqp.Running;

/// <summary>
/// Settles what a stall at an infeasible point means, by minimising the largest violation alone: either the constraints can be met
/// after all, or this is a local minimum of the violation.
/// </summary>
internal sealed class Restoration(Descent descent, Budget budget, double[] start)
{
    /// <summary>A largest scaled violation at most this is too small to call the problem infeasible.</summary>
    private const double Negligible = 1e-8;

    /// <summary>Two violations within this share of each other are the same.</summary>
    private const double Tie = 1e-6;

    private static readonly SqpOptions Options = new() { MaxIterations = 300 };

    /// <summary>
    /// A stationary point of the violation may be a saddle or a shallow dip, so the search is repeated from this far away.
    /// </summary>
    private static readonly double[] Nudges = [0, 1e-3, -1e-2, 0.1, -1, 1, -3, 3];

    private readonly ScaledProblem problem = descent.Problem;

    /// <summary>Moves the descent to the least violation found; true if that is a local minimum which is not zero.</summary>
    public bool FindsInfeasible()
    {
        var scaled = ViolationProblem.Of(problem.Source, function => problem.Scaling.Functions[function]);
        var best = new Outcome(problem.Current.X, scaled.Largest(problem.Current.Values), IsMinimum: false);

        // The query is lazy, so each nudge starts from the best point so far.
        foreach (var origin in Nudges.Select(nudge => Nudge.Apply(problem, best.X, nudge)).Append(start))
        {
            if (best.Violation > Negligible && Minimise(scaled, origin) is { } next
                && next.Violation < best.Violation * (best.IsMinimum ? 1 - Tie : 1 + Tie))
            {
                best = next;
            }
        }

        var isInfeasible = best is { IsMinimum: true, Violation: > Negligible };
        if (isInfeasible)
        {
            // The verdict is reached in scaled units, so that the user's cannot change it; the point is wanted in the user's.
            var own = ViolationProblem.Of(problem.Source, _ => descent.Latest.Residuals.Violation);
            best = Minimise(own, best.X) is { IsMinimum: true } polished ? polished : best;
        }

        descent.Evaluator.Forget();
        return descent.TryBeginAt([.. best.X]) && isInfeasible && !descent.Test.IsNearlyFeasible;
    }

    private Outcome? Minimise(ViolationProblem violation, double[] x)
    {
        var values = new double[problem.M + 1];
        var inner = new Descent(violation, Options, budget, MethodChoice.Create);
        if (!descent.Evaluator.TryEvaluate(x, values))
        {
            return null;
        }

        if (violation.Largest(values) == 0)
        {
            return new(x, 0, IsMinimum: true);
        }

        if (!inner.TryBeginAt([.. x, violation.Largest(values)]))
        {
            return null;
        }

        var isMinimum = inner.Run() == StopReason.Converged;
        var end = isMinimum ? inner.Latest : inner.Best;
        return new(end.X[..^1], end.X[^1], isMinimum);
    }

    private sealed record Outcome(double[] X, double Violation, bool IsMinimum);
}
