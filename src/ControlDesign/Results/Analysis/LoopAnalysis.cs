using System.Numerics;
using ControlDesign.Analysis;
using ControlDesign.Figures;
using ControlDesign.Poles;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using SemiInfinite;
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
        ObservedBand = loop.Plant.Data is null ? null : new(Math.Exp(model.Bottom), Math.Exp(model.Top));
        var loops = model.Circuit.LoopsOneAtATime().Select(openLoop => new MarginAnalysis(model, openLoop.ToGate(), Stable)).ToArray();
        (PhaseMargins, GainMargins) = loop.Loop.IsSiso ? (loops[0].PhaseMargins, loops[0].GainMargins) : ([], []);
        GainMargin = loops.All(one => one.HasLeastGain)
            ? Least(loops.SelectMany(one => one.GainMargins).Select(margin => Math.Max(margin.Ratio, 1 / margin.Ratio)))
            : double.NaN;
        PhaseMargin = loops.All(one => one.HasLeastPhase)
            ? Least(loops.SelectMany(one => one.PhaseMargins).Select(margin => Math.Abs(margin.Degrees)))
            : double.NaN;
        PeakSensitivity = Stable
            ? Math.Exp(Inspection.Highest(GainConstraint.PeakOf(model, loop.Loop.S), Limit.Tolerance))
            : double.NaN;
        step = new(StepOfTracking);
        poles = new(() => ClosedLoopPoles.Of(build()));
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
    /// The figures of the step response of T·F; null where the loop is unstable, or that is a matrix or cannot be computed.
    /// </summary>
    public StepFigures? Step => step.Value;

    /// <summary>The closed-loop poles in the s-plane; null with a continuous delay, or an irrational or measured plant.</summary>
    public IReadOnlyList<Complex>? Poles => poles.Value?.AsReadOnly();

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

    private double Least(IEnumerable<double> margins) =>
        Stable ? margins.DefaultIfEmpty(ObservedBand is null ? double.PositiveInfinity : double.NaN).Min() : double.NaN;

    private StepFigures? StepOfTracking()
    {
        try
        {
            var loop = build();
            return Stable && loop.Loop.T * loop.Loop.F is { IsScalar: true } tracking ? StepAnalysis.Of(loop, tracking).Figures : null;
        }
        catch (InputException)
        {
            return null;
        }
    }
}
