using System.Numerics;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A scalar frequency response: the data of a Bode or Nyquist plot.</summary>
/// <param name="RadiansPerSecond">The frequencies.</param>
/// <param name="Values">The complex response at each.</param>
/// <param name="PhaseDegrees">The phase at each, continuous from its low-frequency asymptote.</param>
public sealed record FrequencyResponse(
    IReadOnlyList<double> RadiansPerSecond, IReadOnlyList<Complex> Values, IReadOnlyList<double> PhaseDegrees)
{
    /// <summary>How many frequencies it has, and their range.</summary>
    public override string ToString() => RadiansPerSecond.Count == 0
        ? "no frequencies"
        : Invariant($"{RadiansPerSecond.Count} frequencies from {RadiansPerSecond.Min():g4} to {RadiansPerSecond.Max():g4} rad/s");
}

/// <summary>A frequency at which the open loop has unit gain.</summary>
/// <param name="RadiansPerSecond">The frequency.</param>
/// <param name="Degrees">The phase lag that would put the loop on -1, in (-180, 180].</param>
public readonly record struct PhaseMargin(double RadiansPerSecond, double Degrees);

/// <summary>A frequency at which the open loop is real and negative.</summary>
/// <param name="RadiansPerSecond">The frequency.</param>
/// <param name="Ratio">The gain change that would put the loop on -1; below 1 for a reduction.</param>
public readonly record struct GainMargin(double RadiansPerSecond, double Ratio);
