using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>Turns data into the few pixel positions that draw it.</summary>
internal static class Polylines
{
    /// <summary>A line that leaves the picture is led along a box this many pixels outside it, where it is not seen.</summary>
    public const double Outside = 8;

    // A point is dropped where its distance from the line that replaces it is at most this many pixels.
    private const double Flatness = 0.12;

    /// <summary>The unbroken stretches of a line, in pixels.</summary>
    public static IEnumerable<Coordinates[]> Of(double[] xs, double[] ys, Scale x, Scale y, bool stairs = false)
    {
        var run = new List<Coordinates>();
        var last = default(Coordinates);
        for (var i = 0; i <= xs.Length; i++)
        {
            var point = i < xs.Length ? new Coordinates(x.Pixel(xs[i]), y.Pixel(ys[i])) : Coordinates.NaN;
            if (double.IsNaN(point.X + point.Y))
            {
                if (run.Count > 0)
                {
                    yield return Simplified(run);
                    run.Clear();
                }

                continue;
            }

            if (stairs && run.Count > 0)
            {
                Extend(new(point.X, last.Y));
            }

            Extend(point);
        }

        // Clamping alone would change the slope of a piece that crosses the box, so its crossings are added first.
        void Extend(Coordinates next)
        {
            if (run.Count > 0 && (Boxed(next) != next || Boxed(last) != last))
            {
                var (dx, dy) = (next.X - last.X, next.Y - last.Y);
                Span<double> crossings =
                [
                    (-Outside - last.X) / dx, (x.Length + Outside - last.X) / dx,
                    (-Outside - last.Y) / dy, (y.Length + Outside - last.Y) / dy,
                ];
                crossings.Sort();
                foreach (var share in crossings)
                {
                    if (share is > 0 and < 1)
                    {
                        run.Add(Boxed(new(last.X + share * dx, last.Y + share * dy)));
                    }
                }
            }

            run.Add(Boxed(last = next));
        }

        Coordinates Boxed(Coordinates at) =>
            new(Math.Clamp(at.X, -Outside, x.Length + Outside), Math.Clamp(at.Y, -Outside, y.Length + Outside));
    }

    /// <summary>Douglas and Peucker's (1973) simplification, which keeps every peak however narrow.</summary>
    private static Coordinates[] Simplified(List<Coordinates> points)
    {
        // Starting from pieces of this many points bounds the method's quadratic worst case.
        const int Piece = 2048;
        var keep = new bool[points.Count];
        var pending = new Stack<(int First, int Last)>();
        for (var first = 0; first < points.Count; first += Piece)
        {
            pending.Push((first, Math.Min(first + Piece, points.Count - 1)));
        }

        while (pending.TryPop(out var piece))
        {
            keep[piece.First] = keep[piece.Last] = true;
            var (farthest, most) = (-1, Flatness * Flatness);
            for (var i = piece.First + 1; i < piece.Last; i++)
            {
                if (SquaredDistance(points[i], points[piece.First], points[piece.Last]) is var distance && distance > most)
                {
                    (farthest, most) = (i, distance);
                }
            }

            if (farthest >= 0)
            {
                pending.Push((piece.First, farthest));
                pending.Push((farthest, piece.Last));
            }
        }

        return [.. points.Where((_, i) => keep[i])];
    }

    private static double SquaredDistance(Coordinates point, Coordinates from, Coordinates to)
    {
        var (dx, dy, px, py) = (to.X - from.X, to.Y - from.Y, point.X - from.X, point.Y - from.Y);
        var share = dx == 0 && dy == 0 ? 0 : Math.Clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1);
        return (px - share * dx) * (px - share * dx) + (py - share * dy) * (py - share * dy);
    }
}
