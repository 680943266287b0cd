using ControlDesign.Time;
using SemiInfinite.Model;
using SemiInfinite.Verification;
using static System.FormattableString;

namespace ControlDesign.Specs;

/// <summary>
/// Checks an <see cref="Envelope"/> at every instant, without its mesh. On a cell where φ is smooth, φ is at most its larger end value
/// plus max |φ''| · width² / 8; cells are halved until that is below the tolerance or a point above it turns up.
/// </summary>
internal sealed class EnvelopeProof(Envelope envelope, double tolerance, bool mayRetry = true)
{
    /// <summary>A verdict is proved if the bound on the computed response's error, in the units of φ, is ≤ MostError.</summary>
    public const double MostError = 1e-6;

    private const int MostCells = 400_000;
    private const int MostHalvings = 60;
    private const int MostViolations = 16;

    /// <summary>Asked for first, since finding it computes the trace too.</summary>
    private readonly ResponseError errors = envelope.Response.ErrorBound;
    private readonly Trace trace = envelope.Response.Trace;
    private readonly BoundCurve bound = envelope.Bound;

    /// <summary>φ = inY · y + inB · b.</summary>
    private readonly double inY = envelope.ResponseWeight, inB = envelope.BoundWeight;
    private readonly List<Piece> violations = [];
    private int piece, cells;

    /// <summary>Bounds on inY · y'' and on inY · y over the current piece.</summary>
    private double curvature, highest;

    /// <summary>How far the response may be from its rest after the last piece.</summary>
    private double doubt;
    private bool isCovered = true;

    public Verdict Run(CancellationToken cancellation)
    {
        var (first, last) = envelope.Window;
        if (trace.Count == 0)
        {
            return Verdict.Undecided(
                "its step response cannot be computed accurately; smooth the corner behind the delay, or use a rational model");
        }

        var reachesTail = trace.Find(Math.Max(first, last)) == trace.Count && (trace.Width == 1 || last > trace.End);
        var (inPieces, inTail, _) = errors;
        for (piece = trace.Find(first); piece <= trace.Count && trace.Start(piece) <= Math.Max(first, last); piece++)
        {
            var (start, known) = (Math.Max(first, trace.Start(piece)), violations.Count);
            var end = piece == trace.Count ? last : trace.Width == 1 ? start : Math.Min(last, Math.BitDecrement(trace.Start(piece + 1)));
            doubt = trace.IsCutOff ? inTail : trace.Doubt;
            CheckPiece(start, end);
            if (piece == trace.Count && trace.IsCutOff && violations.Count > known)
            {
                violations.RemoveRange(known, violations.Count - known);
                if (known > 0)
                {
                    break;
                }

                return Verdict.Undecided(
                    Invariant($"its step response was followed only to {trace.End:G4} s, and nothing bounds the rest; ")
                    + $"end the window or the horizon there, or {(trace.Width == 1 ? "sample more slowly" : "damp the slowest mode")}");
            }
        }

        // The response and the final value that it is measured against each have the error.
        var error = 2 * Math.Abs(inY) * (reachesTail && !trace.IsCutOff ? inTail : inPieces);
        violations.Sort(static (a, b) => b.Value.CompareTo(a.Value));
        return violations.Count > 0
            ? Verdict.Broken(
                violations[0].Value - tolerance > error, [.. violations.Take(MostViolations).Select(static found => found.Place)])
            : isCovered ? Verdict.Met(isProved: error <= MostError || (double.IsFinite(error) && HoldsWithRoomFor(error)))
            : SampledSearch.Verify(envelope, tolerance, cancellation).And(Verdict.Met(isProved: false));
    }

    private bool HoldsWithRoomFor(double error) =>
        mayRetry && new EnvelopeProof(envelope, tolerance - error, mayRetry: false) is var stricter && stricter.Run(default).Holds
            && stricter.isCovered;

    private void CheckPiece(double start, double end)
    {
        var (length, isTail) = (trace.Start(Math.Min(piece + 1, trace.Count)) - trace.Start(piece), piece == trace.Count);
        curvature = isTail ? 0 : Math.Abs(inY) * Legendre.MostCurvature(trace[piece]) * 4 / (length * length);
        highest = isTail
            ? inY * trace.Rest.Value + Math.Abs(inY) * doubt
            : inY * trace[piece][0].Value + Math.Abs(inY) * Legendre.Spread(trace[piece]);
        var next = bound.Corners.AsSpan().BinarySearch(start);
        for (next = next < 0 ? ~next : next; next < bound.Corners.Length && bound.Corners[next] <= end; next++)
        {
            if (bound.Corners[next] > start)
            {
                Check(start, Math.BitDecrement(bound.Corners[next]));
                start = bound.Corners[next];
            }
        }

        // An endless tail is taken in doublings, until the rest of it is clear at once.
        for (var k = 0; double.IsInfinity(end) && k < MostHalvings && !(highest + Most(bound.Enclose(start, end).Range) <= tolerance); k++)
        {
            if (!Check(start, start *= 2))
            {
                return;
            }

            isCovered &= k + 1 < MostHalvings;
        }

        if (double.IsFinite(end))
        {
            Check(start, end);
        }
    }

    private double Most(Interval range) => range.IsDefined ? inB * (inB > 0 ? range.High : range.Low) : double.NaN;

    private double Excess(double time) => (piece == trace.Count ? highest : inY * trace.At(piece, time).Value) + inB * bound.At(time);

    /// <summary>False once a violation is found.</summary>
    private bool Check(double start, double end)
    {
        if (start < end && highest + Most(bound.Enclose(start, end).Range) <= tolerance)
        {
            return true;
        }

        var (atStart, atEnd) = (Excess(start), Excess(end));
        return (atStart >= atEnd ? Holds(start, atStart) && Holds(end, atEnd) : Holds(end, atEnd) && Holds(start, atStart))
            && (start >= end || Halve(start, end, atStart, atEnd, MostHalvings));
    }

    private bool Halve(double start, double end, double atStart, double atEnd, int halvings)
    {
        var ((range, bend), sag) = (bound.Enclose(start, end), (end - start) * (end - start) / 8);
        var together = Math.Max(atStart, atEnd) + (curvature + Math.Abs(inB) * bend.Magnitude) * sag;

        // Where the bound has a kink or an infinite slope, only its range is known.
        var apart = Math.Max(atStart - inB * bound.At(start), atEnd - inB * bound.At(end)) + curvature * sag + Most(range);
        if (together <= tolerance || apart <= tolerance)
        {
            return true;
        }

        var middle = start + (end - start) / 2;
        if (halvings == 0 || ++cells > MostCells || middle <= start || middle >= end)
        {
            isCovered = false;
            return true;
        }

        var atMiddle = Excess(middle);
        return Holds(middle, atMiddle) && Halve(start, middle, atStart, atMiddle, halvings - 1)
            && Halve(middle, end, atMiddle, atEnd, halvings - 1);
    }

    private bool Holds(double time, double excess)
    {
        if (excess <= tolerance)
        {
            return true;
        }

        // The tail of a discrete response is checked as if it were continuous, but only its samples can break the bound.
        if (trace.SampleTime is { } step && Excess(Math.Round(time / step) * step) <= tolerance)
        {
            isCovered = false;
            return true;
        }

        violations.Add(new(envelope.PlaceOf(time), double.IsNaN(excess) ? double.PositiveInfinity : excess));
        return false;
    }
}
