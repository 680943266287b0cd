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

    // The line lies this far below the loop's lowest corner, in ln ω.
    private const double Below = 4;

    private static readonly Variable Shift = new("shift");

    private readonly Lazy<NonzeroClaim?> onAxis = new(() => ClaimOf(loop, null)), besideAxis = new(() => ClaimOf(loop, Shift));

    /// <summary>How much each parameter's width was to blame for the last failure.</summary>
    public double[] Blame { get; } = new double[loop.Point.Parameters.Count];

    /// <summary>What rules the box out; null if nothing does.</summary>
    public Evidence? RulesOut(Box box)
    {
        // Where an integral gain reaches 0, a root touches the axis. Another root that never crosses a line to its right still counts.
        var (line, middle) = (Math.Exp(loop.Frequency.Mesh.Core.Low - Below), loop.Point.Values.ToArray());
        var touches = box.Low.Zip(box.High).Any(ends => ends.First * ends.Second == 0);
        var isClear = HasNoZero(onAxis.Value, box, 0, 0)
            || (touches && HasNoZero(besideAxis.Value, box, line, line) && HasNoZero(besideAxis.Value, new(middle, middle), 0, line));
        return isClear && loop.Frequency.Stability.Confirm() is { Outcome: Outcome.Broken } verdict ? verdict.Evidence : null;
    }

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
