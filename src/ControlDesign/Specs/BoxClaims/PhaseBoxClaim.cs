using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Proofs;
using ControlDesign.Ranges;

namespace ControlDesign.Specs;

/// <summary>
/// That a response's angle is nowhere that of its bound, on any turn; the run gives both. A phase that is inside the bound at one point
/// then is so throughout, provided that it starts from the same asymptote everywhere and the response has no zero on the way.
/// </summary>
internal sealed class PhaseBoxClaim(BoxRun run, (double Low, double High) band, int side, double tolerance) : BoxClaim(run, band)
{
    // Between the two sides, so that no path leads from one to the other.
    private const double Gap = 1e-9;

    private readonly BoxModel log = run.NewModel(), bound = run.NewModel(), excess = run.NewModel();

    public override Finding Examine()
    {
        Run.Value().CopyLogTo(log);
        Run.CopyWhole(1, bound);
        if (!double.IsFinite(log.Remainder))
        {
            return TooWide(Run.Value());
        }

        // The turn on which it is nearest to the bound.
        var turns = Math.Tau * Math.Round((log.Center.Imaginary - bound.Center.Real) / Math.Tau);
        excess.SetAffine(log, -side * Complex.ImaginaryOne, -side * turns);
        excess.SetSum(excess, bound, -side);
        return !(excess.Reaches().Real < 3) ? TooWide(excess)
            : Bound.Highest(excess, -1, -tolerance - Gap) <= -tolerance - Gap ? Finding.Holds
            : AtMost(excess, tolerance);
    }
}
