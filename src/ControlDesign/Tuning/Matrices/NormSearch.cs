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

    // A few hundredths of a second, and the share of the most work that starts may take.
    private const double LeastWork = 4e6, ShareOfStarts = 0.8;

    private const double MostPenalty = 1e3, Unmet = 1e4;

    // With the barrier gone, a loop that grows faster or nears the axis by this factor has no optimum to reach.
    private const double Drift = 4;

    // In logs of the peak: ends this close to the best are the same or near it, and a start this far behind goes no further.
    private const double Same = 1.5e-3, Near = 6e-3, Behind = 0.15;

    // Each stage's weight on the barrier, and its tolerance. Only the best start takes the last.
    private static readonly (double Weight, double Tolerance)[] Stages = [(1e-2, 3e-3), (1e-3, 3e-4), (1e-4, 2e-5)];

    private readonly Random random = new(seed);

    /// <summary>Called as the descent from the given start goes on.</summary>
    public Action<Iteration>? Progress { get; init; }

    /// <summary>Whether the search came upon a point that meets the specs.</summary>
    public bool IsMet { get; private set; }

    // A few seconds, or less where the SQP follows.
    private double MostWork => landscape.Specs > 0 ? 1.5e8 : 4e8;

    /// <summary>The best descent; null if no start could be stabilised.</summary>
    /// <param name="leastStarts">If more than one, so many are tried whatever work they take.</param>
    public NormDescent? Run(int leastStarts)
    {
        var (best, bestRank, ends, spared) = ((NormDescent?)null, double.PositiveInfinity, new List<double>(), 0.0);
        for (var number = 0; number == 0 || (!isInterrupted() && (number < leastStarts || GoesOn(number))); number++)
        {
            spared = number < leastStarts ? landscape.Work : spared;

            // While the ends are alike, a start near the best would only seem to confirm it.
            var neighbour = ends.Exists(end => end > bestRank + Near) ? best : null;
            if (ShiftDescent.From(Draw(number, neighbour), landscape, HasWorkForStarts) is not { } stable)
            {
                continue;
            }

            var (descent, rank) = Descend(stable, number, bestRank, HasWorkForStarts);
            if (double.IsFinite(rank))
            {
                ends.Add(rank);
                (best, bestRank) = rank >= bestRank - 1e-4 ? (best, bestRank) : (descent, rank);
            }
        }

        IsMet = bestRank < (landscape.IsConstrained ? Unmet / 2 : landscape.Specs > 0 ? 0 : double.PositiveInfinity);
        if (best is not null && (IsMet || !landscape.IsConstrained) && !isInterrupted())
        {
            var goesOn = Allowance(1 - ShareOfStarts);
            while (landscape.IsConstrained && best.History[^1].Violation > 1e-3 && landscape.Penalty < MostPenalty)
            {
                landscape.Penalty *= 4;
                Advance(best, 1, goesOn);
            }

            Advance(best, 2, goesOn);
        }

        return best;

        bool HasWorkForStarts() => landscape.Work - spared < ShareOfStarts * MostWork && !isInterrupted();

        bool GoesOn(int number) => HasWorkForStarts() && ends.Count < MostEnds && number < 4 * MostEnds
            && !(landscape.Work > LeastWork && ends.Count > 0 && HaveAgreed(ends));
    }

    /// <summary>
    /// Descends with no barrier. Where that only leads toward a limit, the point before it stands, and the warning says which.
    /// </summary>
    public (int Step, bool IsOptimal, string? Warning) Polish(NormDescent best)
    {
        if (isInterrupted())
        {
            return (best.Trail.Count - 1, false, null);
        }

        var goesOn = Allowance(0.1);
        landscape.MoveTo(best.X);
        var (speed, abscissa, size) = (landscape.Speed, landscape.Abscissa, best.X.Length);
        var (bundle, before, step) = (new GradientBundle(landscape.Peak(0), size), best.LogPeak, best.Trail.Count - 1);
        best.Advance(bundle.Evaluate, 1e-9, 100 + 20 * size, isThorough: false, () => Limit() is null && goesOn());
        landscape.MoveTo(best.X);
        if (Limit() is not { } limit)
        {
            return (best.Trail.Count - 1, landscape.Abscissa < -1e-7 * landscape.Speed && bundle.IsStationary(best.X, best.Value), null);
        }

        return (best.LogPeak > before - 1e-3 ? step : best.Trail.Count - 1, false, limit);

        string? Limit() => landscape.Speed > Math.Min(Drift * speed, landscape.MostSpeed / Drift)
            ? "The peak keeps falling, ever more slowly, as the gains grow without limit, so they were stopped where little was left to "
                + "gain. Bound them, or weigh the control effort."
            : landscape.Abscissa > abscissa / Drift
            ? "The peak keeps falling, ever more slowly, as a pole nears the edge of stability, so it was stopped where little was left to "
                + "gain. Add a poles spec with a decay."
            : null;
    }

    // Says whether a share of the work, counted from now, is left and there is time.
    private Func<bool> Allowance(double share)
    {
        var end = landscape.Work + share * MostWork;
        return () => landscape.Work < end && !isInterrupted();
    }

    // With an objective, a start must first meet the specs. One that cannot is ranked by its miss, behind all that do.
    private (NormDescent Descent, double Rank) Descend(double[] stable, int number, double bestRank, Func<bool> goesOn)
    {
        var descent = new NormDescent(landscape, stable, number == 0 ? Progress : null) { IsCharted = number % 4 != 2 };
        for (var stage = 0; landscape.IsConstrained && stage < 2 && !(descent.LogPeak < 0); stage++)
        {
            var (weight, tolerance) = Stages[stage];
            descent.Advance(landscape.Peak(weight, ofSpecs: true), tolerance, MostSteps, false, () => !(descent.LogPeak < 0) && goesOn());
        }

        if (landscape.IsConstrained && !(descent.LogPeak < 0))
        {
            return (descent, Unmet + descent.LogPeak);
        }

        descent = landscape.IsConstrained ? new(landscape, descent.X, null) { IsCharted = descent.IsCharted } : descent;
        Advance(descent, 0, goesOn);
        if (!(descent.LogPeak > bestRank + Behind))
        {
            Advance(descent, 1, goesOn);
        }

        return (descent, descent.LogPeak);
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
