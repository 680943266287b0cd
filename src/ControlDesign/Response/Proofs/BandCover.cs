using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;

namespace ControlDesign.Proofs;

/// <summary>
/// Branch and bound over a band of u = ln ω: it bisects until enclosures settle a claim on every piece, and takes the ends at zero and
/// infinity as limits. The solver's mesh only tells it where the corners roughly are, and how much work is reasonable.
/// </summary>
internal sealed class BandCover
{
    private const int MostViolations = 12;
    private const int LossCheck = 7;
    private const double NarrowestPiece = 2e-14;

    // Each unit of ln ω gets this many enclosures even after a hard stretch has used the budget up.
    private const int LeastBudget = 300;

    // A tail that cannot be enclosed is still covered with pieces this far past the corners.
    private const double UnprovedTail = 10;

    // How far past the corners each attempt at a tail begins.
    private static readonly double[] TailAttempts = [-1, 0, 1, 2, 4, 6, 9, 12, 16, 22, 30, 42];

    private readonly Claim claim;
    private readonly Probe probe;
    private readonly IReadOnlyList<LogTable> tables;
    private readonly CancellationToken cancellation;
    private int budget;
    private double lastHeld = double.PositiveInfinity;

    private BandCover(Claim claim, IReadOnlyList<LogTable> tables, int budget, CancellationToken cancellation) =>
        (this.claim, probe, this.tables, this.budget, this.cancellation) = (claim, claim.Probe, tables, budget, cancellation);

    /// <summary>Whether every piece and tail was settled in the claim's favour.</summary>
    public bool IsProved => Open.Count == 0;

    /// <summary>The stretches that were not, rising.</summary>
    public List<(double Low, double High)> Open { get; } = [];

    /// <summary>Whether the claim is sure to fail toward zero or infinity, even if further out than any place that can be named.</summary>
    public bool FailsInTheLimit { get; private set; }

    /// <summary>Places at which the claim fails.</summary>
    public List<double> Violations { get; } = [];

    private bool HasStopped => Violations.Count >= MostViolations || claim.IsAbandoned || cancellation.IsCancellationRequested;

    /// <param name="claim">What to prove.</param>
    /// <param name="band">The range of ln ω; either end may be infinite.</param>
    /// <param name="core">A range that holds the loop's corners.</param>
    /// <param name="tables">Their knots are the best places to cut.</param>
    /// <param name="budget">The most enclosures to compute.</param>
    /// <param name="cancellation">Cuts the walk short.</param>
    public static BandCover Run(
        Claim claim,
        (double Low, double High) band,
        (double Low, double High) core,
        IReadOnlyList<LogTable> tables,
        int budget,
        CancellationToken cancellation)
    {
        var cover = new BandCover(claim, tables, budget, cancellation);
        var (from, to) = (band.Low, double.IsFinite(band.High) ? band.High : Math.Max(band.Low, Math.Ceiling(core.High) + TailAttempts[0]));
        if (double.IsNegativeInfinity(from))
        {
            from = cover.FindEdge(towardZero: true, Math.Min(Math.Floor(core.Low), to + TailAttempts[0]));
            cover.PassTail(towardZero: true, from);
        }

        cover.Walk(from, to);
        if (double.IsPositiveInfinity(band.High) && cover.HasStopped)
        {
            cover.LeaveOpen(to, band.High);
        }
        else if (double.IsPositiveInfinity(band.High))
        {
            var edge = cover.FindEdge(towardZero: false, to - TailAttempts[0]);
            cover.Walk(to, edge);
            cover.PassTail(towardZero: false, edge);
        }

        return cover;
    }

    private double FindEdge(bool towardZero, double start)
    {
        var direction = towardZero ? -1 : 1;
        foreach (var distance in TailAttempts)
        {
            if (HoldsOnTail(towardZero, start + direction * distance))
            {
                return start + direction * distance;
            }
        }

        // No limit could be taken: the claim may fail further out than any mesh reaches.
        FailsInTheLimit |= claim.FailsOnTail();
        foreach (var distance in TailAttempts)
        {
            var place = start + direction * distance;
            if (distance > UnprovedTail && Math.Abs(place) < FrequencyMesh.Reach && Examine(place, place) == Finding.Fails)
            {
                Violations.Add(place);
            }
        }

        return start + direction * UnprovedTail;
    }

    private bool HoldsOnTail(bool towardZero, double edge)
    {
        probe.EncloseTail(towardZero ? double.NegativeInfinity : edge, towardZero ? edge : double.PositiveInfinity);
        return claim.HoldsOnTail(towardZero);
    }

    private void PassTail(bool towardZero, double edge)
    {
        var proved = HoldsOnTail(towardZero, edge);
        if (!proved)
        {
            LeaveOpen(towardZero ? double.NegativeInfinity : edge, towardZero ? edge : double.PositiveInfinity);
        }

        claim.PassedTail(towardZero, edge, proved);
    }

    // Pieces begin at whole numbers, so that a later walk meets the same ones and can reuse the plant's enclosures.
    private void Walk(double from, double to)
    {
        do
        {
            var next = Math.Min(Math.Floor(from) + 1, to);
            budget = Math.Max(budget, LeastBudget);
            Settle(from, next, 0);
            from = next;
        }
        while (from < to);
    }

    private void Settle(double low, double high, int depth)
    {
        if (budget <= 0 || HasStopped)
        {
            LeaveOpen(low, high);
            claim.Passed(low, high, isSettled: false);
            return;
        }

        // Pieces grow by at most one halving at a time, so one that is far wider than the last that held is not worth trying.
        var middle = (low + high) / 2;
        var finding = high - low > 3 * lastHeld && depth % LossCheck != LossCheck - 1 ? Finding.Open : Examine(low, high);
        lastHeld = finding != Finding.Holds ? lastHeld : depth > 1 ? high - low : double.PositiveInfinity;
        if (finding == Finding.Fails || (finding == Finding.Suspect && Violations.Count > 0))
        {
            Violations.Add(middle);
        }
        else if (finding != Finding.Holds && high - low > NarrowestPiece && !IsLostInRounding(middle, depth))
        {
            var cut = CutOf(low, high);
            Settle(low, cut, depth + 1);
            Settle(cut, high, depth + 1);
            return;
        }

        if (finding != Finding.Holds)
        {
            lastHeld = double.PositiveInfinity;
            LeaveOpen(low, high);
        }

        claim.Passed(low, high, finding == Finding.Holds);
    }

    private void LeaveOpen(double low, double high)
    {
        var adjoins = Open is [.., var last] && last.High == low;
        Open.Add((adjoins ? Open[^1].Low : low, high));
        Open.RemoveRange(Open.Count - (adjoins ? 2 : 0), adjoins ? 1 : 0);
    }

    // If a single point cannot be settled, no bisection round it will be.
    private bool IsLostInRounding(double place, int depth) =>
        depth % LossCheck == LossCheck - 1 && Examine(place, place) is Finding.Open or Finding.Suspect;

    private double CutOf(double low, double high)
    {
        foreach (var table in tables)
        {
            if (table.KnotWithin(low, high) is var knot && !double.IsNaN(knot))
            {
                return knot;
            }
        }

        return (low + high) / 2;
    }

    private Finding Examine(double low, double high)
    {
        budget--;
        probe.Enclose(low, high);
        return claim.Examine(low, high);
    }
}
