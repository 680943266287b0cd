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
    // Jacobi's eigenvalues are exact for a matrix within this share of the given one's size.
    private double RoundingShare => 64 * gain.Size * gain.Size * Ball.Roundoff;

    // With D fixed the gain is convex, so over the piece it is at most its largest value at the control points.
    public override Finding Examine(double low, double high)
    {
        var models = Each(k => Probe.Model(k));
        var middle = gain.Minimise(Array.ConvertAll(models, model => model.C0));
        var error = models.Select((model, k) => gain.Weight(k) * (model.Remainder + RoundingShare * model.Range.Largest)).Sum();
        var largest = double.NegativeInfinity;
        foreach (var (first, second, third) in ControlPoints)
        {
            Complex[] corner = Array.ConvertAll(models, model => model.C0 + first * model.C1 + second * model.C2 + third * model.C3);
            largest = Math.Max(largest, gain.GainOf(corner));
        }

        return Compare(largest + error, middle, error, limit);
    }

    // Where an entry is mostly doubt, as one that dies away is, its size is a better guide to D than its centre.
    public override bool HoldsOnTail(bool towardZero)
    {
        var disks = Each(k => Probe.Tail(k).Range);
        gain.Minimise(Array.ConvertAll(disks, disk => disk.Radius > 0.1 * disk.Center.Size() ? disk.Largest : disk.Center));
        var error = disks.Select((disk, k) => gain.Weight(k) * (disk.Radius + RoundingShare * disk.Largest)).Sum();
        return gain.GainOf(Array.ConvertAll(disks, disk => disk.Center)) + error <= limit;
    }

    private T[] Each<T>(Func<int, T> entry) => [.. Enumerable.Range(0, Probe.Count).Select(entry)];
}
