using ControlDesign.Analysis;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Results;

namespace ControlDesign;

/// <summary>The margins of one loop with every other closed, on the terms of <see cref="LoopAnalysis"/>.</summary>
public sealed class LoopMargins
{
    internal LoopMargins(LoopModel loop, Signal openLoop, bool isStable, double peakSensitivity)
    {
        var found = new MarginAnalysis(loop.Frequency, openLoop.ToGate(), isStable);
        (PhaseMargins, GainMargins, PeakSensitivity) = (found.PhaseMargins, found.GainMargins, peakSensitivity);
        LeastGain = Least(found.HasLeastGain, GainMargins.Select(margin => Math.Max(margin.Ratio, 1 / margin.Ratio)));
        LeastPhase = Least(found.HasLeastPhase, PhaseMargins.Select(margin => Math.Abs(margin.Degrees)));
        (GainMargin, PhaseMargin) = (Observed(loop, LeastGain), Observed(loop, LeastPhase));

        double Least(bool isSure, IEnumerable<double> margins) =>
            isStable && isSure ? margins.DefaultIfEmpty(double.PositiveInfinity).Min() : double.NaN;
    }

    /// <summary>Every unit-gain crossover, in rising frequency.</summary>
    public IReadOnlyList<PhaseMargin> PhaseMargins { get; }

    /// <summary>The crossings of the negative real axis, in rising frequency.</summary>
    public IReadOnlyList<GainMargin> GainMargins { get; }

    /// <summary>The least gain change, up or down, that reaches -1, as a ratio of at least 1.</summary>
    public double GainMargin { get; }

    /// <summary>The least phase change in degrees that reaches -1.</summary>
    public double PhaseMargin { get; }

    /// <summary>The largest gain of S at this loop's signal.</summary>
    public double PeakSensitivity { get; }

    // Infinite where no crossover is seen, even in a table.
    internal double LeastGain { get; }

    internal double LeastPhase { get; }

    /// <summary>The margins that are known.</summary>
    public override string ToString() =>
        string.Join(", ", Sentences.Margins(GainMargin, PhaseMargin, PeakSensitivity, PhaseMargins, inHertz: false)
            .DefaultIfEmpty("no margins"));

    /// <summary>A table that shows no crossover says nothing of one beyond its ends.</summary>
    internal static double Observed(LoopModel loop, double margin) => loop.Data is null || double.IsFinite(margin) ? margin : double.NaN;
}
