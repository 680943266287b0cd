using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Time;

namespace ControlDesign.Poles;

/// <summary>Re s ≤ -decay.</summary>
internal sealed class DecayEdge(PoleModel model, Setting limit) : CrossingEdge(model, limit)
{
    /// <summary>What a miss is measured against, besides a limit that is or may become 0. It is fixed at the first point.</summary>
    private double? floor;

    protected override ComplexDual Depth(ComplexDual pole, Dual limit)
    {
        floor ??= !Limit.HasParameters && limit.Value > 0 ? 0 : 0.1 * Poles.Select(Complex.Abs).Where(double.IsNormal).DefaultIfEmpty(1).Min();
        return (pole + limit) * -((limit.Value < 0 ? -limit : limit) + floor.Value).Reciprocal();
    }

    protected override double Room(Complex pole, double limit) => -pole.Real - limit;

    protected override (double, string, int) Measure(Complex pole) => (-pole.Real, "rad/s", 1);
}

/// <summary>|s| ≤ the largest frequency.</summary>
internal sealed class FrequencyEdge(PoleModel model, Setting limit) : CrossingEdge(model, limit)
{
    protected override ComplexDual Depth(ComplexDual pole, Dual limit)
    {
        var ratio = pole * -limit.Reciprocal();
        return limit.Value > 0 ? ratio.Chain(-Complex.Log(ratio.Value), -1 / ratio.Value) : Complex.NaN;
    }

    protected override double Room(Complex pole, double limit) => limit - Complex.Abs(pole);

    protected override (double, string, int) Measure(Complex pole) => (Complex.Abs(pole), "rad/s", -1);
}

/// <summary>
/// -Re s / |s| ≥ damping. Neighbouring real poles count as the quadratic that they make, whose damping is above 1 and goes on smoothly
/// when they meet and leave the axis.
/// </summary>
internal sealed class DampingEdge(PoleModel model, Setting limit) : PoleConstraint(model, limit)
{
    /// <summary>Below this limit, real poles are too far from the edge to matter.</summary>
    private const double NearlyCritical = 0.9;

    protected override void Choose()
    {
        var limit = Limit.At();
        int[] real = [.. Enumerable.Range(0, Poles.Length).Where(i => Poles[i].Imaginary == 0).OrderBy(i => Poles[i].Real)];
        foreach (var pole in Enumerable.Range(0, Poles.Length).Where(i => Poles[i].Imaginary != 0 || !(Poles[i].Real < 0)))
        {
            AddSingle(pole, s => Complex.Abs(s) * (Math.Acos(Math.Min(limit, 1)) - Math.Abs((-s).Phase)));
        }

        for (var i = 1; i < real.Length && limit > NearlyCritical && Poles[real[i]].Real < 0; i++)
        {
            Add(Math.Sqrt(Poles[real[i - 1]].Real * Poles[real[i]].Real), [real[i - 1], real[i]]);
        }
    }

    protected override Dual Excess(ComplexDual[] group, int condition, Dual limit)
    {
        var (one, other) = (group[0], group.Length > 1 ? group[1] : group[0] with { Imaginary = -group[0].Imaginary });
        var product = (one * other).Real;
        var frequency = Math.Sqrt(product.Value);
        return frequency == 0 ? limit : limit + 0.5 * (one.Real + other.Real) / Dual.Chain(frequency, 0.5 / frequency, product, 0, 0);
    }

    protected override (double, string, int) Measure(Complex pole) => (-pole.Real / Complex.Abs(pole), "", 1);
}
