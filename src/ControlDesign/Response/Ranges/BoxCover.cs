using ControlDesign.Proofs;
using Sqp;

namespace ControlDesign.Ranges;

/// <summary>How a proof over a box ended.</summary>
internal enum BoxOutcome
{
    Proved,

    /// <summary>Some piece could not be enclosed, however narrow.</summary>
    Open,
    OutOfBudget,

    /// <summary>A point at which the claim fails was confirmed.</summary>
    Fails,
}

/// <summary>
/// Branch and bound over a band and a box together. Each box keeps the pieces of the band that are still open on it, so its coefficients
/// are enclosed once for them all, and is cut along the variable that their enclosures blame most.
/// </summary>
/// <param name="claim">What to prove.</param>
/// <param name="fails">Checks a suspect, given as a value of each of the claim's variables.</param>
/// <param name="cancellation">Cuts it short.</param>
internal sealed class BoxCover(BoxClaim claim, Func<IReadOnlyDictionary<Variable, double>, bool> fails, CancellationToken cancellation)
{
    // An unbounded piece gives up this much of ln ω at a time, and no more than FarthestEdge in all.
    private const double TailStep = 1, FarthestEdge = 70;
    private const double NarrowestPiece = 1e-13;

    // After this many suspects that came to nothing, the enclosures are taken to be of something slightly else.
    private const int MostFalseAlarms = 40;

    private readonly Stack<(Box Box, List<(double Low, double High)> Pieces)> boxes = [];
    private int falseAlarms;

    /// <summary>The part of the box that was looked at last.</summary>
    public Box? Last { get; private set; }

    /// <summary>A band in pieces of about one unit across a loop's corners, and one piece for each end that is infinite.</summary>
    public static List<(double Low, double High)> Pieces((double Low, double High) band, (double Low, double High) core)
    {
        var low = double.IsFinite(band.Low) ? band.Low : Math.Min(core.Low, band.High);
        var high = double.IsFinite(band.High) ? band.High : Math.Max(core.High, low);
        var count = (int)Math.Max(1, Math.Ceiling(high - low));
        double[] cuts = [band.Low, .. Enumerable.Range(0, count).Select(k => double.Lerp(low, high, (double)k / count)), high, band.High];
        return band.Low == band.High ? [band] : [.. cuts.Zip(cuts.Skip(1)).Where(piece => piece.First < piece.Second)];
    }

    /// <summary>The two parts of a piece; null where it is too narrow, or too far out.</summary>
    public static ((double, double) Lower, (double, double) Upper)? Cut((double Low, double High) piece, BoxClaim claim)
    {
        var (low, high) = piece;
        var middle = double.IsNegativeInfinity(low) ? high - TailStep
            : double.IsPositiveInfinity(high) ? low + TailStep
            : claim.Run.Tables.Select(table => table.KnotWithin(low, high)).FirstOrDefault(double.IsFinite, (low + high) / 2);
        return high - low > NarrowestPiece && Math.Abs(middle) < FarthestEdge ? ((low, middle), (middle, high)) : null;
    }

    /// <summary>The variable to cut, of which 0 is the frequency; -1 where none can be that would help.</summary>
    public static int MostToBlame(ReadOnlySpan<double> blame, Box box, bool canCutBand)
    {
        var (best, most) = (canCutBand ? 0 : -1, 0.0);
        for (var i = 0; i < blame.Length; i++)
        {
            (best, most) = blame[i] > most && (i == 0 ? canCutBand : box.CanCut(i - 1)) ? (i, blame[i]) : (best, most);
        }

        return best;
    }

    /// <param name="box">The range of each of the claim's variables.</param>
    /// <param name="core">A range of ln ω that holds the loop's corners.</param>
    /// <param name="budget">The most work to do, as <see cref="Boxes.BoxRun.Work"/> counts it.</param>
    public BoxOutcome Run(Box box, (double Low, double High) core, long budget)
    {
        budget += claim.Run.Work;
        boxes.Push((box, Pieces(claim.Band, core)));
        while (boxes.TryPop(out var next))
        {
            Last = next.Box;
            claim.Run.MoveTo(next.Box.Low, next.Box.High);
            if (Settle(next.Box, new(next.Pieces), budget) is { } outcome)
            {
                return outcome;
            }
        }

        return BoxOutcome.Proved;
    }

    // Null if every piece either holds or is handed on to halves of the box.
    private BoxOutcome? Settle(Box box, Stack<(double Low, double High)> pieces, long budget)
    {
        var left = new List<(double, double)>?[claim.Run.Variables.Length];
        while (pieces.TryPop(out var piece))
        {
            if (claim.Run.Work > budget || cancellation.IsCancellationRequested)
            {
                return BoxOutcome.OutOfBudget;
            }

            claim.Run.Enclose(piece.Low, piece.High);
            claim.Suspects.Clear();
            var finding = claim.Examine();
            if (finding == Finding.Holds)
            {
                continue;
            }

            if (claim.Suspects.Exists(place => IsConfirmed(place, box)))
            {
                return BoxOutcome.Fails;
            }

            var halves = Cut(piece, claim);
            switch (falseAlarms < MostFalseAlarms ? MostToBlame(claim.Blame, box, halves is not null) : -1)
            {
                case < 0:
                    return BoxOutcome.Open;
                case 0:
                    pieces.Push(halves!.Value.Lower);
                    pieces.Push(halves.Value.Upper);
                    break;
                case var variable:
                    (left[variable - 1] ??= []).Add(piece);
                    break;
            }
        }

        for (var i = 0; i < left.Length; i++)
        {
            if (left[i] is { } open && box.Cut(i) is var (lower, upper))
            {
                boxes.Push((lower, open));
                boxes.Push((upper, open));
            }
        }

        return null;
    }

    private bool IsConfirmed(double[] place, Box box)
    {
        var values = claim.Run.Variables.Index().ToDictionary(at => at.Item, at => box.At(at.Index, place[1 + at.Index]));
        var isConfirmed = fails(values);
        falseAlarms += isConfirmed ? 0 : 1;
        return isConfirmed;
    }
}
