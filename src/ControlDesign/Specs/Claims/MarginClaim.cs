using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// That the Nyquist curve keeps off the arc of the unit circle, or the stretch of the negative axis, within a margin of -1.
/// </summary>
/// <param name="probe">The open loop.</param>
/// <param name="kind">The arc, or the axis.</param>
/// <param name="margin">Radians, or the log of a ratio.</param>
/// <param name="isDelay">Whether the arc lies on the side of lag alone, and is longer by the probe's second output.</param>
internal sealed class MarginClaim(Probe probe, CrossoverKind kind, double margin, bool isDelay = false) : Claim(probe)
{
    // A piece whose whole image is smaller than this and touches the forbidden set is taken to meet it.
    private const double Touching = 1e-10;

    /// <summary>Tries the proof over all of a loop's frequencies, and puts any crossover that it finds on the mesh.</summary>
    public Verdict Pursue(FrequencyModel model, CancellationToken cancellation)
    {
        var cover = model.Cover(this, (model.Bottom, model.Top), model.ProofBudget, cancellation);
        cover.Violations.ForEach(place => model.Mesh.Cluster(place, 1e-9));
        if (cover.Violations.Count > 0 || cover.IsProved)
        {
            return cover.IsProved ? Verdict.Proved : Verdict.Broken(isProved: true, cover.Violations);
        }

        // What stays open was searched on the mesh, if that follows the curve there.
        var delay = Probe.Delays().Sum();
        var lost = cover.Open.FindIndex(gap => !model.Mesh.Resolves(gap, delay));
        return cancellation.IsCancellationRequested ? Verdict.Undecided("its proof was cancelled")
            : lost < 0 ? Verdict.Met(isProved: false)
            : Verdict.Undecided(FormattableString.Invariant(
                $"from {Math.Exp(cover.Open[lost].Low):G4} rad/s a delay spins the loop too fast to rule a crossover out; ")
                + "add a filter, or ask for a disk margin");
    }

    public override Finding Examine(double low, double high)
    {
        var (range, reach) = (Probe.Model().Range, margin + (isDelay ? Probe.Model(1).Range.Largest : 0));
        return reach <= 0 || Distance(range.Center, kind, reach, isDelay) > range.Radius ? Finding.Holds
            : range.Radius < Touching * range.Center.Size() ? Finding.Fails
            : Finding.Open;
    }

    public override bool HoldsOnTail(bool towardZero)
    {
        var tail = Probe.Tail();
        var (inner, outer) = kind == CrossoverKind.UnitGain ? (1, 1) : (Math.Exp(-margin), Math.Exp(margin));
        var reach = margin + (isDelay ? Probe.Tail(1).Range.Largest : 0);
        return reach <= 0 || (tail.Order >= 0 && tail.Disk.Largest < inner) || (tail.Order <= 0 && tail.Disk.Smallest > outer)
            || Distance(tail.Range.Center, kind, reach, isDelay) > tail.Range.Radius;
    }

    /// <summary>How far a value of L is from the forbidden arc or stretch, rounded down.</summary>
    public static double Distance(Complex point, CrossoverKind kind, double reach, bool isDelay)
    {
        // The arc of a delay is turned to lie evenly about -1, as the others do.
        (point, reach) = !isDelay ? (point, reach)
            : reach < Math.Tau ? (point * Complex.FromPolarCoordinates(1, -reach / 2), reach / 2)
            : (point, Math.PI);
        var mirrored = new Complex(-point.Real, Math.Abs(point.Imaginary));
        var nearest = kind == CrossoverKind.UnitGain
            ? Complex.FromPolarCoordinates(1, Math.Min(mirrored.Phase, reach))
            : Math.Clamp(mirrored.Real, Math.Exp(-reach), Math.Exp(reach));
        return (mirrored - nearest).Size() - 16 * Ball.Roundoff * (mirrored.Bound() + nearest.Bound());
    }
}
