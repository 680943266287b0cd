using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Stability;

namespace ControlDesign.Proofs;

/// <summary>
/// The branch of a response's phase, followed by enclosures from zero frequency. A pole or zero that cannot be told from the axis counts as
/// just left of it, so that each order of it turns the phase by half a turn: down for a pole, and up for a zero.
/// </summary>
internal sealed class PhaseGuide : Claim
{
    // In ln ω: the widest gap that a root on the axis can explain, and the distance within which two gaps are one.
    private const double WidestGap = 0.01, SameGap = 1e-6;

    private readonly List<(double Low, double Angle, bool IsGap)> pieces = [];
    private readonly double spinsFrom, lowest;
    private (double Low, double High)? gap;
    private double angle = double.NaN;

    private PhaseGuide(Probe probe, double spinsFrom, double lowest)
        : base(probe) => (this.spinsFrom, this.lowest) = (spinsFrom, lowest);

    /// <summary>The place up to which the phase is known.</summary>
    public double End { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether every piece up to the end was enclosed.</summary>
    public bool IsProved { get; private set; } = true;

    public override bool IsAbandoned => double.IsFinite(End);

    /// <summary>Follows a probe's first output up to a place. Toward infinity, it leaves off where a delay spins it for good.</summary>
    public static PhaseGuide Follow(FrequencyModel model, Probe probe, double upTo, double delay)
    {
        var guide = new PhaseGuide(probe, double.IsFinite(upTo) ? upTo : Math.Log(MeshWinding.RippleReach / delay), model.Mesh.Places[0]);
        model.Cover(guide, (double.NegativeInfinity, upTo), model.ProofBudget, default);
        return guide;
    }

    /// <summary>The phase of the response's value at a place. At a root on the axis, where it has none, that from just below.</summary>
    public double At(double place, Complex value)
    {
        var (low, high) = (0, pieces.Count);
        while (high - low > 1)
        {
            (low, high) = pieces[(low + high) / 2].Low <= place ? ((low + high) / 2, high) : (low, (low + high) / 2);
        }

        var (_, guide, isGap) = pieces.Count > 0 ? pieces[low] : (0, double.NaN, true);
        return isGap || value == 0 || !Complex.IsFinite(value) ? guide : ComplexMath.Unwrap(value.Phase, guide);
    }

    public override Finding Examine(double low, double high) => Probe.Shape().Range.AngleSpread < MostSpread ? Finding.Holds : Finding.Open;

    public override bool HoldsOnTail(bool towardZero) => double.IsFinite(Probe.Tail().Order) && Probe.Tail().Disk.AngleSpread < MostSpread;

    public override void PassedTail(bool towardZero, double edge, bool proved)
    {
        IsProved &= proved;
        if (towardZero)
        {
            var (order, center) = (Probe.Tail().Order, Probe.Tail().Disk.Center);
            var value = Probe.Sample(proved ? Math.Min(edge, lowest) : edge);
            var turns = (proved ? order : Math.Round((Probe.Point().Slope / value).Real, 1)) * Math.PI / 2;
            angle = turns + (value * Complex.FromPolarCoordinates(1, -turns)).Phase;
            angle = double.IsFinite(angle) ? angle : proved ? turns : 0;
            pieces.Add((double.NegativeInfinity, angle = proved ? ComplexMath.Unwrap(center.Phase, angle) : angle, false));
        }
        else if (proved && gap is null)
        {
            pieces.Add((edge, ComplexMath.Unwrap(Probe.Tail().Disk.Center.Phase, angle), false));
        }
        else
        {
            End = Math.Min(End, edge);
        }
    }

    public override void Passed(double low, double high, bool isSettled)
    {
        if (IsAbandoned)
        {
            return;
        }

        if (!isSettled)
        {
            pieces.AddRange(gap is null ? [(low, angle, true)] : []);
            (gap, IsProved) = ((gap?.Low ?? low, high), false);
            End = high - gap.Value.Low > WidestGap && pieces.Count > 2 ? gap.Value.Low : End;
        }
        else if (gap is not var (from, to) || high - to > Math.Max(SameGap, to - from))
        {
            var phase = Probe.Model().C0.Phase;
            pieces.Add((gap?.High ?? low, angle = ComplexMath.Unwrap(phase, angle + Math.PI * OrderInTheGap()), false));
            var delaySpin = (high - low) * Math.Exp(low - spinsFrom) * MeshWinding.RippleReach;
            (gap, End) = (null, low > spinsFrom && delaySpin < Math.PI ? high : End);
        }
    }

    // Near a root of order m, the log of the magnitude has the slope m over the distance.
    private double OrderInTheGap()
    {
        if (gap is not var (low, high) || high - low > WidestGap)
        {
            return 0;
        }

        var distance = Math.Max(20 * (high - low), 4 * SameGap);
        var order = (Slope((low + high) / 2 + distance) - Slope((low + high) / 2 - distance)) * distance / 2;
        return double.IsFinite(order) ? Math.Round(order) : 0;

        double Slope(double place) => (Probe.Sample(place) is var value ? Probe.Point().Slope / value : default).Real;
    }
}
