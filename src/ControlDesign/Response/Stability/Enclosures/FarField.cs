using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>The closed right half-plane beyond a radius, as s = radius/t. There a delay is a coefficient of size at most 1.</summary>
/// <param name="radius">Where it begins.</param>
/// <param name="mostTerms">The terms that a germ keeps.</param>
/// <param name="delays">Narrows a delay of so many seconds to a part of the unit disk; null for all of it.</param>
internal sealed class FarField(double radius, int mostTerms, Func<double, Ball>? delays = null) : GermRegion(mostTerms, cancels: true)
{
    // A faster decay than this is rounded down, which is always safe.
    private const double FastestOrder = 60;

    public override Germ S { get; } = Germ.Of(-1, new(radius, 0));

    public override Germ Variable => S;

    public override Germ Delay(double seconds) => seconds < 0 ? Unknown : Constant(delays?.Invoke(seconds) ?? new(0, Ball.Outward));

    public override Germ Table(LogTable table) => Unknown;

    // With Re a ≤ -d·|t|^-q, |exp(a)| ≤ exp(-d)·|t|^(d·q), since |t|^-q ≥ 1 - q·ln|t|.
    public override Germ Exp(in Germ a)
    {
        if (a.Order >= 0 || !a.HasLead)
        {
            return base.Exp(a);
        }

        var (disk, steepness) = (a.Disk, -a.Order);
        var widest = Math.Abs((-disk.Center).Phase) + disk.AngleSpread + steepness * Math.PI / 2;
        var decay = disk.Smallest * Math.Cos(widest) / Ball.Outward;
        return widest < Math.PI / 2
            ? new([], Math.Min(FastestOrder, decay * steepness), Math.Exp(-decay) * Ball.Outward + Ball.Underflow)
            : Unknown;
    }
}
