using SemiInfinite.Solving;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Auto;

/// <summary>The default method: the Polak-Tits local step, kept safe by a trust region on the exact penalty f + r ψ₊.</summary>
internal sealed class TrustRegionMethod : IMethod
{
    /// <summary>A step is taken when the merit falls by at least this · the prediction.</summary>
    private const double AcceptableRatio = 0.01;

    /// <summary>Below this ratio the box shrinks.</summary>
    private const double PoorRatio = 0.25;

    /// <summary>Above this ratio the box grows.</summary>
    private const double GoodRatio = 0.7;

    private const double FirstRadius = 1, MaxRadius = 1e3, MinRadius = 1e-13;

    /// <summary>The merit's rounding error is this · its size, on top of the penalty on the noise in φ.</summary>
    private const double RelativeNoise = 1e-14;

    /// <summary>The run has stalled after this many steps in a row that promise no more than noise.</summary>
    private const int MaxIdleSteps = 4;

    /// <summary>The objective is set aside after this many steps in a row that cannot meet the linearised constraints.</summary>
    private const int MaxIncompatibleSteps = 4;

    /// <summary>The last iterations before the limit go to regaining feasibility, if the limit is at least twice as many.</summary>
    private const int ReservedIterations = 10;

    /// <summary>How often a run may start again, after a stall or from an infeasible dead end.</summary>
    private const int MaxRestarts = 3;

    private readonly SolverRun run;
    private readonly double[] scales;
    private readonly StepPlanner planner;
    private readonly Stationarity stationarity;
    private Survey point, trial;
    private Linearization local, previous;
    private double radius = FirstRadius, reach = FirstRadius, violationCap = double.PositiveInfinity;
    private int idleSteps, incompatibleSteps, restarts;
    private bool mustRestore;

    public TrustRegionMethod(SolverRun run)
    {
        (this.run, scales) = (run, new double[run.Size]);
        (planner, stationarity) = (new(run, scales), new(run));
        (point, trial, local, previous) = (new(run.Size), new(run.Size), new(run.Model), new(run.Model));
    }

    private StepProgram Step => planner.Step;

    private bool IsFeasible => point.Violation <= run.Tolerance;

    private bool IsOutOfIterations => run.IterationsLeft <= ReservedIterations && run.IterationLimit >= 2 * ReservedIterations;

    private double MeritNoise => RelativeNoise * Math.Abs(planner.Merit(point)) + planner.Penalty * Surveyor.NoiseOf(run.Tolerance);

    public Ending Run(double[] start)
    {
        if (!Begin(start, Math.Max(radius, FirstRadius / 10)))
        {
            return End(StopReason.UndefinedStart, Status.Stopped);
        }

        while (true)
        {
            var isPlanned = PlanStep();
            var isStalled = !isPlanned || radius < MinRadius || idleSteps >= MaxIdleSteps || Step.Length < MinRadius;
            if (isPlanned && Judge(isStalled) is not Status.Stopped and var claim && !(claim == Status.Infeasible && TryBackOut()))
            {
                return End(claim == Status.Unbounded ? StopReason.Diverged : StopReason.Converged, claim);
            }

            if (run.Limit is { } limit)
            {
                return End(limit, Status.Stopped);
            }

            if (isStalled && !TryRecover())
            {
                return End(StopReason.Stalled, Status.Stopped);
            }

            if (!isStalled && isPlanned)
            {
                TryStep();
            }
        }
    }

    private Ending End(StopReason reason, Status claim) =>
        new([.. point.X], reason, claim, planner.IsRestoring && claim != Status.Infeasible ? [] : local.ActivePoints());

    private bool Begin(double[] start, double firstRadius)
    {
        (radius, reach, idleSteps, incompatibleSteps) = (firstRadius, firstRadius, 0, 0);
        return run.Resurvey(start, point) && Linearize();
    }

    private bool Linearize()
    {
        (local, previous) = (previous, local);
        run.ReadScales(point.X, scales);
        if (!local.Build(point, previous))
        {
            return false;
        }

        planner.Hessian.Learn(previous, local, planner.ObjectiveWeight, scales);
        ShoulderRows.Add(run.Model, local, point, scales, Math.Min(radius, reach));
        return true;
    }

    /// <summary>Plans for the objective where the constraints leave room for it, and otherwise for feasibility alone.</summary>
    private bool PlanStep()
    {
        mustRestore = !IsFeasible && (mustRestore || IsOutOfIterations);
        var shouldRestore = !IsFeasible && (mustRestore || planner.IsRestoring || incompatibleSteps >= MaxIncompatibleSteps);
        if (shouldRestore != planner.IsRestoring)
        {
            planner.SetRestoring(shouldRestore, local);
        }

        var isPlanned = planner.Plan(point, local, radius);
        if (isPlanned && planner.IsRestoring && planner.IsCompatible && !mustRestore)
        {
            planner.SetRestoring(false, local);
            incompatibleSteps = 0;
            isPlanned = planner.Plan(point, local, radius);
        }

        run.Surveyor.Favour(local);
        return isPlanned;
    }

    private Status Judge(bool isStalled) =>
        planner.IsRestoring
            ? stationarity.IsLeastViolation(point, local, scales, new(planner.PredictedFall(point), Step.Bend), isStalled) ? Status.Infeasible : Status.Stopped
            : run.IsUnbounded(point) ? Status.Unbounded
            : stationarity.IsOptimal(point, local, scales, new(Step.Gain, Step.Bend), isStalled) ? Status.Optimal : Status.Stopped;

    private void TryStep()
    {
        var (length, predicted, level) = (Step.Length, planner.PredictedFall(point), Math.Max(0, Step.Level));
        var ratio = Evaluate(predicted);
        if (ratio < AcceptableRatio && double.IsFinite(ratio) && IsSpoiltByConstraints(predicted, level) && run.Limit is null)
        {
            var foreseeable = TrialReview.Explain(run, local, trial, Step.Move, level);
            var wereRowsMissing = foreseeable - level > (trial.Violation - level) / 2;
            if (!wereRowsMissing && planner.Correct(local) && planner.PredictedFall(point) >= PoorRatio * predicted)
            {
                ratio = Evaluate(predicted);
            }

            TrialReview.ClearShifts(local);
            if (wereRowsMissing)
            {
                radius = Math.Min(radius, 2 * length) * 0.8;
                return;
            }
        }

        idleSteps = predicted <= MeritNoise ? idleSteps + 1 : 0;
        radius = ratio < PoorRatio || double.IsNaN(ratio) ? length * (ratio >= AcceptableRatio ? 0.5 : 0.35)
            : ratio > GoodRatio ? Math.Clamp(2 * length, radius, MaxRadius)
            : radius;
        if (ratio >= AcceptableRatio)
        {
            Accept();
        }
    }

    /// <summary>Surveys the end of the step, and returns the merit's fall over its prediction; NaN outside the domain.</summary>
    private double Evaluate(double predicted)
    {
        for (var i = 0; i < run.Size; i++)
        {
            trial.X[i] = point.X[i] + Step.Move[i];
        }

        var isValid = run.Evaluate(trial);
        return !isValid ? double.NaN
            : trial.Violation > Math.Max(violationCap, point.Violation) ? -1
            : (planner.Merit(point) - planner.Merit(trial) + MeritNoise) / (Math.Max(predicted, 0) + MeritNoise);
    }

    /// <summary>Whether the trial point would have been good, had the constraints ended where they were predicted to.</summary>
    private bool IsSpoiltByConstraints(double predicted, double level) =>
        planner.Merit(point) - planner.Merit(trial) + planner.Penalty * (trial.Violation - level) >= PoorRatio * predicted;

    private void Accept()
    {
        var length = Step.Length;
        incompatibleSteps = planner.IsCompatible ? 0 : incompatibleSteps + 1;
        planner.RelaxPenalty();
        (point, trial, reach) = (trial, point, length);
        if (Linearize())
        {
            run.Record(point, length);
        }
        else
        {
            (point, trial, local, previous, radius) = (trial, point, previous, local, length / 4);
            run.ReadScales(point.X, scales);
        }
    }

    /// <summary>From an infeasible dead end, goes back to the best feasible iterate, and stays nearer to feasibility from then on.</summary>
    private bool TryBackOut()
    {
        var best = run.BestFirst().First();
        if (best.Violation > run.Tolerance || restarts >= MaxRestarts
            || !run.Resurvey(run.Trail[best.Number], trial) || trial.Violation > run.Tolerance)
        {
            return false;
        }

        (restarts, violationCap) = (restarts + 1, point.Violation / 10);
        return Begin(run.Trail[best.Number], FirstRadius / 10) && PlanStep();
    }

    /// <summary>After a stall, forgets what was learnt, and regains feasibility first.</summary>
    private bool TryRecover()
    {
        if (restarts++ >= MaxRestarts && (IsFeasible || planner.IsRestoring))
        {
            return false;
        }

        mustRestore = !IsFeasible;
        planner.SetRestoring(mustRestore, local);
        return Begin([.. point.X], FirstRadius / 100);
    }
}
