using System.Numerics;
using ControlDesign.Analysis;
using ControlDesign.Figures;
using ControlDesign.Norms;
using ControlDesign.Poles;
using ControlDesign.Response;
using ControlDesign.Results;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign;

/// <summary>The closed loop round one plant, with fixed parameters. It may be shared between threads.</summary>
public sealed class LoopAnalysis
{
    private readonly Func<LoopModel> build;
    private readonly Lazy<StepFigures?> step;
    private readonly Lazy<Complex[]?> poles;

    internal LoopAnalysis(Func<LoopModel> build)
    {
        this.build = build;
        var loop = build();
        var model = loop.Frequency;
        Plant = loop.Plant.Name!;
        var stability = model.Stability.Confirm();
        (Stable, StabilityEvidence, StabilityReason) = (stability.Holds, stability.Evidence, stability.Reason);
        ObservedBand = loop.Data is null ? null : new(Math.Exp(model.Bottom), Math.Exp(model.Top));
        var (loops, named) = (new List<LoopMargins>(), new Dictionary<string, LoopMargins>());
        var isByModes = Stable && ClosedModes.Suits(loop);
        foreach (var (signal, openLoop) in (isByModes ? ClosedModes.LoopsOneAtATime(loop) : null)?.Select(open => ((string?)null, open))
            ?? model.Circuit.LoopsOneAtATime())
        {
            loops.Add(new(loop, openLoop, Stable, signal is null ? double.NaN : PeakOf(Diagram.S(Tf.Signal(signal)))));
            if (signal is not null)
            {
                named[signal] = loops[^1];
            }
        }

        Loops = named.AsReadOnly();
        (PhaseMargins, GainMargins) = loops is [var only] ? (only.PhaseMargins, only.GainMargins) : ([], []);
        (GainMargin, PhaseMargin) = (Least(one => one.LeastGain), Least(one => one.LeastPhase));
        PeakSensitivity = loop.Loop is { } single
            ? PeakOf(single.S)
            : loops.Aggregate(loops.Count > 0 ? 0 : double.NaN, (top, one) => Math.Max(top, one.PeakSensitivity));
        step = new(() => InTime(StepOfTracking));
        poles = new(() => InTime(() => ClosedLoopPoles.Of(build())));

        double PeakOf(Tf sensitivity) => !Stable ? double.NaN : Math.Exp(
            (isByModes && DenseLoop.Of(loop, sensitivity) is { } dense ? PeakProof.LogPeakOfSensitivity(dense, loop.Point) : null)
            ?? Inspection.Highest(GainConstraint.PeakOf(model, sensitivity), Limit.Tolerance));

        double Least(Func<LoopMargins, double> margin) =>
            LoopMargins.Observed(loop, loops.Select(margin).Aggregate(Stable ? double.PositiveInfinity : double.NaN, Math.Min));
    }

    /// <summary>One with no figures, for which there was no time.</summary>
    internal LoopAnalysis(Func<LoopModel> build, string plant, Verdict stability)
    {
        (this.build, Plant, step, poles) = (build, plant, new(() => null), new(() => null));
        (Stable, StabilityEvidence, StabilityReason) = (stability.Holds, stability.Evidence, stability.Reason);
        (Loops, PhaseMargins, GainMargins) = (new Dictionary<string, LoopMargins>(), [], []);
        (GainMargin, PhaseMargin, PeakSensitivity, IsCutShort) = (double.NaN, double.NaN, double.NaN, true);
    }

    /// <summary>The plant's name.</summary>
    public string Plant { get; }

    /// <summary>Whether the loop is shown to be internally stable, and the prefilter too.</summary>
    public bool Stable { get; }

    /// <summary>What the verdict on stability rests on.</summary>
    public Evidence StabilityEvidence { get; }

    /// <summary>A clause that says why the loop is not stable, or what its stability takes on trust; null where that is proved.</summary>
    public string? StabilityReason { get; }

    /// <summary>For a measured plant, the band outside which nothing is known.</summary>
    public Band? ObservedBand { get; }

    /// <summary>
    /// In a diagram, the margins at each of the controller's signals that lies on a loop. The figures below are the worst of these.
    /// </summary>
    public IReadOnlyDictionary<string, LoopMargins> Loops { get; }

    /// <summary>Every unit-gain crossover of a single loop, in rising frequency; empty for a MIMO loop.</summary>
    public IReadOnlyList<PhaseMargin> PhaseMargins { get; }

    /// <summary>
    /// The crossings of the negative real axis by a single loop, in rising frequency; empty for a MIMO loop. A delay makes endless ones,
    /// of which those within 150 radians of it are listed, and the one nearest -1.
    /// </summary>
    public IReadOnlyList<GainMargin> GainMargins { get; }

    /// <summary>
    /// The least gain change, up or down, that reaches -1, as a ratio of at least 1; for a MIMO loop, at any one plant input or output.
    /// Infinite where there is none; NaN where the loop is unstable, the margin lies outside the measured range, or a smaller
    /// one cannot be ruled out.
    /// </summary>
    public double GainMargin { get; }

    /// <summary>The least phase change in degrees that reaches -1, on the terms of <see cref="GainMargin"/>.</summary>
    public double PhaseMargin { get; }

    /// <summary>The largest gain of S; NaN where the loop is unstable, or a larger one cannot be ruled out.</summary>
    public double PeakSensitivity { get; }

    /// <summary>
    /// The figures of the step response of T·F; null for a diagram, and where the loop is unstable, or that is a matrix or cannot be
    /// computed.
    /// </summary>
    public StepFigures? Step => step.Value;

    /// <summary>The closed-loop poles in the s-plane; null with a continuous delay, or an irrational or measured plant.</summary>
    public IReadOnlyList<Complex>? Poles => poles.Value?.AsReadOnly();

    /// <summary>Whether a deadline has cost it a figure.</summary>
    internal bool IsCutShort { get; private set; }

    /// <summary>Whether frequencies are shown in Hz.</summary>
    internal bool InHertz { get; init; }

    /// <summary>The plant, the verdict on stability, and the margins.</summary>
    public override string ToString() => Stable
        ? string.Join(", ", Sentences.Margins(GainMargin, PhaseMargin, PeakSensitivity, PhaseMargins, InHertz).Prepend($"{Plant}: stable"))
        : $"{Plant}: not {(StabilityEvidence == Evidence.Undecided ? "shown to be " : "")}stable, as {StabilityReason}";

    /// <summary>A scalar response at given frequencies, or at ones chosen to show every corner and peak.</summary>
    /// <exception cref="InputException">
    /// The response is a matrix, or a frequency is not positive or lies outside the loop's range.
    /// </exception>
    public FrequencyResponse FrequencyResponse(Tf of, IEnumerable<Frequency>? frequencies = null)
    {
        var loop = build();
        var model = loop.Frequency;
        var response = model.Lower(of.Scalar("a frequency response")).Scalar;
        var given = frequencies?.Select(frequency => frequency.RadiansPerSecond).ToArray();
        model.Include(given ?? []);
        _ = model.Stability.IsStable;
        var trace = given is null ? new FrequencyTrace(model) : new FrequencyTrace(model, given);
        return new(trace.Frequencies, trace.Values(response), trace.Degrees(loop, of));
    }

    /// <summary>The response of a scalar to a unit step.</summary>
    /// <exception cref="InputException">
    /// The loop is unstable, or the response is a matrix, is improper or cannot be computed for this plant.
    /// </exception>
    public StepResponse StepResponse(Tf of) =>
        Stable ? StepAnalysis.Of(build(), of) : throw new InputException("an unstable loop has no step response that settles");

    private T? InTime<T>(Func<T?> compute)
        where T : class
    {
        try
        {
            return compute();
        }
        catch (OutOfTimeException)
        {
            IsCutShort = true;
            return null;
        }
    }

    private StepFigures? StepOfTracking()
    {
        try
        {
            var loop = build();
            return Stable && loop.Loop is { } single && single.T * single.F is { IsScalar: true } tracking
                ? StepAnalysis.Of(loop, tracking).Figures
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }
}
