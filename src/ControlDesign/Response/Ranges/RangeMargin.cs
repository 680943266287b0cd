using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Proofs;

namespace ControlDesign.Ranges;

/// <summary>
/// The least factor by which the uncertain ranges must grow about their nominal values before a characteristic function has a zero on the
/// axis. Pieces and boxes are taken in the order of the least factor at which each could hold one, so the first that cannot be ruled
/// out, however small, is the answer.
/// </summary>
/// <param name="claim">The function, over the widest box to be searched.</param>
/// <param name="given">The ranges as they were given, in the order of the claim's variables.</param>
internal sealed class RangeMargin(NonzeroClaim claim, RangedValue[] given)
{
    // A box is settled once its model is linear to within what this share of the factor would change.
    private const double Precision = 1e-8;
    private const int Bisections = 32;

    private readonly PriorityQueue<(Box Box, (double Low, double High) Piece), (double Factor, long Order)> open = new();
    private readonly Complex[] slopes = new Complex[given.Length + 1];
    private long count;

    /// <summary>The factor below which there is no zero. It is the margin itself unless the search ran out of budget.</summary>
    public double AtLeast { get; private set; }

    /// <summary>The values of the claim's variables on each side of the zero that was found.</summary>
    public double[][] Sides { get; private set; } = [];

    /// <summary>The factor at which a value is at an end of its range.</summary>
    public static double FactorOf(RangedValue range, double value) => range.IsScheduled || value == range.Start ? 0
        : (value - range.Start) / ((value > range.Start ? range.Max : range.Min) - range.Start) is var factor && factor >= 0 ? factor
        : double.PositiveInfinity;

    /// <summary>A range, grown by a factor.</summary>
    public static (double Low, double High) Grown(RangedValue range, double factor) => range.IsScheduled
        ? (range.Min, range.Max)
        : (range.Start + factor * (range.Min - range.Start), range.Start + factor * (range.Max - range.Start));

    /// <summary>Searches up to a factor; it fails where it finds a zero.</summary>
    public BoxOutcome Run((double Low, double High) core, double most, long budget)
    {
        var whole = Box.Of(claim.Run.Variables);
        BoxCover.Pieces(claim.Band, core).ForEach(piece => Push(whole, piece, 0));
        for (Box? current = null; open.TryDequeue(out var next, out var key) && (AtLeast = key.Factor) <= most;)
        {
            if (claim.Run.Work > budget)
            {
                return BoxOutcome.OutOfBudget;
            }

            if (!ReferenceEquals(current, next.Box))
            {
                claim.Run.MoveTo((current = next.Box).Low, current.High);
            }

            if (Visit(next.Box, next.Piece, most) is { } outcome)
            {
                return outcome;
            }
        }

        AtLeast = most;
        return BoxOutcome.Proved;
    }

    private void Push(Box box, (double Low, double High) piece, double factor)
    {
        for (var i = 0; i < given.Length; i++)
        {
            factor = Math.Max(factor, FactorOf(given[i], Math.Clamp(given[i].Start, box.Low[i], box.High[i])));
        }

        // Among equals the latest goes first, which reaches a small box soonest.
        open.Enqueue((box, piece), (factor, --count));
    }

    private BoxOutcome? Visit(Box box, (double Low, double High) piece, double most)
    {
        claim.Run.Enclose(piece.Low, piece.High);
        claim.Suspects.Clear();
        if (claim.Examine() == Finding.Holds)
        {
            return null;
        }

        var model = claim.Model;
        var (factor, blame) = (model is null ? AtLeast : LeastFactor(model, box, most), claim.Blame);
        for (var i = 0; i < blame.Length && model is not null; i++)
        {
            blame[i] = model.Bend(i);
        }

        var halves = BoxCover.Cut(piece, claim);
        var isSettled = model is not null && model.Nonlinearity <= Precision * Math.Max(factor, 1e-3) * Sensitivity(model, box);
        var variable = isSettled ? -1 : BoxCover.MostToBlame(blame, box, halves is not null);
        if (variable < 0 && factor <= AtLeast * (1 + Precision))
        {
            var reached = Within(box, factor);
            var corners = model is null ? [new double[blame.Length]] : NonzeroClaim.Across(model);
            Sides = Array.ConvertAll(corners, corner => given.Select((_, i) => reached.At(i, corner[1 + i])).ToArray());
            return BoxOutcome.Fails;
        }

        var (lower, upper) = variable > 0 ? box.Cut(variable - 1) : (box, box);
        Push(lower, variable == 0 ? halves!.Value.Lower : piece, factor);
        if (variable >= 0)
        {
            Push(upper, variable == 0 ? halves!.Value.Upper : piece, factor);
        }

        return null;
    }

    // How fast the function changes with the factor.
    private double Sensitivity(BoxModel model, Box box) => given.Select((range, i) =>
        model.Terms[2 + i].Magnitude * (range.Max - range.Min) / (box.High[i] - box.Low[i] + double.Epsilon)).Sum();

    private Box Within(Box box, double factor) => new(
        [.. given.Select((range, i) => Math.Clamp(Grown(range, factor).Low, box.Low[i], box.High[i]))],
        [.. given.Select((range, i) => Math.Clamp(Grown(range, factor).High, box.Low[i], box.High[i]))]);

    private double LeastFactor(BoxModel model, Box box, double most)
    {
        if (MayVanish(model, box, AtLeast))
        {
            return AtLeast;
        }

        var (clear, reached) = (AtLeast, 2 * most);
        for (var step = 0; step < Bisections && reached - clear > 0.1 * (clear - AtLeast) + Precision * clear; step++)
        {
            var middle = (clear + reached) / 2;
            (clear, reached) = MayVanish(model, box, middle) ? (clear, middle) : (middle, reached);
        }

        return clear;
    }

    // Whether the linear terms come within the rest of 0, on the part of the box that a factor reaches.
    private bool MayVanish(BoxModel model, Box box, double factor)
    {
        var center = model.Center;
        slopes[0] = model.Terms[1];
        for (var i = 0; i < given.Length; i++)
        {
            var (low, high) = Grown(given[i], factor);
            (low, high) = (box.PlaceOf(i, low), box.PlaceOf(i, high));
            (center, slopes[1 + i]) = (center + model.Terms[2 + i] * ((low + high) / 2), model.Terms[2 + i] * ((high - low) / 2));
        }

        return !(NonzeroClaim.Clearance(center, slopes).Gap > model.Nonlinearity + 1e-14 * model.Range.Largest);
    }
}
