using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>Runs a system's step response until the horizon, or until it has settled, and finds its final values.</summary>
internal sealed class StepRun : IResponseSource
{
    /// <summary>A response grows without limit if its size reaches Runaway, or it lasts Endless times its first piece.</summary>
    private const double Runaway = 1e100, Endless = 1e30;

    private readonly SparseSystem system;
    private readonly Stepper stepper;
    private readonly SteadyState steady;
    private readonly RestTest rest;
    private readonly double? sampleTime;
    private readonly double horizon;
    private readonly bool needsFinal;

    public StepRun(SparseSystem system, double? sampleTime, double horizon, bool needsFinal)
    {
        (this.system, this.sampleTime, this.horizon, this.needsFinal) = (system, sampleTime, horizon, needsFinal);
        stepper = sampleTime is { } step ? new DiscreteStepper(system, step) : new ContinuousStepper(system);
        steady = new(system);
        rest = new(stepper, steady, sampleTime ?? 0);
    }

    public DualTape Tape => system.Tape;

    public void Run(int pass, Trace[] traces) => Run(pass, traces, null);

    public (double[] InPieces, double[] InTail) ErrorBounds(Trace[] traces)
    {
        var none = Array.ConvertAll(traces, static _ => double.PositiveInfinity);
        return (system.States > ResidualLog.MostStates || !system.Load(0) ? null : system.HasDelays ? BehindDelays(traces) : ByModes(traces))
            is var (inPieces, inTail) ? (inPieces, inTail ?? none) : (none, none);
    }

    private (double[], double[]?)? ByModes(Trace[] traces)
    {
        var log = new ResidualLog(stepper);
        Run(0, traces, log.Record);
        var inPieces = traces[0].IsCutOff ? log.ErrorBounds(traces, traces[0].End, sampleTime) : null;
        var whole = log.ErrorBounds(traces, traces[0].EndOf(horizon), sampleTime);
        return (inPieces ?? whole, whole);
    }

    private (double[], double[]?)? BehindDelays(Trace[] traces)
    {
        var residuals = new DelayResiduals(system);
        Run(0, traces, () => residuals.Record(stepper.Signals, stepper.Outputs, stepper.Time));
        if (DelayGains.Of((ContinuousStepper)stepper, horizon) is not { } gains)
        {
            return null;
        }

        var inPieces = gains.OutputErrors(residuals, lasts: false);
        if (traces[0].End >= horizon || !steady.Solve())
        {
            return (inPieces, traces[0].End >= horizon ? inPieces : null);
        }

        residuals.RecordRest(steady.Signals, Array.ConvertAll(traces, static trace => trace.Rest));
        return (inPieces, gains.OutputErrors(residuals, lasts: true));
    }

    private void Run(int pass, Trace[] traces, Action? record)
    {
        Array.ForEach(traces, static trace => trace.Clear());
        if (!system.Load(pass))
        {
            return;
        }

        var (hasSteadyState, reach, isSettled, isBounded) = (steady.Solve(), traces[0].EndOf(horizon), false, true);
        var stop = needsFinal && !hasSteadyState ? double.PositiveInfinity : reach;
        stepper.Begin(horizon);
        rest.Begin(hasSteadyState);
        while (stepper.Time < stop && !isSettled && isBounded && traces[0].Count < stepper.MostPieces)
        {
            isBounded = stepper.Advance() && Append(traces);
            isSettled = isBounded && rest.HasSettled(traces);
            record?.Invoke();
        }

        for (var i = 0; i < traces.Length && traces[i].Count > 0; i++)
        {
            var trace = traces[i];
            var last = Legendre.At(trace[trace.Count - 1], 1);
            trace.Final = hasSteadyState ? steady.Output(i) : isSettled ? last : double.NaN;
            trace.Rest = trace.End >= reach ? last : isBounded ? trace.Final : double.NaN;
            trace.IsCutOff = !isSettled && trace.End < reach;
            trace.Doubt = trace.IsCutOff ? trace.Swing(0.75 * trace.End) : 0;
        }
    }

    private bool Append(Trace[] traces)
    {
        var isBounded = true;
        for (var i = 0; i < traces.Length; i++)
        {
            traces[i].Append(stepper.Outputs.AsSpan(i * stepper.Width, stepper.Width), stepper.Time);
            isBounded &= traces[i].Peak < Runaway && stepper.Time < Endless * traces[i].Start(1);
        }

        return isBounded;
    }
}
