using Sqp.Methods;
using Sqp.Problems;
using Sqp.Solving;

namespace Sqp.Running;

/// <summary>
/// A whole run on a finite problem: a start, the chosen method, a search for feasibility if that stalls, and the verdict.
/// </summary>
internal static class FiniteSolver
{
    private const int MostRestorations = 3;

    /// <summary>A start at which the problem is undefined, such as log x at a bound of 0, is tried this far off.</summary>
    private static readonly double[] StartNudges = [0, 0.01, -0.01];

    public static SqpResult Solve(SmoothProblem problem, SqpOptions options)
    {
        options.Validate();
        var budget = new Budget(options);
        var descent = new Descent(problem, options, budget, MethodChoice.Create);
        double[] start = [.. descent.Latest.X];
        var hasBegun = Array.Exists(StartNudges, nudge => descent.TryBeginAt(Nudge.Apply(descent.Problem, start, nudge)));
        var reason = hasBegun ? descent.Run() : budget.Exhausted ?? StopReason.UndefinedStart;
        for (var round = 0; reason == StopReason.Stalled && !descent.Test.IsNearlyFeasible && round < MostRestorations; round++)
        {
            if (new Restoration(descent, budget, start).FindsInfeasible() && !descent.Best.IsFeasible)
            {
                return Result(descent, descent.Latest, Status.Infeasible, StopReason.Converged, budget);
            }

            if (!descent.Test.IsNearlyFeasible && descent.Best.IsFeasible && descent.Limit() is null)
            {
                descent.TryBeginAt([.. descent.Best.X]);
            }

            reason = descent.Run();
        }

        return reason switch
        {
            StopReason.Converged => Result(descent, descent.Latest, Status.Optimal, reason, budget),
            StopReason.Diverged => Result(descent, descent.Latest, Status.Unbounded, reason, budget),

            // An equality whose rounding exceeds the tolerance cannot be met, but its solution is still the point to return.
            StopReason.Stalled when descent.Test is { IsNearlyOptimal: true, IsFeasible: false } =>
                Result(descent, descent.Latest, Status.Stopped, reason, budget),
            _ => Result(descent, descent.Best, descent.Best.IsFeasible ? Status.Feasible : Status.Stopped, reason, budget),
        };
    }

    private static SqpResult Result(Descent descent, Snapshot point, Status status, StopReason reason, Budget budget) => new()
    {
        Status = status,
        StopReason = reason,
        Variables = descent.Problem.Source.Variables,
        Values = [.. point.X],
        Objective = descent.Problem.Source.ObjectiveSign * point.Values[0],
        Constraints = [.. point.Values.AsSpan(1)],
        Multipliers = [.. point.Multipliers],
        BoundMultipliers = [.. point.BoundMultipliers],
        Residuals = point.Residuals,
        Evaluations = budget.Evaluations,
        GradientEvaluations = budget.GradientEvaluations,
        History = [.. descent.History],
    };
}
