using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>A stretch of the imaginary axis. Its Taylor models are in ω itself, in which a polynomial's terms cancel exactly.</summary>
internal sealed class AxisPiece(double? sampleTime) : Region<TaylorModel>
{
    // Past this many radians either side of the middle, the unit disk holds a delay more tightly than its series does.
    private const double SeriesReach = 0.75;

    private static readonly TaylorModel UnitDisk = new(0, 0, Ball.Outward);

    private TaylorModel omega, variable;
    private double low, high;

    public override TaylorModel S => TaylorModel.Affine(omega, Complex.ImaginaryOne, 0);

    public override TaylorModel Variable => variable;

    public override TaylorModel Unknown => Constant(Ball.Unknown);

    public AxisPiece Over(double from, double to)
    {
        (low, high, omega) = (from, to, new((from + to) / 2, (to - from) / 2, 2 * Ball.Roundoff * to));
        variable = sampleTime is { } period ? Turn(period) : S;
        return this;
    }

    public override TaylorModel Constant(Ball value) => TaylorModel.Of(value);

    public override TaylorModel Delay(double seconds) =>
        Math.Abs(seconds) * (high - low) / 2 > SeriesReach ? UnitDisk : Turn(-seconds).Plus(1);

    public override TaylorModel Add(in TaylorModel a, in TaylorModel b) => TaylorModel.Add(a, b);

    public override TaylorModel Multiply(in TaylorModel a, in TaylorModel b) => TaylorModel.Multiply(a, b);

    public override TaylorModel Scale(in TaylorModel a, Ball factor) =>
        TaylorModel.Affine(a, factor.Center, 0).Widened(factor.Radius == 0 ? 0 : factor.Radius * a.Range.Largest);

    public override TaylorModel Shift(in TaylorModel a, Ball offset) => a.Plus(offset.Center).Widened(offset.Radius);

    public override TaylorModel Inverse(in TaylorModel a) => TaylorModel.Inverse(a);

    public override TaylorModel Exp(in TaylorModel a) => TaylorModel.Apply(new(GateKind.Exp), a);

    public override TaylorModel Log(in TaylorModel a) => TaylorModel.Apply(new(GateKind.Log), a);

    public override TaylorModel Root(in TaylorModel a, double exponent) => TaylorModel.Apply(new(GateKind.Power, Scale: exponent), a);

    // A table's model is in ln ω, so only its range carries over.
    public override TaylorModel Table(LogTable table) => Constant(TaylorModel.Lookup(table, Math.Log(low), Math.Log(high)).Range);

    public override (double Order, Ball Disk) Bound(in TaylorModel a) => (0, a.Range);

    private TaylorModel Turn(double seconds) => TaylorModel.Apply(new(GateKind.Turn), TaylorModel.Affine(omega, seconds, 0));
}
