using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using SemiInfinite;

namespace ControlDesign.Stability;

/// <summary>
/// Internal stability by the Nyquist criterion on det(I + L), for every kind of plant. The quick test reads the mesh, at each trial
/// point; the final one uses enclosures, and trusts no mesh.
/// </summary>
internal sealed class StabilityTest
{
    // A slope at the mesh's end is the limit if it is this close to it.
    private const double SettledSlope = 0.02;
    private const int MostExtensions = 6;
    private const int TrialBudget = 3000;

    private readonly LoopModel loop;
    private readonly FrequencyModel model;
    private readonly OpenLoopPoles poles;
    private readonly MeshWinding meshWinding;
    private readonly Probe returnDifference;
    private (int Version, bool IsStable) quick;
    private (int Version, bool IsStable, Evidence Evidence) confirmed;

    // Set once the mesh has been caught out, after which every trial point gets enclosures.
    private bool distrustsMesh;

    public StabilityTest(LoopModel loop, FrequencyModel model)
    {
        (this.loop, this.model, poles) = (loop, model, new(loop, model));
        var gate = model.Circuit.ReturnDifference.ToGate();
        meshWinding = new(model.Mesh, model.Sweep, model.Sweep.Track(gate));
        returnDifference = model.Circuit.ProbeOf(gate);
    }

    /// <summary>The longest delay in det(I + L), as of the last test.</summary>
    public double Delay => poles.Delay;

    public bool HasPlantPoleOnTheAxis => poles.OfPlant.IsOnTheAxis;

    /// <summary>The quick test. It also adapts the mesh to the operating point.</summary>
    public bool IsStable
    {
        get
        {
            if (quick.Version != loop.Point.Version)
            {
                quick = (loop.Point.Version, poles.Count() is { } count && Test(count) && poles.IsPrefilterStable());
            }

            return quick.IsStable;
        }
    }

    /// <summary>The verdict by enclosures, or the quick one, as sampled, where they do not reach.</summary>
    public (bool IsStable, Evidence Evidence) Confirm(CancellationToken cancellation = default)
    {
        if (confirmed.Version != loop.Point.Version)
        {
            var (isStable, evidence) = (IsStable, Evidence.Sampled);
            if (poles.Count() is { } count && Enclose(count, model.ProofBudget, cancellation) is { } verdict)
            {
                (isStable, evidence) = (verdict.IsStable && poles.IsPrefilterStable(), verdict.Evidence);
            }

            distrustsMesh |= isStable != quick.IsStable;
            quick.IsStable = isStable;
            confirmed = (loop.Point.Version, isStable, evidence);
        }

        return (confirmed.IsStable, confirmed.Evidence);
    }

    // Fewer integrators than the open loop has means that one is cancelled, and stays on the axis in the closed loop.
    private bool Meets(Winding winding, PoleCount count) =>
        winding.LowOrder < SettledSlope - count.Integrators && winding.HighOrder == 0 && winding.ZerosLessPoles(count) + count.Unstable == 0
        && IsQuietAtTheEndOfData() && KeepsItsUndampedPoles(count);

    // The same goes for an undamped pole: det(I + L) must grow tenfold per order as the distance to it falls tenfold.
    private bool KeepsItsUndampedPoles(PoleCount count)
    {
        return (count.AtNyquist == 0 || HasPole(model.Top, count.AtNyquist))
            && count.Undamped.TrueForAll(pole => HasPole(pole, count.Undamped.Count(other => Math.Abs(other - pole) < 1e-10)));

        bool HasPole(double place, int order)
        {
            var near = 1e-8 * order * order;
            var growth = returnDifference.Sample(place - near).Size() / returnDifference.Sample(place - 10 * near).Size();
            return Math.Log10(growth) > order - 0.5;
        }
    }

    private bool Test(PoleCount count)
    {
        for (var extension = 0; extension < MostExtensions; extension++)
        {
            if (meshWinding.Follow(count.Undamped, poles.Delay) is not { } winding || distrustsMesh)
            {
                break;
            }

            if (winding == Winding.Hopeless)
            {
                return false;
            }

            // Until both ends have reached their asymptotes, a closed-loop pole may lie beyond the mesh.
            var (lowest, highest) = (model.Mesh.Places[0], model.Mesh.Places[^1]);
            if (winding.LowOrder > SettledSlope - count.Integrators)
            {
                model.Mesh.Add(lowest - 4);
                model.Mesh.Add(lowest - 8);
            }
            else if (double.IsFinite(model.Top))
            {
                return Meets(winding, count);
            }
            else if (returnDifference.EncloseTail(highest, double.PositiveInfinity) is { Order: 0, Disk.Smallest: > 0 })
            {
                return Meets(winding, count);
            }
            else
            {
                break;
            }
        }

        return Enclose(count, TrialBudget + model.Mesh.Places.Length * 4, default)?.IsStable == true;
    }

    // Past the table nothing is known, so the loop must have rolled off by then.
    private bool IsQuietAtTheEndOfData() => !model.EndsWithData || (returnDifference.Sample(model.Top) - 1).Size() < 1;

    private (bool IsStable, Evidence Evidence)? Enclose(PoleCount count, int budget, CancellationToken cancellation)
    {
        var claim = new WindingClaim(returnDifference, count.Undamped);
        var top = count.AtNyquist > 0 ? model.Top - 1e-9 : model.Top;
        var cover = model.Cover(claim, (double.NegativeInfinity, top), budget, cancellation);
        if (cover.WasCutShort || !claim.IsReliable)
        {
            return null;
        }

        if (double.IsFinite(top))
        {
            claim.EndAt(top);
        }

        var isStable = Meets(claim.Winding, count);
        if (isStable != quick.IsStable && quick.Version == loop.Point.Version)
        {
            claim.NarrowPieces.ForEach(piece => model.Mesh.Add(piece.Place));
        }

        return (isStable, cover.IsProved && count is { Undamped.Count: 0, AtNyquist: 0 } ? Evidence.Proved : Evidence.Sampled);
    }
}
