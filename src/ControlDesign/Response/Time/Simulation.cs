using ControlDesign.Implementing;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Time;

/// <summary>Computes step responses at the current point.</summary>
internal interface IResponseSource
{
    /// <summary>Says which parameters the derivatives of each pass are in.</summary>
    DualTape Tape { get; }

    void Run(int pass, Trace[] traces);

    /// <summary>Runs the first pass, and bounds each response's error.</summary>
    ResponseError[] RunWithErrorBounds(Trace[] traces);
}

/// <summary>Step responses of one loop that are computed together, once per point, however many specs and objectives use them.</summary>
internal sealed class Simulation(LoopModel loop, double? horizon)
{
    private readonly List<(Tf Entry, Signal? Output, SimulatedResponse Response)> responses = [];
    private readonly List<(Trace[] Traces, int Version)> passes = [];
    private readonly bool isIrrational = TransformInversion.IsNeeded(loop);
    private LoopWiring? wiring;
    private IResponseSource? source;
    private (ResponseError[] Bounds, int Version) errors = ([], 0);
    private bool needsFinal;

    public LoopModel Loop { get; } = loop;

    /// <summary>Infinite where there is none.</summary>
    public double Horizon { get; } = horizon ?? double.PositiveInfinity;

    /// <summary>The responses that were added.</summary>
    public IEnumerable<Tf> Entries => responses.Select(response => response.Entry);

    public IResponseSource Source => source ??= isIrrational
        ? new TransformInversion(Loop, [.. responses.Select(response => response.Entry)], Horizon)
        : new StepRun(
            new(wiring!.Network, [wiring.Step], [.. responses.Select(response => response.Output!)], Loop.Point),
            Loop.SampleTime,
            Horizon,
            needsFinal);

    /// <summary>Adds the step response of one entry of a formula.</summary>
    /// <exception cref="InputException">There is none.</exception>
    /// <exception cref="ImproperException">It is improper.</exception>
    public SimulatedResponse Add(Tf of, int row = 0, int column = 0)
    {
        of = Discretiser.WithHeldWeights(of, Loop.SampleTime);
        if (of.WithoutSignals().Has(TfContent.NotAnalytic))
        {
            throw new InputException($"{of} is no transfer function, and has no time response", "leave out w, re, im and abs");
        }

        var entry = of.ScalarAt(row, column);
        if (responses.Find(known => known.Entry.ToString() == entry.ToString()).Response is { } same)
        {
            return same;
        }

        var (output, system) = isIrrational ? (null, null) : (wiring ??= new(Loop)).Wire(of, row, column);
        if (isIrrational)
        {
            TransformInversion.Check(Loop, entry);
        }

        responses.Add((entry, output, new(this, responses.Count, system)));
        Invalidate();
        return responses[^1].Response;
    }

    /// <summary>Has the final values found even where that means running past the horizon.</summary>
    public void RequireFinalValues()
    {
        needsFinal = true;
        Invalidate();
    }

    public Trace TraceOf(int response, int pass)
    {
        if (Pass(pass).Version != Loop.Point.Version)
        {
            Source.Run(pass, passes[pass].Traces);
            passes[pass] = (passes[pass].Traces, Loop.Point.Version);
        }

        return passes[pass].Traces[response];
    }

    public ResponseError ErrorBoundOf(int response)
    {
        if (errors.Version != Loop.Point.Version)
        {
            errors = (Source.RunWithErrorBounds(Pass(0).Traces), Loop.Point.Version);
            passes[0] = (passes[0].Traces, Loop.Point.Version);
        }

        return errors.Bounds[response];
    }

    private (Trace[] Traces, int Version) Pass(int pass)
    {
        while (passes.Count <= pass)
        {
            passes.Add(([.. responses.Select(_ => new Trace(Loop.SampleTime))], 0));
        }

        return passes[pass];
    }

    private void Invalidate()
    {
        passes.Clear();
        (source, errors) = (null, ([], 0));
    }
}
