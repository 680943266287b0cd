using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;

namespace ControlDesign.Specs;

/// <summary>
/// That the <see cref="ScaledGain"/> of the probe's matrix is at most a limit. Each piece keeps the D that suits its middle.
/// </summary>
internal sealed class ScaledGainClaim(Probe probe, ScaledGain gain, double limit) : Claim(probe)
{
    private readonly Complex[] entries = new Complex[gain.Size * gain.Size];

    // The gain that is computed is exact for a matrix within this share of the given one's size.
    private double RoundingShare => 64 * gain.Size * gain.Size * Ball.Roundoff;

    // With D fixed the gain is convex, so over the piece it is at most its largest value at the control points.
    public override Finding Examine(double low, double high)
    {
        var (middle, error, largest) = (gain.Minimise(At(0, 0, 0)), 0.0, double.NegativeInfinity);
        for (var k = 0; k < entries.Length; k++)
        {
            error += gain.Weight(k) * (Probe.Model(k).Remainder + RoundingShare * Probe.Model(k).Range.Largest);
        }

        foreach (var (first, second, third) in ControlPoints)
        {
            largest = Math.Max(largest, gain.GainOf(At(first, second, third)));
        }

        return Compare(largest + error, middle, error, limit);
    }

    // Where an entry is mostly doubt, as one that dies away is, its size is a better guide to D than its centre.
    public override bool HoldsOnTail(bool towardZero)
    {
        Ball[] disks = [.. entries.Select((_, k) => Probe.Tail(k).Range)];
        gain.Minimise(Array.ConvertAll(disks, disk => disk.Radius > 0.1 * disk.Center.Size() ? disk.Largest : disk.Center));
        var error = disks.Select((disk, k) => gain.Weight(k) * (disk.Radius + RoundingShare * disk.Largest)).Sum();
        return gain.GainOf(Array.ConvertAll(disks, disk => disk.Center)) + error <= limit;
    }

    private Complex[] At(double first, double second, double third)
    {
        for (var k = 0; k < entries.Length; k++)
        {
            ref readonly var model = ref Probe.Model(k);
            entries[k] = model.C0 + first * model.C1 + second * model.C2 + third * model.C3;
        }

        return entries;
    }
}
