using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Proofs;

/// <summary>That side·phase ≤ limit from a place upward, with the phase followed continuously from zero frequency.</summary>
/// <param name="probe">The response.</param>
/// <param name="bandStart">Below this place the phase is only followed.</param>
/// <param name="asymptote">The phase near zero frequency, which fixes the branch.</param>
/// <param name="side">1 for an upper bound, -1 for a lower one.</param>
/// <param name="limit">In radians.</param>
internal sealed class PhaseClaim(Probe probe, double bandStart, double asymptote, int side, double limit) : Claim(probe)
{
    private double angle = asymptote;

    public override double Boundary => bandStart;

    public override Finding Examine(double low, double high)
    {
        ref readonly var model = ref Probe.Model();
        if (!(model.Range.AngleSpread < MostSpread))
        {
            return Finding.Open;
        }

        if (low < bandStart)
        {
            return Finding.Holds;
        }

        var signed = TaylorModel.Affine(model.LocalLog(), -side * Complex.ImaginaryOne, side * (Unwrapped(model.C0) - model.C0.Phase));
        return Compare(signed.LargestRealPart(), signed.C0.Real, signed.Remainder, limit);
    }

    public override bool HoldsOnTail(bool towardZero) =>
        Probe.Tail() is { Disk.AngleSpread: < MostSpread and var spread } tail && double.IsFinite(tail.Order)
        && ((towardZero && double.IsFinite(bandStart)) || side * Unwrapped(tail.Disk.Center) + spread <= limit);

    public override void Passed(double low, double high) =>
        angle = Complex.IsFinite(Probe.Model().C0) ? Unwrapped(Probe.Model().C0) : angle;

    public override void PassedTail(bool towardZero, double edge, bool proved) =>
        angle = proved ? Unwrapped(Probe.Tail().Disk.Center) : angle;

    private double Unwrapped(Complex value) => ComplexMath.Unwrap(value.Phase, angle);
}
