using SemiInfinite.PolakTits;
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

    /// <summary>At a trial point, peaks are refined down to this · the step's length · the active rows' slope below 0.</summary>
    private const double RefinedDepth = 0.3;

    /// <summary>The merit's rounding error is this · its size, on top of the penalty on the noise in φ.</summary>
    private const double RelativeNoise = 1e-14;

    /// <summary>The run has stalled after this many steps in a row that promise no more than noise.</summary>
    private const int MaxIdleSteps = 4;

    /// <summary>
    /// A step shorter than CliffStep that raises the merit by CliffRatio · its promise has met a jump; MaxCliffs are a stall.
    /// </summary>
    private const double CliffRatio = 300, CliffStep = 1e-3, MaxCliffs = 4;

    /// <summary>The objective is set aside after this many steps in a row that cannot meet the linearised constraints.</summary>
    private const int MaxIncompatibleSteps = 4;

    /// <summary>The last iterations before the limit go to regaining feasibility, if the limit is at least twice as many.</summary>
    private const int ReservedIterations = 10;

    /// <summary>How many steps toward feasibility may follow a cancellation or the time limit.</summary>
    private const int MaxGraceSteps = 6;

    /// <summary>How often a run may start again, after a stall or from an infeasible dead end.</summary>
    private const int MaxRestarts = 3;

    /// <summary>How often a stall outside the constraints may lead to a search for feasibility.</summary>
    private const int MaxRestorations = 6;

    /// <summary>How many steps may raise the merit before it is below where it was at the first of them.</summary>
    private const int MaxLeniencies = 2;

    /// <summary>How many first-order steps follow a stall.</summary>
    private const int FirstOrderSteps = 3;

    private readonly SolverRun run;
    private readonly Iterate iterate;
    private readonly StepPlanner planner;
    private readonly StepCorrector corrector;
    private readonly Stationarity stationarity;
    private double radius = FirstRadius, violationCap = double.PositiveInfinity;
    private int idleSteps, cliffs, incompatibleSteps, restarts, restorations, leniencies, graceSteps;
    private (double Objective, double Violation) reference;
    private bool mustRestore;

    public TrustRegionMethod(SolverRun run)
    {
        (this.run, iterate) = (run, new(run, keepsOldPlaces: true));
        (planner, stationarity) = (new(run, iterate), new(run, iterate));
        corrector = new(run, iterate, planner);
    }

    private StepProgram Step => planner.Step;

    private Survey Point => iterate.Point;

    private Survey Trial => iterate.Trial;

    private bool IsOutOfIterations => run.IterationsLeft <= ReservedIterations && run.IterationLimit >= 2 * ReservedIterations;

    private double MeritNoise => RelativeNoise * Math.Abs(planner.Merit(Point)) + planner.Penalty * Surveyor.NoiseOf(run.Tolerance);

    public Ending Run(double[] start)
    {
        if (!Begin(start, Math.Max(radius, FirstRadius / 10)))
        {
            return new(start, StopReason.UndefinedStart, Status.Stopped, []);
        }

        while (true)
        {
            var isPlanned = PlanStep();
            var isStalled = !isPlanned || radius < MinRadius || idleSteps >= MaxIdleSteps || cliffs >= MaxCliffs
                || Step.Length < MinRadius;
            var claim = isPlanned ? Judge(isStalled) : Status.Stopped;
            if (claim == Status.Infeasible && TryBackOut())
            {
                continue;
            }

            if (claim != Status.Stopped)
            {
                return iterate.End(claim);
            }

            if (run.Limit is { } limit && (isStalled || !HasGrace(limit)))
            {
                return iterate.End(limit);
            }

            if (!isStalled)
            {
                TryStep();
            }
            else if (!TryRecover())
            {
                return iterate.End(StopReason.Stalled);
            }
        }
    }

    private bool Begin(double[] start, double firstRadius)
    {
        (radius, idleSteps, incompatibleSteps, cliffs) = (firstRadius, 0, 0, 0);
        if (!iterate.Return(start))
        {
            return false;
        }

        ShoulderRows.AddAtRisk(run.Model, iterate, radius);
        return true;
    }

    /// <summary>Plans for the objective where the constraints leave room for it, and otherwise for feasibility alone.</summary>
    private bool PlanStep()
    {
        planner.IsHurried = IsOutOfIterations || run.Limit is StopReason.Cancelled or StopReason.TimeLimit;
        mustRestore = !iterate.IsFeasible && (mustRestore || planner.IsHurried);
        var shouldRestore = !iterate.IsFeasible && (mustRestore || planner.IsRestoring || incompatibleSteps >= MaxIncompatibleSteps);
        if (shouldRestore != planner.IsRestoring)
        {
            planner.SetRestoring(shouldRestore);
        }

        var isPlanned = planner.Plan(radius);
        if (isPlanned && planner.IsRestoring && planner.IsCompatible && !mustRestore)
        {
            planner.SetRestoring(false);
            incompatibleSteps = 0;
            isPlanned = planner.Plan(radius);
        }

        return isPlanned;
    }

    /// <summary>
    /// Iterates are mostly a little infeasible, so an interrupted run gets a few more steps in which to save its progress.
    /// </summary>
    private bool HasGrace(StopReason limit) =>
        limit is StopReason.Cancelled or StopReason.TimeLimit && !iterate.IsFeasible
        && run.History.Count > 1 && graceSteps++ < MaxGraceSteps;

    private Status Judge(bool isStalled) =>
        !planner.IsRestoring ? stationarity.JudgeObjective(new(Step.Gain, Step.Bend), isStalled)
        : stationarity.IsLeastViolation(new(planner.PredictedFall, Step.Bend), isStalled) ? Status.Infeasible
        : Status.Stopped;

    private void TryStep()
    {
        var (length, predicted) = (Step.Length, planner.PredictedFall);
        corrector.Bend();
        run.Surveyor.Depth = RefinedDepth * length * planner.ActiveSlope;
        var ratio = Evaluate(predicted);
        cliffs += ratio < -CliffRatio && length < CliffStep && predicted > 100 * MeritNoise ? 1 : 0;
        if (ratio < AcceptableRatio && IsSpoiltByConstraints(predicted) && run.Limit is null)
        {
            switch (corrector.Diagnose(leastFall: PoorRatio * predicted))
            {
                case Diagnosis.Corrected:
                    ratio = IsForgiven(predicted) ? PoorRatio : Evaluate(predicted);
                    break;
                case Diagnosis.RowsMissing:
                    radius = Math.Min(radius, 2 * length) * 0.8;
                    return;
                case Diagnosis.MeshTooCoarse:
                    Begin([.. Point.X], 0.8 * radius);
                    return;
            }
        }

        idleSteps = predicted <= MeritNoise ? idleSteps + 1 : 0;
        var isTaken = ratio >= AcceptableRatio && Accept();
        radius = !isTaken ? 0.35 * length
            : ratio < PoorRatio ? 0.5 * length
            : ratio > GoodRatio ? Math.Clamp(2 * length, radius, MaxRadius)
            : radius;
    }

    /// <summary>Surveys the end of the step, and returns the merit's fall over its prediction; NaN outside the domain.</summary>
    private double Evaluate(double predicted)
    {
        var isValid = iterate.Try(corrector.Move);
        return !isValid ? double.NaN
            : Trial.Violation > Math.Max(violationCap, Point.Violation) ? -1
            : (planner.Merit(Point) - planner.Merit(Trial) + MeritNoise) / (Math.Max(predicted, 0) + MeritNoise);
    }

    /// <summary>Whether the trial point would have been good, had the constraints ended where they were predicted to.</summary>
    private bool IsSpoiltByConstraints(double predicted) =>
        planner.Merit(Point) - planner.Merit(Trial) + planner.Penalty * (Trial.Violation - Math.Max(0, Step.Level))
            >= PoorRatio * predicted;

    /// <summary>
    /// Where the correction is short, the next step will make it anyway. A few such trial points are taken as they are, though they
    /// raise the merit (the watchdog of Chamberlain, Powell, Lemaréchal and Pedersen, 1982).
    /// </summary>
    private bool IsForgiven(double predicted)
    {
        if (leniencies >= MaxLeniencies || planner.IsRestoring || !corrector.IsShort || Trial.Violation > violationCap
            || !run.Revisit(Trial.X))
        {
            return false;
        }

        reference = leniencies++ == 0 ? (Point.Objective - PoorRatio * predicted, Point.Violation) : reference;
        return true;
    }

    private bool Accept()
    {
        if (!iterate.Advance(Step.Length))
        {
            return false;
        }

        incompatibleSteps = planner.IsCompatible ? 0 : incompatibleSteps + 1;
        leniencies = planner.Merit(Point) < planner.Merit(reference.Objective, reference.Violation) ? 0 : leniencies;
        planner.RelaxPenalty();
        ShoulderRows.AddAtRisk(run.Model, iterate, Step.Length);
        return true;
    }

    /// <summary>
    /// From an infeasible dead end, goes back to the best feasible iterate, and stays nearer to feasibility from then on.
    /// </summary>
    private bool TryBackOut()
    {
        var best = run.BestFirst().First();
        if (best.Violation > run.Tolerance || restarts >= MaxRestarts
            || !run.Resurvey(run.Trail[best.Number], Trial) || Trial.Violation > run.Tolerance)
        {
            return false;
        }

        (restarts, violationCap) = (restarts + 1, Math.Max(Point.Violation / 10, 100 * run.Tolerance));
        return Begin(run.Trail[best.Number], FirstRadius / 10);
    }

    /// <summary>After a stall: suspects a peak that the mesh sees only at times, takes first-order steps, and starts afresh.</summary>
    private bool TryRecover()
    {
        if (!iterate.IsFeasible && !planner.IsRestoring && restorations++ < MaxRestorations)
        {
            mustRestore = true;
            return Begin([.. Point.X], FirstRadius / 10);
        }

        if (!iterate.IsFeasible && TryBackOut())
        {
            return true;
        }

        if (restarts++ >= MaxRestarts)
        {
            return false;
        }

        iterate.Local.ActivePoints().ForEach(active => run.Surveyor.Suspect(active.Constraint));
        planner.SetRestoring(false);
        var firstOrder = new FirstOrderPhase(run, iterate, stationarity);
        for (var steps = iterate.Return(Point.X) ? 0 : FirstOrderSteps; steps < FirstOrderSteps && firstOrder.Step(); steps++)
        {
            firstOrder.Band *= 2;
        }

        mustRestore = true;
        return Begin([.. Point.X], FirstRadius / 100);
    }
}
