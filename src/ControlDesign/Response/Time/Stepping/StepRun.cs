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

    public ResponseError[] RunWithErrorBounds(Trace[] traces)
    {
        if (system.States > ResidualLog.MostStates || !system.Load(0))
        {
            Run(0, traces);
            return Array.ConvertAll(traces, static _ => ResponseError.Unknown);
        }

        var (inPieces, atRest, lasts) = system.HasDelays ? BehindDelays(traces) : ByModes(traces);
        var (errors, isWhole) = (new ResponseError[traces.Length], ReachesTheHorizon(traces));
        for (var i = 0; i < errors.Length; i++)
        {
            var (own, after) = (inPieces?[i] ?? double.PositiveInfinity, atRest?[i] ?? double.PositiveInfinity);
            errors[i] = new(own, isWhole ? own : after, lasts ? after : double.PositiveInfinity);
        }

        return errors;
    }

    private bool ReachesTheHorizon(Trace[] traces) => traces[0].End >= traces[0].EndOf(horizon);

    // The error over the pieces; the same with the final values after them; and whether that holds for all time.
    private (double[]? InPieces, double[]? AtRest, bool Lasts) ByModes(Trace[] traces)
    {
        var log = new ResidualLog(stepper);
        Run(0, traces, log.Record);
        var inPieces = log.ErrorBounds(traces[0].End, sampleTime);
        var reach = ReachesTheHorizon(traces) ? double.PositiveInfinity : traces[0].EndOf(horizon);
        return (inPieces, log.RecordRest(traces) ? log.ErrorBounds(reach, sampleTime) : null, double.IsInfinity(reach));
    }

    private (double[]? InPieces, double[]? AtRest, bool Lasts) BehindDelays(Trace[] traces)
    {
        var residuals = new DelayResiduals(system);
        Run(0, traces, () => residuals.Record(stepper.Signals, stepper.Outputs, stepper.Time));
        var gains = traces[0].Count > 0 ? DelayGains.Of((ContinuousStepper)stepper, horizon) : null;
        var inPieces = gains?.OutputErrors(residuals, lasts: false);
        if (gains is null || !steady.Solve())
        {
            return (inPieces, null, false);
        }

        residuals.RecordRest(steady.Signals, Array.ConvertAll(traces, static trace => trace.Final));
        return (inPieces, gains.OutputErrors(residuals, lasts: true), gains.AreForAllTime);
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
        for (var most = stepper.MostPieces; stepper.Time < stop && !isSettled && isBounded && traces[0].Count < most;)
        {
            system.Deadline.Spend(2L * system.Gains.Length);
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
