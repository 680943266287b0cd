namespace ControlDesign.Time;

/// <summary>
/// The times and heights that step figures are made of, from the pieces themselves. Levels are in units of the final value, unless
/// another unit is given.
/// </summary>
internal readonly struct Landmarks(Trace trace, double horizon, double? unit = null)
{
    public const double RiseStart = 0.1, RiseEnd = 0.9;

    private const double SettlingBand = 0.02, Grazing = 1e-7;

    /// <summary>What is below Negligible · the peak is within the pieces' own error, and counts as 0.</summary>
    public const double Negligible = 1e-9;

    private readonly double final = unit ?? trace.Final.Value;

    /// <summary>The count of pieces up to the horizon.</summary>
    private readonly int pieces = Math.Min(trace.Count, trace.Find(horizon) + (trace.Width == 1 ? 1 : 0));

    /// <summary>Whether the final value is far enough from 0 for figures relative to it to mean anything.</summary>
    public bool HasFinal => Math.Abs(final) > Negligible * trace.Peak && !double.IsNaN(trace.Rest.Value);

    /// <summary>The highest level, or with a sign of -1 the negative of the lowest, and when it is reached.</summary>
    public (double Level, double Time) Extreme(int sign)
    {
        var (weight, best) = (sign / final, (Level: double.NegativeInfinity, Time: 0.0));
        Span<double> values = stackalloc double[trace.Width], slopes = stackalloc double[trace.Width];
        Span<double> places = stackalloc double[Legendre.Count + 4];
        (places[0], places[1]) = (-1, 1);
        for (var piece = 0; piece < pieces; piece++)
        {
            if (weight * trace[piece][0].Value + Math.Abs(weight) * Legendre.Spread(trace[piece]) <= best.Level)
            {
                continue;
            }

            Legendre.Differentiate(trace.Values(piece, 0, values), slopes);
            foreach (var place in places[..(trace.Width == 1 ? 1 : 2 + Legendre.Roots(slopes, Trace.Noise * trace.Peak, places[2..]))])
            {
                var level = weight * Legendre.Jet(values, place).Value;
                best = level > best.Level ? (level, trace.Time(piece, place)) : best;
            }
        }

        return best;
    }

    /// <summary>When the response first reaches a level, read between samples in a discrete loop; NaN if not by the horizon.</summary>
    public (double Time, int Piece) FirstReach(double level)
    {
        Span<double> places = stackalloc double[1];
        for (var piece = 0; piece < pieces; piece++)
        {
            var atStart = Legendre.At(trace[piece], -1).Value / final;
            if (atStart >= level)
            {
                var before = piece == 0 || trace.Width > 1 ? double.NegativeInfinity : trace[piece - 1][0].Value / final;
                return (trace.Start(piece) - (atStart - level) / (atStart - before) * trace.Start(1), piece);
            }

            if (trace.Width > 1 && trace.Crossings(piece, level * final, places) is [var place])
            {
                return (trace.Time(piece, place), piece);
            }
        }

        return (double.NaN, -1);
    }

    /// <summary>
    /// The time from which the response stays within a band round a level; infinite if it is outside at the end. A lobe that only grazes
    /// the band, as one does at an optimum, stays within it.
    /// </summary>
    public double SettlingTime(double band, double level = 1)
    {
        var (exact, lenient) = (LastOutside(band, level), LastOutside(band + Grazing, level));
        return exact - lenient <= 1e-3 * lenient ? exact : lenient;
    }

    public StepFigures Figures() => !HasFinal
        ? new(double.IsNaN(final) || double.IsNaN(trace.Rest.Value) ? final : 0, double.NaN, double.NaN, double.NaN, double.NaN)
        : new(
            final,
            Percent(Extreme(1).Level - 1, room: 0),
            Percent(Extreme(-1).Level, room: 1),
            FirstReach(RiseEnd).Time - FirstReach(RiseStart).Time,
            trace.Doubt < SettlingBand * Math.Abs(final) ? SettlingTime(SettlingBand) : double.NaN);

    private double LastOutside(double band, double level)
    {
        Span<double> places = stackalloc double[Legendre.Count + 2];
        for (var piece = pieces - 1; piece >= 0; piece--)
        {
            if (!(Math.Abs(Legendre.At(trace[piece], 1).Value / final - level) <= band))
            {
                return piece == pieces - 1 ? double.PositiveInfinity : trace.Start(piece + 1);
            }

            var latest = double.NegativeInfinity;
            for (var side = -1; side <= 1 && trace.Width > 1; side += 2)
            {
                latest = trace.Crossings(piece, (level + side * band) * final, places) is [.., var place]
                    ? Math.Max(latest, place)
                    : latest;
            }

            if (latest >= -1)
            {
                return trace.Time(piece, latest);
            }
        }

        return 0;
    }

    /// <summary>A response that was cut off while it still strayed further than the figure allows has no such figure.</summary>
    private double Percent(double excess, double room) =>
        trace.IsCutOff && !(trace.Doubt <= (Math.Max(excess, Negligible) + room / 2) * Math.Abs(final)) ? double.NaN
        : excess > Negligible * trace.Peak / Math.Abs(final) ? 100 * excess
        : 0;
}
