namespace ControlDesign.Tuning;

/// <summary>
/// Ascent to a local maximum in the unit cube, by searches along each axis and then along their net move (Hooke and Jeeves 1961). It
/// needs no derivatives, which poles and settling responses lack just where they are worst, and at a corner it costs one look per axis.
/// </summary>
internal sealed class Climb(Func<double[], double> heightAt, double precision)
{
    private const int MostSweeps = 12, MostLooks = 24;
    private const double FirstStep = 2e-3, Growth = 4, Narrowest = 1e-9;
    private const double Golden = 0.381966;

    private double[] place = [];
    private double height;

    /// <param name="start">Where to begin.</param>
    /// <param name="jumps">Whether to try the other end of each axis too, which finds a better corner.</param>
    public double[] From(double[] start, bool jumps)
    {
        (place, height) = (start, heightAt(start));
        for (var sweep = 0; sweep < MostSweeps && double.IsFinite(height); sweep++)
        {
            var (before, was) = (place, height);
            for (var i = 0; i < place.Length; i++)
            {
                double[] axis = [.. place.Select((_, k) => k == i ? 1.0 : 0)];
                if (jumps && sweep == 0)
                {
                    Try(place, axis, place[i] < 0.5 ? 1 : -1);
                }

                Along(axis);
            }

            if (!(height - was > precision) || place.Length == 1)
            {
                break;
            }

            double[] move = [.. place.Zip(before, (now, then) => now is 0 or 1 ? 0 : now - then)];
            if (move.Count(step => step != 0) > 1 && move.Max(Math.Abs) is var length)
            {
                Along(Array.ConvertAll(move, step => step / length));
            }
        }

        return place;
    }

    private double Try(double[] origin, double[] direction, double step)
    {
        double[] trial = [.. origin.Select((share, i) => Math.Clamp(share + step * direction[i], 0, 1))];
        var value = double.IsPositiveInfinity(height) ? height : heightAt(trial);
        (place, height) = value > height + precision / 100 ? (trial, value) : (place, height);
        return value;
    }

    // Steps out until the height falls, and then closes in on the top by parabolas.
    private void Along(double[] direction)
    {
        var origin = place;
        var (least, most) = (-Room(-1), Room(1));
        var seen = new SortedList<double, double> { [0] = height };
        for (var look = 0; look < MostLooks && Next(seen, least, most) is { } step && double.IsFinite(height); look++)
        {
            seen[step] = Try(origin, direction, step);
        }

        double Room(int sign) => origin.Select((share, i) =>
            direction[i] == 0 ? double.PositiveInfinity : ((sign * direction[i] > 0 ? 1 : 0) - share) / (sign * direction[i])).Min();
    }

    private double? Next(SortedList<double, double> seen, double least, double most)
    {
        var (steps, heights, last) = (seen.Keys, seen.Values, seen.Count - 1);
        var best = seen.IndexOfKey(0);
        for (var k = 0; k <= last; k++)
        {
            best = heights[k] > heights[best] + precision / 100 ? k : best;
        }

        var stride = Math.Max(FirstStep, Growth * (steps[last] - steps[0]));
        if (best == last && steps[last] < most)
        {
            return Math.Min(most, steps[last] + stride);
        }

        if (best == 0 && steps[0] > least)
        {
            return Math.Max(least, steps[0] - stride);
        }

        // At an end, one look just inside it tells whether the top is there.
        if (best == 0 || best == last)
        {
            var gap = last == 0 ? 0 : steps[best == 0 ? 1 : last - 1] - steps[best];
            return Math.Abs(gap) > 1.5 * FirstStep ? steps[best] + Math.CopySign(FirstStep, gap) : null;
        }

        var (left, right) = (steps[best] - steps[best - 1], steps[best + 1] - steps[best]);
        var (rise, fall) = ((heights[best] - heights[best - 1]) / left, (heights[best] - heights[best + 1]) / right);
        var bend = (rise + fall) / (left + right);
        var shift = (rise - bend * left) / (2 * bend);
        if (left + right < Narrowest || Math.Max(rise * right, fall * left) < precision
            || (bend * shift * shift < precision && Math.Max(left, right) < 10 * FirstStep))
        {
            return null;
        }

        // A parabola that keeps pointing at the same place says nothing about the wide side.
        return steps[best] + (Math.Abs(shift) > Narrowest && bend * shift * shift >= precision ? shift
            : right > left ? Math.Min(Golden * right, FirstStep) : -Math.Min(Golden * left, FirstStep));
    }
}
