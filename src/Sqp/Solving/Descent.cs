using Sqp.Methods.Auto;
using Sqp.Methods.Bonnans;
using Sqp.Methods.BonnansLaunay;
using Sqp.Methods.Burke;
using Sqp.Methods.ColemanConn;
using Sqp.Problems;
using Sqp.Quadratic;

namespace Sqp.Solving;

/// <summary>Runs one method until the point is optimal, the method stalls or a limit is met, and keeps the history and the best point.</summary>
internal sealed class Descent
{
    /// <summary>A method that stalls is begun again in fresh units this many times.</summary>
    private const int MostRestarts = 2;

    /// <summary>The objective has no limit once a variable is past this many first units, and it has fallen by the root of as many.</summary>
    private const double Divergence = 1e20;

    private readonly SqpOptions options;
    private readonly Budget budget;
    private readonly Subproblem subproblem;
    private double[] firstUnits = [];
    private double firstObjective, firstObjectiveUnit;

    public Descent(SmoothProblem source, SqpOptions options, Budget budget)
    {
        (this.options, this.budget, Evaluator) = (options, budget, new(source, budget));
        Problem = new(source, Evaluator, options.FeasibilityTolerance);
        Test = new(Problem, options, Evaluator.UsesDifferences);
        subproblem = new(Problem);
        (Latest, Best) = (new(Problem), new(Problem));
    }

    public Evaluator Evaluator { get; }

    public ScaledProblem Problem { get; }

    public OptimalityTest Test { get; }

    public List<Iteration> History { get; } = [];

    public Snapshot Latest { get; }

    /// <summary>The feasible point of least objective so far or, with none, the point of least violation.</summary>
    public Snapshot Best { get; }

    /// <summary>Begins, or begins again, at a point within the bounds; false if the problem is undefined there.</summary>
    public bool TryBeginAt(ReadOnlySpan<double> x)
    {
        var point = Problem.NewPoint();
        x.CopyTo(point.X);
        if (!Evaluator.TryEvaluate(x, point.Values))
        {
            return false;
        }

        if (!Problem.TryBeginAt(point))
        {
            Best.TakeValuesIfEmpty(point);
            return false;
        }

        if (History.Count == 0)
        {
            (firstUnits, firstObjective) = ([.. Problem.Scaling.Variables], point.Values[0]);
            firstObjectiveUnit = Problem.Scaling.Functions[0];
        }

        Record();
        return true;
    }

    public StopReason Run()
    {
        MeetLinearConstraints();
        EstimateMultipliers();
        var (method, watch, restarts) = (NewMethod(), new ProgressWatch(Problem), 0);
        while (true)
        {
            var mayStep = History.Count <= options.MaxIterations && budget.Exhausted is null;
            if (Test.IsOptimal)
            {
                if (!mayStep || !method.TryLeaveSaddle())
                {
                    return StopReason.Converged;
                }

                Record();
                continue;
            }

            if (HasDiverged() || !mayStep)
            {
                return HasDiverged() ? StopReason.Diverged : budget.Exhausted ?? StopReason.IterationLimit;
            }

            var outcome = watch.HasStalled ? StepOutcome.Stalled : method.Step();
            if (outcome == StepOutcome.Moved)
            {
                Record();
                watch.NoteMove(Test);
            }
            else if (outcome == StepOutcome.Stayed)
            {
                watch.NoteStay();
            }
            else if (restarts++ == MostRestarts)
            {
                return budget.Exhausted ?? StopReason.Stalled;
            }

            if (!Test.IsOptimal && (outcome == StepOutcome.Stalled || (outcome == StepOutcome.Moved && watch.AreUnitsStale())))
            {
                Problem.Rescale();
                if (outcome == StepOutcome.Stalled)
                {
                    Problem.ForgetCurvature();
                    EstimateMultipliers();
                }

                (method, watch) = (NewMethod(), new(Problem));
            }
        }
    }

    private Method NewMethod() => options.Method switch
    {
        SqpMethod.BonnansLaunay => new ImplicitTrustRegion(Problem, subproblem),
        SqpMethod.Bonnans => new ShiftedPenaltySearch(Problem, subproblem),
        SqpMethod.BurkeSl1qp => new RobustTrustRegion(Problem, subproblem, relaxesConstraints: false),
        SqpMethod.BurkeSqp => new RobustTrustRegion(Problem, subproblem, relaxesConstraints: true),
        SqpMethod.ColemanConn => new ExactPenaltyDescent(Problem, subproblem),
        _ => new SteeredTrustRegion(Problem, subproblem),
    };

    /// <summary>Moves to the nearest point that meets the linear constraints, after which no step leaves them.</summary>
    private void MeetLinearConstraints()
    {
        Problem.HoldsLinearRows = true;
        var isMet = subproblem.Begin(double.PositiveInfinity, penalty: 0).WithLeastNorm().Solve() == QuadraticStatus.Optimal;
        if (isMet && Dense.MaxNorm(subproblem.Step) > 1e-14)
        {
            var point = Problem.NewPoint();
            isMet = History.Count <= options.MaxIterations && Problem.TryEvaluate(subproblem.Step, point) && Problem.TryBeginAt(point);
            if (isMet)
            {
                Record();
            }
        }

        Problem.HoldsLinearRows = isMet;
    }

    /// <summary>First multipliers from a step of unit curvature, so that the first Hessian knows how the constraints bend.</summary>
    private void EstimateMultipliers()
    {
        subproblem.Begin(double.PositiveInfinity, penalty: 10).WithModel([], shift: 1).Solve();
        Problem.SetMultipliers(subproblem.Multipliers);
    }

    private void Record()
    {
        Test.Measure();
        Latest.Take(Test);
        if (Latest.IsBetterThan(Best))
        {
            Best.Take(Test);
        }

        History.Add(new(History.Count, Problem.Source.ObjectiveSign * Problem.Current.Values[0], Test.Residuals.Violation, Problem.LastStep));
        options.Progress?.Invoke(History[^1]);
    }

    private bool HasDiverged()
    {
        var fall = (firstObjective - Problem.Current.Values[0]) / (firstObjectiveUnit + Math.Abs(firstObjective));
        var isFar = fall > Divergence * Divergence * Divergence;
        for (var j = 0; j < Problem.N; j++)
        {
            isFar |= Math.Abs(Problem.Current.X[j]) > Divergence * firstUnits[j];
        }

        return Test.IsNearlyFeasible && isFar && fall > Math.Sqrt(Divergence);
    }
}
