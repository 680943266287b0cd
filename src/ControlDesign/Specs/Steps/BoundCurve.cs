using ControlDesign.Numerics;
using SemiInfinite.Verification;

namespace ControlDesign.Specs;

/// <summary>A <see cref="StepBound"/> at the current point. At a vertical edge of a mask it has the later value.</summary>
internal sealed class BoundCurve(StepBound bound, OperatingPoint point)
{
    private readonly Setting[] values = Array.ConvertAll(bound.Values, value => new Setting(value, point));

    /// <summary>A mask's times, between which it is straight.</summary>
    public double[] Corners { get; } = bound.Times;

    public bool IsCurved => values[0].HasTime;

    public bool HasParameters => Array.Exists(values, static value => value.HasParameters);

    public double At(double time)
    {
        if (Corners.Length == 0)
        {
            return values[0].At(time);
        }

        var (left, share) = Locate(time);
        return double.Lerp(values[left].At(), values[left + 1].At(), share);
    }

    public (double Value, double Slope, double Curvature) Jet(double time)
    {
        if (Corners.Length == 0)
        {
            return values[0].Jet(time);
        }

        var (left, _) = Locate(time);
        var run = Corners[left + 1] - Corners[left];
        return (At(time), run > 0 ? (values[left + 1].At() - values[left].At()) / run : 0, 0);
    }

    public void AddGradient(double weight, Span<double> gradient, double time)
    {
        if (Corners.Length == 0)
        {
            values[0].AddGradient(weight, gradient, time);
            return;
        }

        var (left, share) = Locate(time);
        values[left].AddGradient(weight * (1 - share), gradient);
        values[left + 1].AddGradient(weight * share, gradient);
    }

    /// <summary>Encloses the bound and its second derivative over a stretch with no corner inside.</summary>
    public (Interval Range, Interval Curvature) Enclose(double start, double end) =>
        Corners.Length == 0 ? values[0].Enclose(new(start, end)) : (new(Math.Min(At(start), At(end)), Math.Max(At(start), At(end))), 0);

    private (int Left, double Share) Locate(double time)
    {
        var (left, right) = (0, Corners.Length - 1);
        while (right - left > 1)
        {
            (left, right) = Corners[(left + right) / 2] <= time ? ((left + right) / 2, right) : (left, (left + right) / 2);
        }

        return (left, time >= Corners[right] ? 1 : Math.Max(0, (time - Corners[left]) / (Corners[right] - Corners[left])));
    }
}
