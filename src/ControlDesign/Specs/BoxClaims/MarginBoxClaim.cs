using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using ControlDesign.Ranges;

namespace ControlDesign.Specs;

/// <summary>
/// A <see cref="MarginClaim"/> over a box; the run gives -L and the margin. In ln(-L), the distance along the line must pass the margin
/// wherever the distance across it is 0. So any multiple of the second may be added to the first, and the best one leaves no slope in ω.
/// </summary>
internal sealed class MarginBoxClaim(BoxRun run, (double Low, double High) band, CrossoverKind kind, bool isDelay, double tolerance)
    : BoxClaim(run, band)
{
    private const double Narrow = 0.3;

    private readonly BoxModel loop = run.NewModel(), margin = run.NewModel(), log = run.NewModel();
    private readonly BoxModel miss = run.NewModel(), held = run.NewModel();

    private Complex Across => kind == CrossoverKind.UnitGain ? 1 : -Complex.ImaginaryOne;

    private Complex Along => kind == CrossoverKind.UnitGain ? -Complex.ImaginaryOne : 1;

    public override Finding Examine()
    {
        Run.CopyWhole(1, margin);
        var (order, (least, most), reach) = (Run.Order(), Run.Value().Magnitudes(), margin.Range.Largest - tolerance);
        var (inner, outer) = kind == CrossoverKind.UnitGain ? (1, 1) : (Math.Exp(-reach), Math.Exp(reach));
        if ((order >= 0 && most < inner) || (order <= 0 && least > outer))
        {
            return Finding.Holds;
        }

        Run.CopyWhole(0, loop);
        if (MarginClaim.Distance(-loop.Center, kind, reach, isDelay) > loop.Range.Radius)
        {
            return Finding.Holds;
        }

        // An edge has to move out before anything else helps.
        Run.Value().CopyLogTo(log);
        return !double.IsFinite(log.Remainder) ? TooWide(Run.Value())
            : order != 0 || (!double.IsFinite(margin.Remainder) && Run.Order(1) < 0) ? log.Nonlinearity < 0.5 ? Blaming(0) : TooWide(log)
            : !double.IsFinite(margin.Remainder) ? TooWide(margin)
            : ExamineCrossing();
    }

    private Finding ExamineCrossing()
    {
        // The angle must not come round to -1 again.
        var turning = log.Reaches().Imaginary;
        if (kind == CrossoverKind.NegativeReal && Math.Abs(log.Center.Imaginary) + turning >= 6.28)
        {
            return TooWide(log);
        }

        if (Bound.Highest(log, Across, -double.Epsilon) < 0 || Bound.Highest(log, -Across, -double.Epsilon) < 0)
        {
            return Finding.Holds;
        }

        // Only added lag counts for a delay, so an angle below -1's is nearly a turn away.
        var along = (Along * log.Center).Real;
        var (side, turn) = isDelay ? (1, along < 0 ? Math.Tau : 0) : (along < 0 ? -1 : 1, 0);
        if (kind == CrossoverKind.UnitGain
            && side * along + turn + turning + (isDelay ? 0 : margin.Range.Largest) >= 6.28)
        {
            return TooWide(log);
        }

        miss.SetAffine(margin, 1, -turn);
        miss.SetSum(miss, log, -side * Along);
        held.SetSum(miss, log, Multiplier() * Across);
        if (Bound.Highest(held, 1, tolerance) <= tolerance)
        {
            return Finding.Holds;
        }

        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = held.Bend(i) + 1e-3 * log.Spread(i);
        }

        var place = new double[Blame.Length];
        if (!(Bound.Summit(held, 1, place) - 2 * held.Nonlinearity > tolerance))
        {
            return Finding.Open;
        }

        // A wide box can cross the line far from -1 and pass near it elsewhere.
        if (log.Range.Radius > Narrow)
        {
            return TooWide(log);
        }

        Suspects.Add(place);
        TooWide(log);
        return Finding.Suspect;
    }

    // The dual of the linear program has its least value where the multiplier cancels one of the slopes.
    private double Multiplier()
    {
        var (best, least) = (0.0, double.PositiveInfinity);
        for (var k = 0; k <= Blame.Length; k++)
        {
            var multiplier = k == 0 ? 0 : -miss.Terms[k].Real / (Across * log.Terms[k]).Real;
            var bound = multiplier * (Across * log.Center).Real + Math.Abs(multiplier) * log.Nonlinearity;
            for (var i = 1; i <= Blame.Length; i++)
            {
                bound += Math.Abs(miss.Terms[i].Real + multiplier * (Across * log.Terms[i]).Real);
            }

            (best, least) = bound < least ? (multiplier, bound) : (best, least);
        }

        return best;
    }
}
