using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;
using Sqp;
using Sqp.Running;

namespace SemiInfinite.Grids;

/// <summary>Runs one of Sqp's methods on a grid. While peaks rise between the points, it adds them and solves again.</summary>
internal sealed class FiniteMethod : IMethod
{
    private const int MaxRounds = 100;

    /// <summary>The peaks are looked at after this many steps at the latest, so that few are spent on a grid that is too thin.</summary>
    private const int RoundSteps = 80;

    /// <summary>A peak joins the grid when it is this · the tolerance above the grid's own violation.</summary>
    private const double NewPeak = 0.25;

    /// <summary>Where the grid alone is infeasible, a peak must also be this · the grid's least violation.</summary>
    private const double WorseViolation = 1.0001;

    /// <summary>A solution on the grid starts the next round unless a peak stands this far above the grid's violation.</summary>
    private const double FarOutside = 1;

    private readonly SolverRun run;
    private readonly Grid grid;
    private readonly Survey survey;

    public FiniteMethod(SolverRun run)
    {
        (this.run, grid, survey) = (run, new(run), new(run.Size));
        if (run.Options.Grid is null && run.Model.Constraints.Any(constraint => constraint is FunctionalConstraint { IsDiscrete: false }))
        {
            throw new InputException(
                "this method takes finitely many constraints, and one here must hold over an interval",
                "sample it with a grid (--grid N), or use the method auto");
        }
    }

    public static SqpOptions Translate(SemiInfiniteOptions options)
    {
        var defaults = new SqpOptions();
        return new()
        {
            Method = options.IsFiniteMethod ? Enum.Parse<SqpMethod>(options.Method.ToString()) : SqpMethod.Auto,
            FeasibilityTolerance = options.Tolerance ?? defaults.FeasibilityTolerance,
            MaxIterations = options.MaxIterations ?? defaults.MaxIterations,
            MaxEvaluations = options.MaxEvaluations,
            TimeLimit = options.TimeLimit,
            Cancellation = options.Cancellation,
            Progress = options.Progress,
        };
    }

    public Ending Run(double[] start)
    {
        if (run.Resurvey(start, survey))
        {
            grid.AddPeaks(survey, NewPeak * run.Tolerance);
        }

        for (var round = 1; ; round++)
        {
            if (!run.Revisit(start))
            {
                return new(start, StopReason.UndefinedStart, Status.Stopped, []);
            }

            var (ending, onGrid) = SolveOnGrid(start);
            var level = onGrid * (ending.Claim == Status.Infeasible ? WorseViolation : 1) + NewPeak * run.Tolerance;
            if (!run.Resurvey(ending.X, survey) || (!grid.AddPeaks(survey, level) && ending.Reason != StopReason.IterationLimit))
            {
                return ending;
            }

            if (run.Limit is not null || round == MaxRounds)
            {
                return ending with { Reason = run.Limit ?? StopReason.IterationLimit, Claim = Status.Stopped };
            }

            // A run that left the true constraints far behind has shown where the grid is thin, but its end is no place to start from.
            start = ending.Claim != Status.Unbounded && survey.Violation <= onGrid + FarOutside ? ending.X : start;
        }
    }

    /// <summary>One round: where it ends, and the largest violation on the grid there.</summary>
    private (Ending Ending, double Violation) SolveOnGrid(double[] start)
    {
        var (problem, last) = (GridProblem.Of(run, grid, start), (X: start, Violation: 0.0));
        var result = FiniteSolver.Solve(problem, Translate(run.Options) with
        {
            FeasibilityTolerance = run.Tolerance / 2,
            MaxIterations = Math.Clamp(run.IterationsLeft, 0, RoundSteps),
            MaxEvaluations = Math.Max(1, run.Options.MaxEvaluations - run.Evaluations + 1),
            TimeLimit = run.TimeLeft < TimeSpan.Zero ? TimeSpan.Zero : run.TimeLeft,
            Progress = entry =>
            {
                // The history gives the violation on the whole interval, by which a run that is cut short picks its answer.
                last = ([.. problem.Latest], entry.Violation);
                if (entry.Number > 0)
                {
                    run.Record(last.X, entry.Objective, run.Resurvey(last.X, survey) ? survey.Violation : entry.Violation, entry.StepSize);
                }
            },
        });

        // The start was counted when it was first reached.
        run.Evaluations += result.Evaluations - 1;
        if (result.StopReason == StopReason.IterationLimit)
        {
            // The result is the best feasible iterate, which may lie many steps back.
            return (new(last.X, result.StopReason, Status.Stopped, []), last.Violation);
        }

        var claim = result.Status == Status.Feasible ? Status.Stopped : result.Status;
        return (new([.. result.Values], result.StopReason, claim, problem.ActivePoints(result.Multipliers)), result.Residuals.Violation);
    }
}
