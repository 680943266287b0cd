using SemiInfinite.Model;

namespace SemiInfinite.Tracking;

/// <summary>Takes a mesh maximum to the true maximizer in its bracket, by Newton's method on φ_u = 0 as in (5.11), safeguarded.</summary>
internal static class PeakRefiner
{
    private const int MaxSamples = 80;

    /// <summary>A probe this share of the bracket away from a mesh point tells whether the peak is a kink at that point.</summary>
    private const double KinkProbe = 1e-6;

    /// <summary>Without slopes, the search ends when the bracket is this share of its first width: the square root of rounding.</summary>
    private const double ValueSearchWidth = 1e-8;

    /// <summary>Newton's step is taken only if shorter than this · the room left, so that a step that fails shrinks the bracket.</summary>
    private const double NewtonReach = 0.75;

    /// <summary>A twin is looked for where the far mesh point's depth is less than this · its depth on the peak's parabola.</summary>
    private const double TwinDepth = 0.95;

    private const double GoldenShare = 0.3819660112501051;

    /// <summary>Moves a peak to its top. The search ends when less than <paramref name="noise"/> is left to gain.</summary>
    public static void Refine(FunctionalConstraint constraint, ref Peak peak, double noise)
    {
        var (low, high, meshPlace) = (peak.Left, peak.Right, peak.Place);
        var best = constraint.Sample(peak.Guess);
        if (peak.Guess != meshPlace && !(best.Value >= peak.Value - noise))
        {
            (low, high) = peak.Guess < meshPlace ? (peak.Guess, high) : (low, peak.Guess);
            best = constraint.Sample(meshPlace);
        }
        else if (peak.Guess != meshPlace)
        {
            (peak.Place, peak.Value) = (peak.Guess, best.Value);
        }

        var (hasProbed, hasFailed) = (false, peak.Place != peak.Guess);
        for (var samples = 0; samples < MaxSamples; samples++)
        {
            if (double.IsNaN(best.Slope))
            {
                SearchByValues(constraint, ref peak, low, high);
                return;
            }

            (low, high) = best.Slope > 0 ? (peak.Place, high) : best.Slope < 0 ? (low, peak.Place) : (low, high);
            var far = best.Slope > 0 || (best.Slope == 0 && high - peak.Place > peak.Place - low) ? high : low;
            var (room, newton) = (far - peak.Place, -best.Slope / best.Curvature);
            var isNewton = best.Curvature < 0 && double.IsFinite(best.Curvature) && Math.Abs(newton) < NewtonReach * Math.Abs(room);
            if (isNewton && best.Slope * newton <= noise)
            {
                (peak.Place, peak.Value) = (peak.Place + newton, peak.Value + best.Slope * newton / 2);
                peak.Slides = -best.Curvature * (peak.Right - peak.Left) * (peak.Right - peak.Left) > noise;
                peak.Sharpness = peak.Slides ? -best.Curvature : 0;
                return;
            }

            var isProbe = hasFailed && !hasProbed && peak.Place == meshPlace;
            var place = peak.Place + (isProbe ? KinkProbe * room : isNewton ? newton : room / 2);
            if (place == peak.Place || place == far || !(Math.Abs(best.Slope * room) + Math.Max(0, best.Curvature) * room * room > noise))
            {
                return;
            }

            var sample = constraint.Sample(place);
            hasProbed |= isProbe;
            if (isProbe && sample.Slope * room < 0 && sample.Value <= peak.Value + noise)
            {
                return;
            }

            if (sample.Value > peak.Value || (sample.Value >= peak.Value - noise && Math.Abs(sample.Slope) < Math.Abs(best.Slope)))
            {
                (peak.Place, peak.Value, best) = (place, sample.Value, sample);
            }
            else if (!isProbe)
            {
                (low, high, hasFailed) = room > 0 ? (low, place, true) : (place, high, true);
            }
        }
    }

    /// <summary>
    /// A kink at a mesh point may be a valley with a maximizer in each cell beside it, as between the rows of a table. If the far
    /// side of a refined peak is higher than its parabola says, this looks there.
    /// </summary>
    public static Peak? FindTwin(FunctionalConstraint constraint, in Peak unrefined, in Peak refined, double noise)
    {
        var (far, farValue) = refined.Place < unrefined.Place ? (refined.Right, refined.RightValue) : (refined.Left, refined.LeftValue);
        if (!(refined.Value - farValue < TwinDepth * refined.DepthOnParabola(far)))
        {
            return null;
        }

        var twin = unrefined;
        twin.Place = twin.Guess = twin.Place + KinkProbe * (far - twin.Place);
        if (!(constraint.Sample(twin.Place).Slope * (far - twin.Place) > noise))
        {
            return null;
        }

        (twin.Left, twin.Right) = far > twin.Place ? (unrefined.Place, far) : (far, unrefined.Place);
        Refine(constraint, ref twin, noise);
        return twin;
    }

    /// <summary>Golden sections, with a parabola through the best three points on every other turn.</summary>
    private static void SearchByValues(FunctionalConstraint constraint, ref Peak peak, double low, double high)
    {
        var (lowValue, highValue, width) = (double.NaN, double.NaN, ValueSearchWidth * (peak.Right - peak.Left));
        for (var samples = 0; samples < MaxSamples && high - low > 4 * width; samples++)
        {
            var (before, after) = (peak.Place - low, high - peak.Place);
            var (rise, fall) = ((peak.Value - lowValue) / before, (peak.Value - highValue) / after);
            var shift = (rise * (before + after) / (rise + fall) - before) / 2;
            if (samples % 2 == 0 || !(shift > -before && shift < after && Math.Abs(shift) > width))
            {
                shift = GoldenShare * (after > before ? after : -before);
            }

            var (place, value) = (peak.Place + shift, constraint.Sample(peak.Place + shift).Value);
            if (value > peak.Value)
            {
                (place, value, peak.Place, peak.Value) = (peak.Place, peak.Value, place, value);
            }

            (low, lowValue, high, highValue) = place < peak.Place ? (place, value, high, highValue) : (low, lowValue, place, value);
        }

        peak.Slides = peak.Place > peak.Left && peak.Place < peak.Right;
    }
}
