using SemiInfinite.Model;
using SemiInfinite.Solving;
using Sqp;
using Sqp.Running;

namespace SemiInfinite.Grids;

/// <summary>Runs one of Sqp's methods on a model's grid. What lies between the grid points is left to the verifier.</summary>
internal sealed class FiniteMethod : IMethod
{
    private readonly SolverRun run;

    public FiniteMethod(SolverRun run)
    {
        this.run = run;
        if (run.Options.Grid is null && run.Model.Constraints.Any(constraint => constraint is FunctionalConstraint { IsDiscrete: false }))
        {
            throw new InputException(
                "this method takes finitely many constraints, and one here must hold over an interval",
                "sample it with a grid (--grid N), or use the method auto");
        }
    }

    public bool CanResume => false;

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
        var problem = GridProblem.Of(run);
        var result = FiniteSolver.Solve(problem, Translate(run.Options) with
        {
            FeasibilityTolerance = run.Tolerance / 2,
            Progress = entry =>
            {
                // Of the iterates on a grid only the last is offered as an answer, so the trail needs no others.
                if (entry.Number > 0)
                {
                    run.Record(start, entry.Objective, entry.Violation, entry.StepSize);
                }
            },
        });
        run.Evaluations = result.Evaluations;
        var claim = result.Status == Status.Feasible ? Status.Stopped : result.Status;
        return new([.. result.Values], result.StopReason, claim, problem.ActivePoints(result.Multipliers));
    }
}
