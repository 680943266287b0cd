using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Poles;

/// <summary>One edge of a pole region, as an analytic map that takes the region's side of it to the right half-plane.</summary>
internal abstract class PoleEdge
{
    /// <summary>Whether the edge crosses the negative real axis, at the point that the map takes to 0.</summary>
    public virtual bool CrossesAxis => true;

    /// <summary>The pole's image. Its real part is the relative distance from the edge.</summary>
    public abstract ComplexDual Depth(ComplexDual pole, Dual limit);

    /// <summary>The pole's relative miss.</summary>
    public virtual Dual Miss(ComplexDual pole, Dual limit) => -Depth(pole, limit).Real;

    /// <summary>What a pole achieves, its unit, and 1 if the limit is a lower bound on that or else -1.</summary>
    public abstract (double Value, string Unit, int Side) Measure(Complex pole);
}

/// <summary>Re s ≤ -decay.</summary>
/// <param name="floor">What a miss is measured against, besides a limit that is or may become 0.</param>
internal sealed class DecayEdge(Lazy<double> floor) : PoleEdge
{
    public override ComplexDual Depth(ComplexDual pole, Dual limit) =>
        (pole + limit) * -((limit.Value < 0 ? -limit : limit) + floor.Value).Reciprocal();

    public override (double, string, int) Measure(Complex pole) => (-pole.Real, "rad/s", 1);
}

/// <summary>|s| ≤ the largest frequency.</summary>
internal sealed class FrequencyEdge : PoleEdge
{
    public override ComplexDual Depth(ComplexDual pole, Dual limit)
    {
        var ratio = pole * -limit.Reciprocal();
        return limit.Value > 0 ? ratio.Chain(-Complex.Log(ratio.Value), -1 / ratio.Value) : Complex.NaN;
    }

    public override (double, string, int) Measure(Complex pole) => (Complex.Abs(pole), "rad/s", -1);
}

/// <summary>-Re s / |s| ≥ damping, for poles above the real axis.</summary>
internal sealed class DampingEdge : PoleEdge
{
    public override bool CrossesAxis => false;

    /// <summary>The miss of the quadratic with two roots. Its damping is above 1 for real ones, and is smooth where they meet.</summary>
    public static Dual MissOf(ComplexDual one, ComplexDual other, Dual limit) =>
        (one * other).Real is { Value: > 0 } product ? limit + 0.5 * (one.Real + other.Real) / product.Sqrt() : limit;

    public override ComplexDual Depth(ComplexDual pole, Dual limit)
    {
        var sine = (1 - limit * limit).Sqrt();
        var angle = Dual.Chain(Math.Acos(limit.Value), -1 / sine.Value, limit, 0, 0);
        return (pole.Chain(-Complex.ImaginaryOne * Complex.Log(-pole.Value), -Complex.ImaginaryOne / pole.Value) + angle) * sine;
    }

    public override Dual Miss(ComplexDual pole, Dual limit) => MissOf(pole, pole with { Imaginary = -pole.Imaginary }, limit);

    public override (double, string, int) Measure(Complex pole) => (-pole.Real / Complex.Abs(pole), "", 1);
}
