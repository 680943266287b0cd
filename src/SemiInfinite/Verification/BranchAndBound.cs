using SemiInfinite.Model;

namespace SemiInfinite.Verification;

/// <summary>Bisects a constraint's interval until an enclosure puts each cell below the tolerance, or a point is found above it.</summary>
internal static class BranchAndBound
{
    /// <summary>The budget, in enclosed operations.</summary>
    private const int MaxOperations = 4_000_000;

    /// <summary>A cell with a violation in it is not split below this share of the interval.</summary>
    private const double ViolationWidth = 1.0 / 1024;

    /// <summary>A cell is not split below this share of the interval.</summary>
    private const double MinWidth = 1e-30;

    /// <summary>Splitting is hopeless once the bound is within this · the rounding width of the value at one point.</summary>
    private const double RoundingWidths = 4;

    /// <summary>The samples per mesh cell in the search that stands in for a proof that failed.</summary>
    private const int FallbackDensity = 32;

    public static Verdict Verify(FunctionalConstraint constraint, TapeEnclosure enclosure, double tolerance, CancellationToken cancellation)
    {
        var whole = new Interval(constraint.Mesh[0], constraint.Mesh[^1]);
        var (pending, violations) = (new Stack<Interval>([whole]), new List<Piece>());
        var (isCovered, violatedUpTo) = (true, double.NaN);
        var cellsLeft = MaxOperations / enclosure.Cost;
        while (cellsLeft-- > 0 && !cancellation.IsCancellationRequested && pending.TryPop(out var cell))
        {
            var (centre, share) = (cell.Low / 2 + cell.High / 2, (cell.High - cell.Low) / (whole.High - whole.Low));
            var (range, atCentre) = enclosure.Enclose(cell, centre);
            if (range.IsDefined && range.High <= tolerance)
            {
                continue;
            }

            var value = atCentre.High <= tolerance ? atCentre.High : constraint.Sample(centre).Value;
            var isLostInRounding = atCentre.High > tolerance && double.IsFinite(range.High)
                && range.High <= tolerance + RoundingWidths * (atCentre.High - atCentre.Low);
            var isExhausted = isLostInRounding || !(share > MinWidth && cell.Low < centre && centre < cell.High);
            if (!(value <= tolerance) && (isExhausted || share <= ViolationWidth))
            {
                Note(violations, new(centre, double.IsNaN(value) ? double.PositiveInfinity : value), adjoins: cell.Low == violatedUpTo);
                violatedUpTo = cell.High;
            }
            else if (isExhausted)
            {
                isCovered = false;
            }
            else
            {
                pending.Push(new(centre, cell.High));
                pending.Push(new(cell.Low, centre));
            }
        }

        return violations.Count > 0 || (isCovered && pending.Count == 0)
            ? SampledSearch.Conclude(violations, isProved: true)
            : SampledSearch.Verify(constraint, tolerance, cancellation, FallbackDensity);
    }

    /// <summary>Keeps one point, the worst, of each run of violated cells.</summary>
    private static void Note(List<Piece> violations, Piece violation, bool adjoins)
    {
        if (!adjoins)
        {
            violations.Add(violation);
        }
        else if (violation.Value > violations[^1].Value)
        {
            violations[^1] = violation;
        }
    }
}
