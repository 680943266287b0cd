using System.Numerics;
using ControlDesign.Poles;
using ControlDesign.Specs;
using ControlDesign.Stability;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One run of the solver from a stable point, and the judging of where it ends.</summary>
internal static class LocalSolve
{
    // The solver's objective and the true one, recomputed from the metrics, agree to within this share at an optimum.
    private const double SameObjective = 1e-5;

    // A pole that decays at under this share of the fastest one's rate is on the axis.
    private const double OnTheAxis = 1e-8;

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
        if (wishes.IsMet && compiled.Point.Deadline.IsDue)
        {
            return wishes with { Status = Status.Feasible, StopReason = InterruptionOf(options), Merit = double.MaxValue };
        }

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
        var solution = ModelSolver.Solve(model, options with { TimeLimit = compiled.Point.Deadline.Left });
        var ended = solution.X[..start.Length];
        try
        {
            if (!solution.IsCutShort)
            {
                return Judge(compiled, model, solution, start);
            }
        }
        catch (OutOfTimeException)
        {
        }

        return Checker.CutShort(compiled, ended, InterruptionOf(options)) with { Evaluations = solution.Evaluations };
    }

    private static StopReason InterruptionOf(SemiInfiniteOptions options) =>
        options.Cancellation.IsCancellationRequested ? StopReason.Cancelled : StopReason.TimeLimit;

    private static Attempt Judge(CompiledDesign compiled, DesignModel model, ModelSolution solution, double[] start)
    {
        var goal = model.Goal;
        if (solution.StopReason == StopReason.UndefinedStart)
        {
            var judged = Checker.Judge(compiled, start);
            var verdict = judged.IsMet ? Status.Feasible : Status.Stopped;
            return judged with { Status = verdict, StopReason = StopReason.UndefinedStart, Merit = double.MaxValue };
        }

        var values = compiled.Point.Values.ToArray();
        var stability = compiled.ConfirmStability();
        var isStable = stability.Verdict.Holds;

        // Short of its end, the solver's meshes may not hold the highest peaks, so the figures are measured as a check would.
        var isEarly = solution.StopReason is StopReason.Cancelled or StopReason.TimeLimit or StopReason.IterationLimit;
        var findings = new ConstraintSolution?[compiled.Limits.Count];
        for (var i = 0; i < findings.Length && isStable; i++)
        {
            var (limit, solved) = (compiled.Limits[i], solution.Constraints[i]);
            findings[i] = isEarly ? Inspection.Of(limit.Limit.Constraint) with { Active = solved.Active } : FindingOf(model, limit, solved);
        }

        var objective = compiled.ObjectiveFrom(
            compiled.Metrics.Count == 0 ? []
            : goal.Aim == Aim.Objective && !isEarly
                && solution.Constraints.Skip(findings.Length).All(found => found.Verdict.Outcome != Outcome.Broken)
                ? model.LogMetrics(solution)
                : [.. compiled.Metrics.Select(metric => metric.Highest())]);
        var signed = compiled.Design.IsMaximizing ? -objective : objective;
        var isTrueOptimum = goal.Aim != Aim.Objective || Math.Abs(signed - solution.Objective) <= SameObjective * Math.Abs(signed) + 1e-300;
        var isOfAMatrix = compiled.Design.Diagram.Loop is { IsSiso: false, SampleTime: null };
        var edge = isOfAMatrix && isStable && solution.Status == Status.Optimal ? PoleOnTheAxis(compiled).ToArray() : [];
        isTrueOptimum &= edge.Length == 0;
        var isPriced = goal.Aim == Aim.Objective && solution.Status == Status.Optimal && isTrueOptimum;
        var specs = SpecResults.Of(compiled, stability.Verdict, findings, isPriced ? objective : double.NaN);

        // The status rests on the specs' own verdicts, whatever the solver made of its auxiliary variables.
        var status = (isStable && Array.TrueForAll(specs, spec => spec.Satisfied || spec.Spec.IsSoft), solution.Status) switch
        {
            (true, Status.Optimal) when isTrueOptimum => Status.Optimal,
            (true, Status.Unbounded) when goal.Aim == Aim.Objective => Status.Unbounded,
            (true, _) => Status.Feasible,
            (false, Status.Infeasible) => Status.Infeasible,
            _ => Status.Stopped,
        };
        return new(values, status, edge.Length > 0 ? StopReason.Stalled : solution.StopReason, stability, specs)
        {
            Objective = objective,
            Merit = goal.Aim != Aim.Objective ? solution.Objective : double.IsNaN(signed) ? double.MaxValue : signed,
            Evaluations = solution.Evaluations,
            History = goal.Aim == Aim.Objective && compiled.Design.IsMaximizing
                ? solution.History.ConvertAll(step => step with { Objective = -step.Objective })
                : solution.History,
            Ranges = RangeFindings.Of(compiled, solution.Constraints),
            Warnings =
            [
                .. compiled.Warnings(specs), .. ParameterWarnings.Of(compiled, model, start, findings), .. edge,
                .. ResponseWarnings.Of(compiled, goal, specs),
            ],
        };
    }

    // A matrix gain can hide a mode from every response, and slide it up to the axis. The point is then no optimum, only a limit.
    private static IEnumerable<string> PoleOnTheAxis(CompiledDesign compiled) =>
        compiled.Loops.Select(loop => PoleModel.IfSmall(loop, EigenvalueTest.MostStates)?.Eigenvalues())
            .Where(poles => poles is [_, ..] && poles.Max(pole => pole.Real) > -OnTheAxis * poles.Max(Complex.Abs)).Take(1)
            .Select(poles => FormattableString.Invariant($"A closed-loop pole has a real part of {poles!.Max(pole => pole.Real):G2}, ")
                + "which is all but on the axis. Add a poles spec with a decay, or bound the gains.");

    // The solver verified a relaxed limit against the level, which says nothing yet about the limit itself.
    private static ConstraintSolution FindingOf(DesignModel model, CompiledLimit limit, ConstraintSolution solved) =>
        model.IsRelaxed(limit)
            ? ModelSolver.Inspect(limit.Limit.Constraint, Limit.Tolerance, default) with { Active = solved.Active }
            : solved;
}
