using ControlDesign.Specs;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One run of the solver from a stable point, and the judging of where it ends.</summary>
internal static class LocalSolve
{
    // The solver's objective and the true one, recomputed from the metrics, agree to within this share at an optimum.
    private const double SameObjective = 1e-5;

    /// <summary>Solves from the compiled design's current point. With both soft specs and an objective, the wishes come first.</summary>
    public static Attempt Run(CompiledDesign compiled, Goal goal, SemiInfiniteOptions options) =>
        FigureBounds.Around(compiled, expanded => WishesFirst(expanded, goal, options), Checker.AsItStands);

    private static Attempt WishesFirst(CompiledDesign compiled, Goal goal, SemiInfiniteOptions options)
    {
        if (goal.Aim != Aim.Objective || !compiled.Design.Specs.Any(spec => spec.IsSoft))
        {
            return Solve(compiled, goal, options);
        }

        var start = compiled.Point.Values.ToArray();
        var wishes = Solve(compiled, goal with { Aim = Aim.Wishes }, options);
        var miss = wishes.Miss(ofSoftSpecs: true);
        if (!wishes.IsMet || !compiled.IsStableAt(miss > 0 ? wishes.Values : start))
        {
            return wishes;
        }

        // A little room, since at the least miss itself the feasible set is a single point.
        var final = Solve(compiled, goal with { AllowedMiss = miss > Limit.Tolerance ? miss + 1e-5 : 0 }, options);
        var better = final.IsMet ? final : wishes with { Status = Status.Feasible };
        return better with { Evaluations = wishes.Evaluations + final.Evaluations };
    }

    private static Attempt Solve(CompiledDesign compiled, Goal goal, SemiInfiniteOptions options)
    {
        var start = compiled.Point.Values.ToArray();
        var model = new DesignModel(compiled, goal);
        var solution = ModelSolver.Solve(model, options);
        if (solution.StopReason == StopReason.UndefinedStart)
        {
            var judged = Checker.Judge(compiled, start);
            var verdict = judged.IsMet ? Status.Feasible : Status.Stopped;
            return judged with { Status = verdict, StopReason = StopReason.UndefinedStart, Merit = double.MaxValue };
        }

        var values = compiled.Point.Values.ToArray();
        var stability = compiled.ConfirmStability();
        var isStable = stability.Verdict.Holds;
        var findings = compiled.Limits.Select((limit, i) => isStable ? FindingOf(model, limit, solution.Constraints[i]) : null).ToArray();
        var objective = compiled.ObjectiveFrom(
            goal.Aim == Aim.Objective
                ? model.LogMetrics(solution)
                : [.. compiled.Metrics.Select(metric => Inspection.Highest(metric.Log, Limit.Tolerance))]);
        var signed = compiled.Design.IsMaximizing ? -objective : objective;
        var isTrueOptimum = goal.Aim != Aim.Objective || Math.Abs(signed - solution.Objective) <= SameObjective * Math.Abs(signed) + 1e-300;
        var isPriced = goal.Aim == Aim.Objective && solution.Status == Status.Optimal && isTrueOptimum;
        var specs = SpecResults.Of(compiled, stability.Verdict, findings, isPriced ? objective : double.NaN);

        // The status rests on the specs' own verdicts, whatever the solver made of its auxiliary variables.
        var status = (isStable && specs.All(spec => spec.Satisfied || spec.Spec.IsSoft), solution.Status) switch
        {
            (true, Status.Optimal) when isTrueOptimum => Status.Optimal,
            (true, Status.Unbounded) when goal.Aim == Aim.Objective => Status.Unbounded,
            (true, _) => Status.Feasible,
            (false, Status.Infeasible) => Status.Infeasible,
            _ => Status.Stopped,
        };
        return new(values, status, solution.StopReason, stability, specs)
        {
            Objective = objective,
            Merit = goal.Aim == Aim.Objective ? signed : solution.Objective,
            Evaluations = solution.Evaluations,
            History = goal.Aim == Aim.Objective && compiled.Design.IsMaximizing
                ? [.. solution.History.Select(step => step with { Objective = -step.Objective })]
                : solution.History,
            Ranges = RangeFindings.Of(compiled, solution.Constraints.Select(found => found.Active.Sum(active => active.Multiplier))),
            Warnings = [.. compiled.Warnings(specs), .. ParameterWarnings.Of(compiled, model, start, findings), .. ResponseWarnings.Of(compiled, goal, specs)],
        };
    }

    // The solver verified a relaxed limit against the level, which says nothing yet about the limit itself.
    private static ConstraintSolution FindingOf(DesignModel model, CompiledLimit limit, ConstraintSolution solved) =>
        model.IsRelaxed(limit)
            ? ModelSolver.Inspect(limit.Limit.Constraint, Limit.Tolerance, default) with { Active = solved.Active }
            : solved;
}
