using SemiInfinite.Solving;
using Sqp;

namespace SemiInfinite.PolakTits;

/// <summary>The four algorithms of Polak and Tits (1980), each a way to join the local step A₁ and the first-order step A₂.</summary>
internal sealed class PolakTitsMethod : IMethod
{
    /// <summary>K: the j-th local step is taken only if its scaled length is below K η^j.</summary>
    private const double FirstStepLimit = 10;

    /// <summary>η.</summary>
    private const double StepLimitDecay = 0.9;

    /// <summary>ν: Algorithm 5.2a tries the local step again once ε &lt; ν ε̄.</summary>
    private const double BandDecay = 0.75;

    /// <summary>Algorithm 5.1 has no limit on its step; one this long means that its program is unbounded.</summary>
    private const double UnboundedStep = 1e6;

    private readonly SolverRun run;
    private readonly Iterate iterate;
    private readonly LocalStep local;
    private readonly FirstOrderPhase firstOrder;
    private int localSteps;

    public PolakTitsMethod(SolverRun run)
    {
        (this.run, iterate) = (run, new(run));
        var stationarity = new Stationarity(run, iterate);
        (local, firstOrder) = (new(run, iterate, stationarity), new(run, iterate, stationarity));
    }

    private double StepLimit => FirstStepLimit * Math.Pow(StepLimitDecay, localSteps);

    public Ending Run(double[] start)
    {
        if (!iterate.Return(start))
        {
            return new(start, StopReason.UndefinedStart, Status.Stopped, []);
        }

        (firstOrder.Band, localSteps) = (FirstOrderPhase.FirstBand, 0);
        return EstimateMultipliers() ?? run.Options.Method switch
        {
            SemiInfiniteMethod.PolakTits => StabilisedA(),
            SemiInfiniteMethod.PolakTitsB => StabilisedB(),
            SemiInfiniteMethod.PolakTitsLocal => TakeLocalSteps(isLimited: false) ?? iterate.End(StopReason.Stalled),
            _ => GonzagaPolakTrahan(),
        };
    }

    /// <summary>Algorithm 5.2a: local steps while they shrink fast enough, then first-order steps until ε has fallen.</summary>
    private Ending StabilisedA()
    {
        var ending = TakeLocalSteps(isLimited: true);
        for (var lastBand = firstOrder.Band; ending is null;)
        {
            ending = TakeFirstOrderStep();
            if (ending is null && firstOrder.Band < BandDecay * lastBand)
            {
                lastBand = firstOrder.Band;
                ending = TakeLocalSteps(isLimited: true);
            }
        }

        return ending;
    }

    /// <summary>Algorithm 5.2b: a run of local steps that fails is undone, and one first-order step is taken from where it began.</summary>
    private Ending StabilisedB()
    {
        Ending? ending = null;
        while (ending is null)
        {
            double[] anchor = [.. iterate.Point.X];
            ending = TakeLocalSteps(isLimited: true);
            if (ending is null && localSteps > 0)
            {
                iterate.Return(anchor);
            }

            localSteps = 0;
            ending ??= TakeFirstOrderStep();
        }

        return ending;
    }

    /// <summary>Algorithm 4.1, which begins each step at ε₀.</summary>
    private Ending GonzagaPolakTrahan()
    {
        Ending? ending = null;
        while (ending is null)
        {
            firstOrder.Band = FirstOrderPhase.FirstBand;
            ending = TakeFirstOrderStep();
        }

        return ending;
    }

    /// <summary>Null when a step was not well defined or too long, so that the run goes on some other way.</summary>
    private Ending? TakeLocalSteps(bool isLimited)
    {
        while (local.IsWellDefined(isLimited ? StepLimit : UnboundedStep))
        {
            if (Conclude(local.Judge()) is { } ending)
            {
                return ending;
            }

            if (!local.Take())
            {
                break;
            }

            localSteps++;
        }

        return Conclude(Status.Stopped);
    }

    private Ending? TakeFirstOrderStep() => firstOrder.Step()
        ? EstimateMultipliers()
        : Conclude(firstOrder.Judge(isStalled: run.Limit is null)) ?? iterate.End(StopReason.Stalled);

    private Ending? EstimateMultipliers()
    {
        var claim = firstOrder.Judge(isStalled: false);
        iterate.AdoptMultipliers();
        return Conclude(claim);
    }

    private Ending? Conclude(Status claim) =>
        claim != Status.Stopped ? iterate.End(claim) : run.Limit is { } limit ? iterate.End(limit) : null;
}
