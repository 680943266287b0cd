using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Proofs;

namespace ControlDesign.Specs;

/// <summary>That side·phase ≤ limit.</summary>
/// <param name="probe">The response.</param>
/// <param name="guide">The phase's branch.</param>
/// <param name="side">1 for an upper bound, -1 for a lower one.</param>
/// <param name="limit">In radians.</param>
internal sealed class PhaseClaim(Probe probe, PhaseGuide guide, int side, double limit) : Claim(probe)
{
    public override Finding Examine(double low, double high)
    {
        ref readonly var model = ref Probe.Shape();
        if (!(model.Range.AngleSpread < MostSpread))
        {
            return Finding.Open;
        }

        var turns = Math.Tau * Math.Round((guide.At((low + high) / 2, model.C0) - model.C0.Phase) / Math.Tau);
        var signed = TaylorModel.Affine(model.LocalLog(), -side * Complex.ImaginaryOne, side * turns);
        return Compare(signed.LargestRealPart(), signed.C0.Real, signed.Remainder, limit);
    }

    public override bool HoldsOnTail(bool towardZero) =>
        Probe.Tail() is { Disk.AngleSpread: < MostSpread and var spread } tail && double.IsFinite(tail.Order)
        && side * guide.At(towardZero ? double.NegativeInfinity : double.PositiveInfinity, tail.Disk.Center) + spread <= limit;
}
