using Sqp.Problems;
using Sqp.Quadratic;

namespace Sqp.Solving;

/// <summary>
/// Runs one method until the point is optimal, the method stalls or a limit is met, and keeps the history and the best point.
/// </summary>
internal sealed class Descent
{
    /// <summary>A method that stalls is begun again in fresh units this many times.</summary>
    private const int MostRestarts = 2;

    /// <summary>
    /// The objective has no limit once a variable is past this many first units, and it has fallen by the root of as many.
    /// </summary>
    private const double Divergence = 1e20;

    /// <summary>An objective below the negative of this counts as far out, wherever the variables are.</summary>
    private const double NearOverflow = 1e150;

    /// <summary>
    /// At a first-order point, the method gets this many tries to deliver what the model promises within the next radius.
    /// </summary>
    private const int MostDoubts = 6;
    private const double LookAhead = 0.1;

    private readonly SqpOptions options;
    private readonly Budget budget;
    private readonly Func<SqpMethod, ScaledProblem, Subproblem, Method> newMethod;
    private readonly Subproblem subproblem;
    private Method method = null!;
    private ProgressWatch watch = null!;
    private double firstObjective;
    private int restarts, doubts, confirmedAt;

    public Descent(SmoothProblem source, SqpOptions options, Budget budget, Func<SqpMethod, ScaledProblem, Subproblem, Method> newMethod)
    {
        (this.options, this.budget, this.newMethod, Evaluator) = (options, budget, newMethod, new(source, budget));
        Problem = new(source, Evaluator, options.FeasibilityTolerance);
        Test = new(Problem, options, Evaluator);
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

        firstObjective = History.Count == 0 ? point.Values[0] : firstObjective;
        Record();
        return true;
    }

    public StopReason Run()
    {
        MeetLinearConstraints();
        EstimateMultipliers();
        BeginRound();
        for (restarts = doubts = 0; ;)
        {
            if ((Verdict() ?? Limit() ?? Advance()) is { } reason)
            {
                return reason;
            }
        }
    }

    public StopReason? Limit() => budget.Exhausted ?? (History.Count > options.MaxIterations ? StopReason.IterationLimit : null);

    /// <summary>Why the run should end at the current point, if it should.</summary>
    private StopReason? Verdict()
    {
        if ((Test.HasSmallResiduals || IsFarDown()) && confirmedAt < History.Count && Problem.Scaling.DwarfsAny(Problem.Current.X))
        {
            // A unit left over from far away would loosen the test, so a verdict has to stand in fresh ones.
            confirmedAt = History.Count;
            Problem.Rescale();
            Measure();
            BeginRound();
        }

        if (IsFarDown())
        {
            return Test.IsNearlyFeasible ? StopReason.Diverged : StopReason.Stalled;
        }

        var isSettled = Test.IsOptimal && (!PromisesMore() || (Test.IsBalanced && (doubts++ == MostDoubts || Limit() is not null)));
        return isSettled ? StopReason.Converged : null;
    }

    /// <summary>Takes one step of the method, and begins a new round if it stalled or its units went stale.</summary>
    private StopReason? Advance()
    {
        var outcome = watch.HasStalled ? StepOutcome.Stalled : method.Step();
        switch (outcome)
        {
            case StepOutcome.Stayed:
                watch.NoteStay();
                return null;
            case StepOutcome.Moved:
                Record();
                doubts = watch.NoteMove(Test) ? 0 : doubts;
                if (watch.AreUnitsStale())
                {
                    Problem.Rescale();
                    BeginRound();
                }

                return null;
            default:
                var isSettled = Test.IsOptimal && Test.IsBalanced;
                if (isSettled || restarts++ == MostRestarts)
                {
                    return isSettled ? StopReason.Converged : budget.Exhausted ?? StopReason.Stalled;
                }

                Problem.Rescale();
                Problem.Curvature.Reset();
                EstimateMultipliers();
                BeginRound();
                return null;
        }
    }

    /// <summary>
    /// Whether the quadratic model still sees a fall above rounding some way off, or a large one however near.
    /// A small gradient does not rule one out at a saddle, on the floor of a narrow valley or beside a pole.
    /// </summary>
    private bool PromisesMore()
    {
        var penalty = 1 + 2 * Dense.MaxNorm(Problem.Multipliers);
        if (subproblem.Begin(LookAhead, penalty).WithModel(Problem.Hessian).Solve() != QuadraticStatus.Optimal)
        {
            return false;
        }

        var distance = 0.0;
        for (var j = 0; j < Problem.N; j++)
        {
            distance = Math.Max(distance, Math.Abs(subproblem.Step[j]) / Problem.Sizes[j]);
        }

        var fall = Problem.PredictedFall(subproblem.Step, penalty) - penalty * Problem.Current.Violation;
        var fallToBest = Problem.Current.F - Best.Values[0] / Problem.Scaling.Functions[0];
        var (tolerance, size) = (options.OptimalityTolerance, Math.Abs(Problem.Current.F));
        return (distance > 100 * tolerance && fall > tolerance * size + 10 * Problem.MeritNoise(penalty))
            || (!Test.IsBalanced && Math.Max(fall, fallToBest) > tolerance * (size + Problem.FirstObjectiveUnit));
    }

    private void BeginRound() => (method, watch) = (newMethod(options.Method, Problem, subproblem), new(Problem));

    /// <summary>Moves to the nearest point that meets the linear constraints, after which no step leaves them.</summary>
    private void MeetLinearConstraints()
    {
        Problem.HoldsLinearRows = true;
        var isMet = subproblem.Begin(double.PositiveInfinity, penalty: 0).WithLeastNorm().Solve() == QuadraticStatus.Optimal;
        if (isMet && Dense.MaxNorm(subproblem.Step) > Method.Negligible)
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

    private void Measure()
    {
        Test.Measure();
        Latest.Take(Test);
        if (Latest.IsBetterThan(Best))
        {
            Best.Take(Test);
        }
    }

    private void Record()
    {
        Measure();
        var objective = Problem.Source.ObjectiveSign * Problem.Current.Values[0];
        History.Add(new(History.Count, objective, Test.Residuals.Violation, Problem.LastStep));
        options.Progress?.Invoke(History[^1]);
    }

    private bool IsFarDown()
    {
        var objective = Problem.Current.Values[0];
        return firstObjective - objective > Math.Sqrt(Divergence) * (Problem.Scaling.FirstObjectiveUnit + Math.Abs(firstObjective))
            && (Problem.Scaling.Growth(Problem.Current.X) > Divergence || objective < -NearOverflow);
    }
}
