namespace SemiInfinite.Tracking;

/// <summary>Finds the local maxima of sampled values.</summary>
internal static class PeakScan
{
    /// <summary>Two values are level when they differ by at most this · their size, on top of the caller's noise.</summary>
    private const double RelativeNoise = 1e-14;

    /// <summary>
    /// Adds each maximum that stands more than <paramref name="noise"/> above the valleys beside it, so that a plateau gives one and
    /// rounding gives none. False if a value is NaN or positive infinity.
    /// </summary>
    public static bool Collect(ReadOnlySpan<double> mesh, ReadOnlySpan<double> values, double noise, int constraint, List<Peak> peaks)
    {
        var (i, valley) = (0, 0);
        while (i < values.Length)
        {
            var top = Climb(values, noise, ref i);
            var nextValley = Descend(values, noise, ref i);
            if (top < 0 || nextValley < 0)
            {
                return false;
            }

            if (!double.IsNegativeInfinity(values[top]))
            {
                var peak = Describe(mesh, values, top);
                (peak.Constraint, peak.BasinLow) = (constraint, mesh[valley]);
                peak.BasinHigh = i < values.Length ? mesh[nextValley] : mesh[^1];
                peaks.Add(peak);
            }

            valley = nextValley;
        }

        return true;
    }

    /// <summary>The highest point before the values fall, or -1 at an undefined one. Leaves i at the first point of the fall.</summary>
    private static int Climb(ReadOnlySpan<double> values, double noise, ref int i)
    {
        var (top, height, k) = (i, double.NegativeInfinity, i);
        for (; k < values.Length; k++)
        {
            if (values[k] > height)
            {
                (top, height) = (k, values[k]);
            }
            else if (values[k] != height && !(values[k] >= height - noise - RelativeNoise * Math.Abs(height)))
            {
                break;
            }
        }

        i = k;
        return double.IsPositiveInfinity(height) ? -1 : top;
    }

    /// <summary>The lowest point before the values rise, or -1 at an undefined one. Leaves i at the first point of the rise.</summary>
    private static int Descend(ReadOnlySpan<double> values, double noise, ref int i)
    {
        var (bottom, depth, k) = (i, double.PositiveInfinity, i);
        for (; k < values.Length; k++)
        {
            if (values[k] <= depth)
            {
                (bottom, depth) = (k, values[k]);
            }
            else if (!(values[k] - noise - RelativeNoise * Math.Abs(values[k]) <= depth))
            {
                break;
            }
        }

        i = k;
        return k < values.Length && double.IsNaN(values[k]) ? -1 : bottom;
    }

    private static Peak Describe(ReadOnlySpan<double> mesh, ReadOnlySpan<double> values, int top)
    {
        var (before, after) = (Math.Max(top - 1, 0), Math.Min(top + 1, values.Length - 1));
        var (place, value) = (mesh[top], values[top]);
        var peak = new Peak { Index = top, Place = place, Value = value, Left = mesh[before], Right = mesh[after] };
        (peak.Guess, peak.Ceiling, peak.LeftValue, peak.RightValue) = (place, value, values[before], values[after]);
        var (rise, fall) = ((value - values[before]) / (place - peak.Left), (value - values[after]) / (peak.Right - place));
        var bend = (rise + fall) / (peak.Right - peak.Left);
        if (bend > 0 && double.IsFinite(bend))
        {
            var shift = (rise / bend - (place - peak.Left)) / 2;
            peak.Guess = place + shift;
            peak.Ceiling += 2 * bend * shift * shift + (value - Math.Max(values[before], values[after])) / 4;
        }
        else if (Math.Min(values[before], values[after]) is var lower && double.IsFinite(lower))
        {
            peak.Ceiling += (value - lower) / 4;
        }

        return peak;
    }
}
