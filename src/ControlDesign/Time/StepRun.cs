using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>Runs a system's step response until the horizon, or until it has settled, and finds its final values.</summary>
internal sealed class StepRun(SparseSystem system, double? sampleTime, double horizon, bool needsFinal) : IResponseSource
{
    /// <summary>A signal is at rest if it is within Settled · the size that it has reached of where it ends.</summary>
    private const double Settled = 1e-10;

    /// <summary>A response that takes longer than Endless · its first piece grows without limit.</summary>
    private const double Endless = 1e30;

    /// <summary>So does one whose size reaches Runaway.</summary>
    private const double Runaway = 1e100;

    private readonly Stepper stepper = sampleTime is { } step ? new DiscreteStepper(system, step) : new ContinuousStepper(system);
    private readonly SteadyState steady = new(system);
    private readonly double[] levels = new double[system.Outputs];
    private readonly double longestDelay = system.Delays.DefaultIfEmpty().Max();

    /// <summary>An output that has not moved by this time never will.</summary>
    private readonly double allDelays = system.Delays.Sum() + system.States * (sampleTime ?? 0);
    private double restingSince, levelSince;
    private int restless;

    public Numerics.DualTape Tape => system.Tape;

    public void Run(int pass, Trace[] traces) => Run(pass, traces, null);

    public double[] ErrorBounds()
    {
        if (system.HasDelays || system.States > ResidualLog.MostStates || !system.Load(0))
        {
            return [.. levels.Select(_ => double.PositiveInfinity)];
        }

        var (log, traces) = (new ResidualLog(stepper), Array.ConvertAll(levels, _ => new Trace(sampleTime)));
        Run(0, traces, log);
        return log.ErrorBounds(traces, Reach(), sampleTime);
    }

    /// <summary>The end of the last piece that the horizon asks for.</summary>
    private double Reach() => sampleTime is { } step ? (Math.Floor(horizon / step + Trace.OnSample) + 1) * step : horizon;

    private void Run(int pass, Trace[] traces, ResidualLog? log)
    {
        Array.ForEach(traces, static trace => trace.Clear());
        if (!system.Load(pass))
        {
            return;
        }

        var (hasRest, reach, isSettled, isFinite) = (steady.Solve(), Reach(), false, true);
        var stop = needsFinal && !hasRest ? double.PositiveInfinity : reach;
        (restingSince, levelSince, restless) = (0, 0, 0);
        Array.Clear(levels);
        stepper.Begin(horizon);
        for (var pieces = 0; stepper.Time < stop && !isSettled && isFinite && pieces < stepper.MostPieces && (isFinite = stepper.Advance()); pieces++)
        {
            for (var i = 0; i < traces.Length; i++)
            {
                traces[i].Append(stepper.Outputs.AsSpan(i * stepper.Width, stepper.Width), stepper.Time);
            }

            log?.Record();
            isFinite = Array.TrueForAll(traces, static trace => trace.Peak < Runaway);
            isSettled = (hasRest && IsAtRest()) || AreOutputsLevel(traces);
            pieces = stepper.Time > Endless * traces[0].Start(1) ? stepper.MostPieces : pieces;
        }

        for (var i = 0; i < traces.Length && traces[i].Count > 0; i++)
        {
            var trace = traces[i];
            var last = Legendre.At(trace[trace.Count - 1], 1);
            trace.Final = hasRest ? steady.Output(i) : isSettled ? last : double.NaN;
            trace.Rest = isSettled ? trace.Final : trace.End >= reach ? last : isFinite ? trace.Final : double.NaN;
            trace.Doubt = isSettled || trace.End >= reach ? 0 : trace.Swing(0.75 * trace.End);
        }
    }

    /// <summary>Whether every state and channel is at its steady value, and has been for as long as the delays remember.</summary>
    private bool IsAtRest()
    {
        // The signal that moved last time most likely still does.
        for (var tried = 0; tried < system.Inner; tried++, restless = (restless + 1) % system.Inner)
        {
            if (Legendre.Departure(stepper.Signals.AsSpan(restless * stepper.Width, stepper.Width), steady.Signals[restless].Value) > Settled * stepper.Sizes[restless])
            {
                restingSince = stepper.Time;
                return false;
            }
        }

        return stepper.Time - restingSince >= longestDelay;
    }

    /// <summary>The test for a system with a hidden integrator, or noise in its states: the outputs have not moved for most of the time.</summary>
    private bool AreOutputsLevel(Trace[] traces)
    {
        for (var i = 0; i < traces.Length; i++)
        {
            var piece = traces[i][traces[i].Count - 1];
            if (Legendre.Departure(piece, levels[i]) > 10 * Settled * traces[i].Peak)
            {
                (levels[i], levelSince) = (piece[0].Value, stepper.Time);
            }
        }

        return stepper.Time > (sampleTime is null ? 64 : 4) * Math.Max(Math.Max(levelSince, allDelays), traces[0].Start(1));
    }
}
