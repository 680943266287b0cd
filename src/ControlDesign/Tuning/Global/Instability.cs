using ControlDesign.Ranges;
using ControlDesign.Response;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Shows that a loop which is unstable at its own point is so throughout a box of parameters round that point.</summary>
internal sealed class Instability(LoopModel loop, Func<Variable, int> indexOf)
{
    // The work that one attempt may take; a box that needs more is better cut.
    private const long Budget = 250_000;

    // The line lies this far below the lowest corner that the loop has at its start, in ln ω.
    private const double Below = 4;

    private static readonly Variable Shift = new("shift");

    private readonly double line = Math.Exp(loop.Frequency.Mesh.Core.Low - Below);
    private readonly Lazy<NonzeroClaim?> onAxis = new(() => ClaimOf(loop, null)), besideAxis = new(() => ClaimOf(loop, Shift));

    /// <summary>How much each parameter's width was to blame for the last failure.</summary>
    public double[] Blame { get; } = new double[loop.Point.Parameters.Count];

    /// <summary>What rules the box out; null if nothing does.</summary>
    public Evidence? RulesOut(Box box)
    {
        if (HasNoZero(onAxis.Value, box, 0, 0))
        {
            return IfUnstable();
        }

        // Where an integral gain reaches 0, a root touches the axis. Another root that never crosses a line to its right still counts.
        var middle = loop.Point.Values.ToArray();
        var touching = Enumerable.Range(0, middle.Length).Where(i => box.Low[i] * box.High[i] == 0).ToArray();
        if (touching.Length == 0 || !HasNoZero(besideAxis.Value, box, line, line))
        {
            return null;
        }

        // The point that shows it must have no root before the line. If the middle has, its mirror image across that 0 may not.
        var found = touching.Prepend(-1).Select(mirrored =>
        {
            var (wider, point) = (new Box([.. box.Low], [.. box.High]), middle.ToArray());
            if (mirrored >= 0)
            {
                (box.Low[mirrored] == 0 ? wider.Low : wider.High)[mirrored] = point[mirrored] = -middle[mirrored];
            }

            loop.Point.MoveTo(point);
            return HasNoZero(besideAxis.Value, new(point, point), 0, line)
                && (mirrored < 0 || HasNoZero(besideAxis.Value, wider, line, line))
                ? IfUnstable()
                : null;
        }).FirstOrDefault(evidence => evidence is not null);
        loop.Point.MoveTo(middle);
        return found;
    }

    private Evidence? IfUnstable() =>
        loop.Frequency.Circuit.Coefficients.Undefined is null && loop.Frequency.Stability.Confirm() is { Outcome: Outcome.Broken } verdict
            ? verdict.Evidence
            : null;

    private static NonzeroClaim? ClaimOf(LoopModel loop, Expression? shift)
    {
        try
        {
            return new(Characteristic.Of(loop, shift), (loop.Frequency.Bottom, loop.Frequency.Top));
        }
        catch (InputException)
        {
            return null;
        }
    }

    private bool HasNoZero(NonzeroClaim? claim, Box box, double leftmost, double rightmost)
    {
        if (claim is null)
        {
            return false;
        }

        var variables = claim.Run.Variables;
        var own = new Box(
            Array.ConvertAll(variables, variable => variable == Shift ? leftmost : box.Low[indexOf(variable)]),
            Array.ConvertAll(variables, variable => variable == Shift ? rightmost : box.High[indexOf(variable)]));
        var cover = new BoxCover(claim, _ => true, default);
        var isClear = cover.Run(own, loop.Frequency.Mesh.Core, Budget) == BoxOutcome.Proved;
        for (var i = 0; i < variables.Length && leftmost == rightmost; i++)
        {
            if (variables[i] == Shift)
            {
                continue;
            }

            // The cover's last part may be far narrower than the box.
            var share = (own.PlaceOf(i, cover.Last!.High[i]) - own.PlaceOf(i, cover.Last.Low[i])) / 2;
            Blame[indexOf(variables[i])] = claim.Blame[1 + i] / Math.Max(share, 1e-3);
        }

        return isClear;
    }
}
