using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>
/// The argument principle, by enclosures. The path runs up the imaginary axis, and passes to the right of each given point on it inside a
/// disk where the function is shown to have no other zero or pole. It closes through the far field, or at Nyquist.
/// </summary>
internal sealed class Contour
{
    private const int MostRadii = 14;
    private const int MostTerms = 16;
    private const int MostNarrows = 2000;

    // The axis is left at this share of a disk's radius, which with the centre's doubt is still inside.
    private const double Junction = 0.9;
    private const double LeastRadiusPerDoubt = 16;

    // Where no limit can be enclosed, the function is read this factor past its corners.
    private const double FarOut = 1e8;

    private readonly AxisPiece piece;
    private readonly AngleTrack track;
    private readonly Winding winding = new();
    private readonly bool isCharacteristic;
    private ContourFunction function;
    private bool sparesZero;
    private double place;
    private int budget;

    private Contour(ContourFunction function, bool isCharacteristic, int budget) =>
        (this.function, this.isCharacteristic, this.budget, piece, track) =
            (function, isCharacteristic, budget, new(function.SampleTime), new(function.Size));

    private double Nyquist => Math.PI / function.SampleTime ?? double.PositiveInfinity;

    /// <summary>Counts the zeros of a function with no poles, whose zeros on the axis, but for any at 0, are given.</summary>
    public static Winding OfDivisor(ContourFunction function, List<AxisPoint> zeros, int budget) =>
        new Contour(function, isCharacteristic: false, budget).Run(zeros);

    /// <summary>
    /// Counts for a return difference, which must have just these poles on the axis, and a limit at infinity. If it spares zero, it may
    /// have fewer there.
    /// </summary>
    public static Winding OfReturnDifference(ContourFunction function, List<AxisPoint> poles, int budget, bool sparesZero) =>
        new Contour(function, isCharacteristic: true, budget) { sparesZero = sparesZero }.Run(poles);

    /// <summary>The power of s that a function seems to follow toward 0, and whether its gain there is plainly not real.</summary>
    public static (double Order, bool IsComplex) CourseTowardZero(ContourFunction function)
    {
        var (piece, frequency) = (new AxisPiece(function.SampleTime), LowestCorner(function) / FarOut);
        var order = Math.Round(Math.Log(At(frequency * Math.E).Size() / At(frequency).Size()), 1);
        return (order, Math.Abs(Math.Sin(At(frequency).Phase - order * Math.PI / 2)) > 0.3);

        Complex At(double omega) => Determinant.Of(function, piece.Over(omega, omega))?.Center ?? Complex.NaN;
    }

    private static double LowestCorner(ContourFunction function) =>
        Math.Min(function.Traits.Corners.Low, 1 / function.SampleTime ?? double.PositiveInfinity) is var low && double.IsFinite(low)
            ? low
            : 1;

    private Winding Run(List<AxisPoint> given)
    {
        var goesOn = function.Beyond is not null && function.Traits.End < Nyquist;
        var end = goesOn ? Nyquist : Math.Min(Nyquist, function.Traits.End);
        var endsAtNyquist = double.IsFinite(Nyquist) && (goesOn || double.IsInfinity(function.Traits.End));
        List<AxisPoint> points = [new(0, 0, 0)];
        if (endsAtNyquist)
        {
            points.Add(new(end, 4 * Ball.Roundoff * end, 0));
        }

        foreach (var point in given)
        {
            if (point.Frequency < end || endsAtNyquist)
            {
                point.AddTo(points);
            }
        }

        var start = 0.0;
        for (var i = 0; i < points.Count; i++)
        {
            var (before, after) =
                (i > 0 ? points[i - 1].Frequency : double.NegativeInfinity, i + 1 < points.Count ? points[i + 1].Frequency : end);
            var isLast = endsAtNyquist && i + 1 == points.Count;
            var room = Math.Min(points[i].Frequency - before, isLast ? end : after - points[i].Frequency);
            if (points[i].Frequency >= function.Traits.End && !LeaveTheTable())
            {
                return winding;
            }

            room = Math.Min(room, function.Traits.End - points[i].Frequency);
            if (!Pass(points[i], 0.4 * Math.Min(room, i == 0 ? LowestCorner(function) : room), isLast))
            {
                return winding;
            }

            (start, winding.Reach) = i == 0 ? (track.Angle - winding.OrderAtZero * Math.PI / 2, Corners.At(place)) : (start, winding.Reach);
        }

        winding.IsClosed = endsAtNyquist
            || (function.Beyond is not null && double.IsFinite(function.Traits.End)
                ? LeaveTheTable() && (double.IsFinite(end) || EndInTheFarField())
            : double.IsFinite(end) ? EndNearOne(end)
            : EndInTheFarField());
        winding.Reach = winding.Reach.With(Corners.At(place));

        // Both ends of the upper half of the path are on the real axis, or within a right angle of it.
        winding.ZerosLessPoles = (int)(Math.Round(start / Math.PI) - Math.Round(track.Angle / Math.PI));
        return winding;
    }

    private bool Stop(Obstacle obstacle, double frequency)
    {
        (winding.Obstacle, winding.Frequency) = (obstacle, frequency);
        return false;
    }

    private bool Pass(AxisPoint point, double largestRadius, bool isLast)
    {
        var (disk, radius) = Clear(point, largestRadius);
        if (disk is null && point.Frequency == 0 && isCharacteristic && function.Traits.IsIrrational)
        {
            return PassZeroBySlope(point);
        }

        var isFree = point.Frequency == 0 && (!isCharacteristic || (sparesZero && disk?.Order > -point.Order));
        if (disk is null || (!isFree && Math.Abs(disk.Order - (isCharacteristic ? -point.Order : point.Order)) > Germ.SameOrder))
        {
            return Stop(Obstacle.WrongOrder, point.Frequency);
        }

        var doubt = 2 * point.Center.Radius / radius;
        if (point.Frequency == 0)
        {
            winding.OrderAtZero = disk.Order;
            track.TryEnter(disk);
        }
        else if (!WalkTo(point.Frequency - Junction * radius) || !Enter(disk, -Math.PI / 2, doubt))
        {
            return winding.Obstacle == Obstacle.None && Stop(Obstacle.WrongOrder, point.Frequency);
        }

        track.Turn(point.Frequency == 0 || isLast ? Math.PI / 2 : Math.PI);
        place = point.Frequency + Junction * radius;
        return true;
    }

    // A smaller disk sheds a neighbour; more terms see past a cancellation.
    private (Determinant? Disk, double Radius) Clear(AxisPoint point, double radius)
    {
        var least = LeastRadiusPerDoubt * point.Center.Radius * Math.Max(1, point.Order);
        for (var attempt = 0; attempt < MostRadii && radius >= least; attempt++)
        {
            var terms = radius == least ? MostTerms : Math.Min(2 + attempt, MostTerms);
            if (Determinant.Of(function, new Neighbourhood(point.Center, radius, function.SampleTime, terms)) is { } disk)
            {
                return (disk, radius);
            }

            radius = radius == least ? 0 : Math.Max(least, Math.ScaleB(radius, -2 - attempt));
        }

        return (null, 0);
    }

    private bool PassZeroBySlope(AxisPoint point)
    {
        (place, winding.OrderAtZero, winding.IsExtrapolated) = (LowestCorner(function) / FarOut, CourseTowardZero(function).Order, true);
        return Math.Abs(winding.OrderAtZero + point.Order) < 0.06 && AtPoint(place) is { } first
            ? track.TryEnter(first)
            : Stop(Obstacle.WrongOrder, 0);
    }

    private Determinant? AtPoint(double frequency) => Determinant.Of(function, piece.Over(frequency, frequency));

    // Two wide regions that cannot be joined directly can each be joined to the point between them.
    private bool Enter(Determinant next, double direction = 0, double doubt = 0) =>
        track.TryEnter(next, direction, doubt)
            || (AtPoint(place) is { } point && track.TryEnter(point) && track.TryEnter(next, direction, doubt));

    private bool WalkTo(double end)
    {
        for (var (width, run) = (place, 0); place < end; run++)
        {
            // Now and then a leap, which succeeds once a delay may spin freely.
            var leaps = run % 32 == 31;
            var high = Math.Min(end, place + (leaps ? Math.Max(width, place / 8) : width));
            if (budget-- <= 0)
            {
                return Stop(Obstacle.Budget, place);
            }

            if (Determinant.Of(function, piece.Over(place, high)) is { } next && Enter(next))
            {
                if (high - place < 0.02 * place && winding.Narrows.Count < MostNarrows)
                {
                    winding.Narrows.Add((place + high) / 2);
                }

                (place, width) = (high, Math.Min(2 * high, (high - place) * (next.Pivots[0].Disk.AngleSpread < 0.5 ? 2.5 : 1.4)));
            }
            else if (!leaps && (width = (high - place) / 3) < 2 * Ball.Roundoff * place)
            {
                return Stop(Obstacle.Vanishes, place);
            }
        }

        return true;
    }

    // Past here the function is taken to stay inside the unit circle about 1.
    private bool EndNearOne(double end) =>
        WalkTo(end) && ((AtPoint(place) is { } last && (last.Center - Complex.One).Size() < 1 && track.TryEnter(last))
            || Stop(double.IsFinite(function.Traits.End) ? Obstacle.LoudAtTheEnd : Obstacle.FarField, end));

    // Past here the loops through the table are taken to change the function by less than its own size.
    private bool LeaveTheTable()
    {
        var (end, beyond) = (Math.Min(Nyquist, function.Traits.End), function.Beyond!);
        if (!WalkTo(end))
        {
            return false;
        }

        var (with, without) =
            (Determinant.Of(function, piece.Over(end, end), asWhole: true), Determinant.Of(beyond, piece.Over(end, end), asWhole: true));
        function = beyond;
        return (with is not null && without is not null && (with.Center - without.Center).Size() < without.Center.Size()
            && track.TryEnter(with) && track.TryEnter(without)) || Stop(Obstacle.LoudAtTheEnd, end);
    }

    private bool EndInTheFarField()
    {
        var corner = Math.Max(place, function.Traits.Corners.High);
        for (var (attempt, radius) = (0, 2 * corner); attempt < MostRadii; radius = Math.ScaleB(radius, 2 + attempt++))
        {
            if (Determinant.Of(function, new FarField(radius, 1 + attempt / 2)) is { } far)
            {
                return Close([far], radius);
            }
        }

        var torus = function.Traits.Delays is [_, ..] delays && delays.Min() > 0 ? new DelayTorus(function) : null;
        if (torus?.Clear(corner) is var (wayIn, from))
        {
            return Close(wayIn, from);
        }

        winding.IsExtrapolated = isCharacteristic && function.Traits.IsIrrational;
        return winding.IsExtrapolated ? EndNearOne(FarOut * corner)
            : Stop(torus?.HasRoot == true ? Obstacle.EndlessRoots : Obstacle.FarField, double.PositiveInfinity);
    }

    private bool Close(List<Determinant> wayIn, double radius)
    {
        if (isCharacteristic && wayIn[0].Order != 0)
        {
            return Stop(Obstacle.WrongOrder, double.PositiveInfinity);
        }

        if (!WalkTo(radius) || !Enter(wayIn[0], -Math.PI / 2) || !wayIn.TrueForAll(next => track.TryEnter(next, -Math.PI / 2)))
        {
            return winding.Obstacle == Obstacle.None && Stop(Obstacle.FarField, double.PositiveInfinity);
        }

        track.Turn(Math.PI / 2);
        return true;
    }
}
