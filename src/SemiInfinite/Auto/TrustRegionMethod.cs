using SemiInfinite.PolakTits;
using SemiInfinite.Solving;
using Sqp;

namespace SemiInfinite.Auto;

/// <summary>The default method: the Polak-Tits local step, kept safe by a trust region on the exact penalty f + r ψ₊.</summary>
internal sealed class TrustRegionMethod : IMethod
{
    /// <summary>The radius at the start, the least on resuming, and that after a stall.</summary>
    private const double FirstRadius = 1, ResumingRadius = 0.1, CautiousRadius = 0.01;

    /// <summary>The objective is set aside after this many steps in a row that cannot meet the linearised constraints.</summary>
    private const int MaxIncompatibleSteps = 4;

    /// <summary>The last iterations before the limit go to regaining feasibility, if the limit is at least twice as many.</summary>
    private const int ReservedIterations = 10;

    /// <summary>How many steps toward feasibility may follow a cancellation or the time limit.</summary>
    private const int MaxGraceSteps = 6;

    /// <summary>None of those begins later than this after the time limit, which leaves time to verify.</summary>
    private const double MaxGraceSeconds = 0.05;

    /// <summary>How often a run may start again, and how often a stall outside the constraints may send it back to them.</summary>
    private const int MaxRestarts = 3, MaxRestorations = 6;

    /// <summary>After a dead end, the violation stays below this · what it was there, or the second · tolerance if that is more.</summary>
    private const double CapShare = 0.1, LeastCap = 100;

    /// <summary>How many first-order steps follow a stall.</summary>
    private const int FirstOrderSteps = 3;

    /// <summary>At how many points after a stall the verifier searches for a peak that the mesh misses.</summary>
    private const int Patience = 6;

    private readonly SolverRun run;
    private readonly Iterate iterate;
    private readonly StepPlanner planner;
    private readonly StepTrial trial;
    private readonly Stationarity stationarity;
    private TrustRegion region = new(FirstRadius);
    private int incompatibleSteps, restarts, restorations, graceSteps;
    private bool mustRestore;

    public TrustRegionMethod(SolverRun run)
    {
        (this.run, iterate) = (run, new(run));
        (planner, stationarity) = (new(run, iterate), new(run, iterate));
        trial = new(run, iterate, planner);
    }

    private StepProgram Step => planner.Step;

    private bool IsInterrupted => run.Limit is StopReason.Cancelled or StopReason.TimeLimit;

    public Ending Run(double[] start)
    {
        if (!Begin(start, Math.Max(region.Radius, ResumingRadius)))
        {
            return new(start, StopReason.UndefinedStart, Status.Stopped, []);
        }

        // Each turn evaluates a point or spends a restart, and both are limited.
        while (true)
        {
            var isPlanned = PlanStep();
            var claim = isPlanned ? Judge() : Status.Stopped;
            if (claim == Status.Infeasible && TryBackOut())
            {
                continue;
            }

            if (claim != Status.Stopped)
            {
                return iterate.End(claim);
            }

            var isStalled = !isPlanned || region.IsStalled(Step.Length);
            if (run.Limit is { } limit && (isStalled || !HasGrace()))
            {
                return iterate.End(limit);
            }

            if (isStalled && !TryRecover())
            {
                return iterate.End(StopReason.Stalled);
            }

            if (!isStalled && trial.Try(region))
            {
                incompatibleSteps = planner.IsCompatible ? 0 : incompatibleSteps + 1;
            }
        }
    }

    private bool Begin(ReadOnlySpan<double> start, double radius)
    {
        (region, incompatibleSteps) = (new(radius), 0);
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
        planner.IsHurried = IsInterrupted || (run.IterationsLeft <= ReservedIterations && run.IterationLimit >= 2 * ReservedIterations);
        mustRestore = !iterate.IsFeasible && (mustRestore || planner.IsHurried);
        var shouldRestore = !iterate.IsFeasible && (mustRestore || planner.IsRestoring || incompatibleSteps >= MaxIncompatibleSteps);
        if (shouldRestore != planner.IsRestoring)
        {
            planner.SetRestoring(shouldRestore);
        }

        var isPlanned = planner.Plan(region.Radius);
        if (isPlanned && planner.IsRestoring && planner.IsCompatible && !mustRestore)
        {
            planner.SetRestoring(false);
            incompatibleSteps = 0;
            isPlanned = planner.Plan(region.Radius);
        }

        return isPlanned;
    }

    /// <summary>What the planned step's multipliers show the iterate to be.</summary>
    private Status Judge()
    {
        var isStalled = region.IsStalled(Step.Length);
        if (planner.IsRestoring)
        {
            return stationarity.IsLeastViolation(new(planner.PredictedFall, Step.Bend), isStalled) ? Status.Infeasible : Status.Stopped;
        }

        var claim = stationarity.JudgeObjective(new(Step.Gain, Step.Bend), isStalled);
        return claim == Status.Optimal && Step.Gain > trial.ObjectiveNoise && region.IsGatheringSpeed(Step.Length, Step.Gain)
            ? Status.Stopped
            : claim;
    }

    /// <summary>Iterates are mostly a little infeasible, so an interrupted run gets a few more steps to save its progress.</summary>
    private bool HasGrace() => IsInterrupted && !iterate.IsFeasible && run.History.Count > 1
        && !(-run.TimeLeft?.TotalSeconds > MaxGraceSeconds) && graceSteps++ < MaxGraceSteps;

    /// <summary>From an infeasible dead end, goes back to the best feasible iterate, and from then on stays nearer to feasible.</summary>
    private bool TryBackOut()
    {
        var best = run.BestFirst().First();
        if (best.Violation > run.Tolerance || restarts >= MaxRestarts
            || !run.Resurvey(run.Trail[best.Number], iterate.Trial) || iterate.Trial.Violation > run.Tolerance)
        {
            return false;
        }

        restarts++;
        trial.ViolationCap = Math.Max(CapShare * iterate.Point.Violation, LeastCap * run.Tolerance);
        return Begin(run.Trail[best.Number], ResumingRadius);
    }

    /// <summary>After a stall: regains feasibility, or else looks for peaks that the mesh misses and takes first-order steps.</summary>
    private bool TryRecover()
    {
        mustRestore = true;
        if (!iterate.IsFeasible && !planner.IsRestoring && restorations++ < MaxRestorations)
        {
            return Begin(iterate.Point.X, ResumingRadius);
        }

        if (!iterate.IsFeasible && TryBackOut())
        {
            return true;
        }

        if (restarts++ >= MaxRestarts)
        {
            return false;
        }

        foreach (var (constraint, _) in iterate.Local.ActivePoints())
        {
            run.Surveyor.Suspect(constraint, Patience);
        }

        planner.SetRestoring(false);
        var firstOrder = new FirstOrderPhase(run, iterate, stationarity);
        var canStep = iterate.Return(iterate.Point.X);
        for (var steps = 0; canStep && steps < FirstOrderSteps; steps++)
        {
            canStep = firstOrder.Step();
        }

        return Begin(iterate.Point.X, CautiousRadius);
    }
}
