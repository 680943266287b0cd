using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Looks for the least peak gain from many starts. Each is stabilised and descends under a barrier whose weight then falls. The search
/// ends once the starts agree on the best, or its work is spent; both are counted, so the result does not depend on the machine's speed.
/// </summary>
internal sealed class NormSearch(NormLandscape landscape, int seed, Func<bool> isInterrupted)
{
    private const int MostEnds = 64, MostSteps = 2000;

    // A few hundredths of a second, and a few seconds. Starts may take the given share of the latter.
    private const double LeastWork = 2e6, MostWork = 4e8, ShareOfStarts = 0.8;

    // In logs of the peak: ends this close to the best are the same or near it, and a start this far behind goes no further.
    private const double Same = 1.5e-3, Near = 6e-3, Behind = 0.15;

    // Each stage's weight on the barrier, and its tolerance. Only the best start takes the last.
    private static readonly (double Weight, double Tolerance)[] Stages = [(1e-2, 3e-3), (1e-3, 3e-4), (1e-4, 2e-5)];

    private readonly Random random = new(seed);

    /// <summary>Called as the descent from the given start goes on.</summary>
    public Action<Iteration>? Progress { get; init; }

    /// <summary>The best descent; null if no start could be stabilised.</summary>
    /// <param name="leastStarts">If more than one, so many are tried whatever work they take.</param>
    public NormDescent? Run(int leastStarts)
    {
        var (best, ends, spared) = ((NormDescent?)null, new List<double>(), 0.0);
        for (var number = 0; number == 0 || (!isInterrupted() && (number < leastStarts || GoesOn(number))); number++)
        {
            spared = number < leastStarts ? landscape.Work : spared;
            if (ShiftDescent.From(Draw(number, best), landscape, HasWorkForStarts) is not { } stable)
            {
                continue;
            }

            var descent = new NormDescent(landscape, stable, number == 0 ? Progress : null) { IsCharted = number % 4 != 2 };
            Advance(descent, 0, HasWorkForStarts);
            if (!(descent.LogPeak > best?.LogPeak + Behind))
            {
                Advance(descent, 1, HasWorkForStarts);
            }

            if (double.IsFinite(descent.LogPeak))
            {
                ends.Add(descent.LogPeak);
                best = descent.LogPeak >= best?.LogPeak - 1e-4 ? best : descent;
            }
        }

        if (best is not null && !isInterrupted())
        {
            Advance(best, 2, Allowance(1 - ShareOfStarts));
        }

        return best;

        bool HasWorkForStarts() => landscape.Work - spared < ShareOfStarts * MostWork && !isInterrupted();

        bool GoesOn(int number) => HasWorkForStarts() && ends.Count < MostEnds && number < 4 * MostEnds
            && !(landscape.Work > LeastWork && ends.Count > 0 && HaveAgreed(ends));
    }

    /// <summary>Says whether a share of the work, counted from now, is left and there is time.</summary>
    public Func<bool> Allowance(double share)
    {
        var end = landscape.Work + share * MostWork;
        return () => landscape.Work < end && !isInterrupted();
    }

    // Ends that differ show a landscape of several basins, whose best may be small.
    private static bool HaveAgreed(List<double> ends)
    {
        var least = ends.Min();
        var (same, near) = (ends.Count(end => end < least + Same), ends.Count(end => end < least + Near));
        return (same >= 3 && same >= 0.8 * ends.Count) || (near >= 12 && near >= 0.9 * ends.Count) || same >= 24;
    }

    private void Advance(NormDescent descent, int stage, Func<bool> goesOn) =>
        descent.Advance(landscape.Peak(Stages[stage].Weight), Stages[stage].Tolerance, MostSteps, isThorough: stage == 2, goesOn);

    // The given start; then ones drawn from a third of a natural gain to thousands, and now and then one near the best.
    private double[] Draw(int number, NormDescent? best)
    {
        if (best is not null && number > 3 && number % 3 == 1)
        {
            var spread = 0.2 + random.NextDouble();
            return Array.ConvertAll(best.X, x => x * (1 + spread * Normal()) + 0.1 * spread * Normal());
        }

        var reach = Math.Pow(10, 4 * (number * 0.618034 % 1) - 0.5);
        var drawn = Array.ConvertAll(landscape.Start, x => number == 0 ? x : x + reach * Normal());
        if (landscape.Gains is not { } layout || number % 4 != 3)
        {
            return drawn;
        }

        // A ratio of random matrices is often large in one direction alone.
        var divisor = new RealMatrix(layout.Columns, layout.Columns);
        Array.ConvertAll(divisor.Entries, _ => Normal()).CopyTo(divisor.Entries, 0);
        return divisor.Inverse() is { } inverse ? layout.Coordinates(layout.In(drawn) * inverse) : drawn;
    }

    private double Normal() => StartSampler.Normal(random);
}
