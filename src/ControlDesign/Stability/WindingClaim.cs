using ControlDesign.Circuits;
using ControlDesign.Proofs;

namespace ControlDesign.Stability;

/// <summary>That a function keeps clear of 0, piece by piece, which makes the turning of its angle certain.</summary>
/// <param name="probe">The function.</param>
/// <param name="undamped">ln ω of its poles on the axis, rising.</param>
internal sealed class WindingClaim(Probe probe, IReadOnlyList<double> undamped) : Claim(probe)
{
    // A table's phase is not quite real at its low end, so the rounding of the start angle needs the room.
    private const double MostStartSpread = 0.1;

    // No enclosure exists at a pole on the axis: a piece this narrow round it is taken on trust.
    private const double PoleWidth = 1e-10;

    public Winding Winding { get; private set; }

    /// <summary>Whether every piece was enclosed, but for those round poles on the axis.</summary>
    public bool IsReliable { get; private set; } = true;

    /// <summary>The narrow pieces of the walk, which show a mesh what it must resolve.</summary>
    public List<(double Place, double Width)> NarrowPieces { get; } = [];

    public override bool IsAbandoned => !IsReliable;

    public override Finding Examine(double low, double high) =>
        IsAtPole(low, high) || Probe.Model().Range.AngleSpread < MostSpread ? Finding.Holds : Finding.Open;

    public override bool HoldsOnTail(bool towardZero) =>
        double.IsFinite(Probe.Tail().Order) && Probe.Tail().Disk.AngleSpread < (towardZero ? MostStartSpread : MostSpread);

    public override void Passed(double low, double high)
    {
        if (!IsAtPole(low, high))
        {
            IsReliable &= Probe.Model().Range.AngleSpread < MostSpread;
            TurnTo(Probe.Model().C0.Phase, low);
            if (high - low < 0.02 && NarrowPieces.Count < 10_000)
            {
                NarrowPieces.Add(((low + high) / 2, high - low));
            }
        }
    }

    public override void PassedTail(bool towardZero, double edge, bool proved)
    {
        var (angle, order) = (Probe.Tail().Disk.Center.Phase, Probe.Tail().Order * (towardZero ? 1 : -1));
        if (!proved)
        {
            var value = Probe.Sample(edge);
            (angle, order) = (value.Phase, (Probe.Point().Slope / value).Real);
            IsReliable &= towardZero && double.IsFinite(order);
        }

        if (towardZero)
        {
            Winding = new(angle, angle, order, 0);
        }
        else
        {
            TurnTo(angle, double.PositiveInfinity);
            Winding = Winding with { HighOrder = order };
        }
    }

    /// <summary>Carries the angle from the middle of the last piece to a finite end of the walk.</summary>
    public void EndAt(double place) => TurnTo(Probe.Sample(place).Phase, place);

    private bool IsAtPole(double low, double high) =>
        high - low < PoleWidth && undamped.Any(pole => pole > low - PoleWidth && pole < high + PoleWidth);

    private void TurnTo(double angle, double place)
    {
        var flips = undamped.Count == 0 ? 0 : undamped.Count(pole => pole < place);
        Winding = Winding with { EndAngle = ComplexMath.Unwrap(angle + flips * Math.PI, Winding.EndAngle) };
    }
}
