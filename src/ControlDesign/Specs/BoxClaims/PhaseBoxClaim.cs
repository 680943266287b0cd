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
    private readonly BoxModel log = run.NewModel(), excess = run.NewModel();

    public override Finding Examine()
    {
        log.SetLocalLog(Run.Model());
        if (!(log.Range.Radius < 1))
        {
            return TooWide(Run.Model());
        }

        // The turn on which it is nearest to the bound.
        var turns = Math.Tau * Math.Round((log.Center.Imaginary - Run.Model(1).Center.Real) / Math.Tau);
        excess.SetAffine(log, -side * Complex.ImaginaryOne, -side * turns);
        excess.SetSum(excess, Run.Model(1), -side);
        return !(excess.Range.Radius < 2) ? TooWide(excess)
            : Bound.Highest(excess, -1, -2 * tolerance) <= -2 * tolerance ? Finding.Holds
            : AtMost(excess, tolerance * 0.999);
    }
}
