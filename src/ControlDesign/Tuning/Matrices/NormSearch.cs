using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Looks for the least peak gain from many starts. Each is stabilised and descends under a barrier whose weight then falls. The search
/// ends once several starts agree on the best, or its work is spent; both are counted, so the result does not depend on the machine.
/// </summary>
internal sealed class NormSearch(NormLandscape landscape, int seed, Func<bool> isInterrupted)
{
    // Each stage's weight on the barrier, its tolerance, and how far behind the best a start may be and still go on; all in logs.
    private static readonly (double Weight, double Tolerance, double Behind)[] Stages =
        [(Knob.Of("W1", 1e-2), Knob.Of("T1", 3e-3), Knob.Of("B1", 0.15)), (Knob.Of("W2", 1e-3), Knob.Of("T2", 3e-4), 0), (1e-4, Knob.Of("T3", 2e-5), 0)];

    private static readonly double MostWork = Knob.Of("WORK", 3e8), LeastWork = Knob.Of("LEAST", 3e6);
    private static readonly double SamePeak = Knob.Of("SAME", 5e-3), Unanimous = Knob.Of("UNAN", 0.8);
    private static readonly int Agreeing = (int)Knob.Of("AGREE", 3), MostStarts = (int)Knob.Of("STARTS", 64), MostSteps = 2000;

    private readonly Random random = new(seed);

    /// <summary>Called after each step from the given start.</summary>
    public Action<Iteration>? Progress { get; init; }

    /// <summary>The best descent; null if no start could be stabilised.</summary>
    public NormDescent? Run(int leastStarts)
    {
        var (best, ends) = ((NormDescent?)null, new List<double>());
        for (var number = 0; !isInterrupted() || number == 0; number++)
        {
            var agreeing = ends.Count(end => end < best!.LogPeak + SamePeak);
            var isSettled = agreeing >= Agreeing && landscape.Work > LeastWork && (agreeing >= Unanimous * ends.Count || agreeing >= 8 * Agreeing);
            if (number >= leastStarts && (isSettled || !HasWork(0.8) || ends.Count >= MostStarts || number >= 4 * MostStarts))
            {
                break;
            }

            var (share, before) = (number < leastStarts && number > 0 ? double.PositiveInfinity : 0.8, landscape.Evaluations);
            if (ShiftDescent.From(Draw(number, best), landscape, () => HasWork(share)) is not { } stable)
            {
                if (Knob.Log) Console.Error.WriteLine($"{number}: unstable {landscape.Abscissa:G3} {landscape.Evaluations - before}");
                continue;
            }

            var mid = landscape.Evaluations;
            var descent = new NormDescent(landscape, stable, number == 0 ? Progress : null);
            Advance(descent, 0, share);
            var first = descent.LogPeak;
            if (!(descent.LogPeak > best?.LogPeak + Stages[0].Behind))
            {
                Advance(descent, 1, share);
            }

            if (Knob.Log) Console.Error.WriteLine($"{number}: {Math.Exp(first):G5} {Math.Exp(descent.LogPeak):G5} {mid - before}+{landscape.Evaluations - mid} x {Dense.MaxNorm(descent.X):G2}");
            if (double.IsFinite(descent.LogPeak))
            {
                ends.Add(descent.LogPeak);
                best = descent.LogPeak >= best?.LogPeak - 1e-4 ? best : descent;
            }
        }

        if (best is not null && !isInterrupted())
        {
            Advance(best, 2, leastStarts > 1 ? double.PositiveInfinity : 1);
            if (Knob.Log) Console.Error.WriteLine($"last {Math.Exp(best.LogPeak):G5} {landscape.Evaluations}");
        }

        return best;
    }

    /// <summary>Whether less than a share of the work is spent, and there is time.</summary>
    public bool HasWork(double share) => landscape.Work < share * MostWork && !isInterrupted();

    private void Advance(NormDescent descent, int stage, double share) =>
        descent.Advance(landscape.Peak(Stages[stage].Weight), Stages[stage].Tolerance, MostSteps, () => HasWork(share));

    // The given start, with its symmetries broken if it is a saddle; then in turn far from it, and near the best.
    private double[] Draw(int number, NormDescent? best)
    {
        if (number == 0)
        {
            return landscape.Start;
        }

        if (best is not null && number > 3 && number % 3 == 1)
        {
            var spread = 0.2 + random.NextDouble();
            return Array.ConvertAll(best.X, x => x * (1 + spread * Normal()) + 0.1 * spread * Normal());
        }

        var reach = Math.Pow(10, Knob.Of("LO", -1) + Knob.Of("SPAN", 4) * (number * 0.618034 % 1));
        var drawn = Array.ConvertAll(landscape.Start, x => x + reach * Normal());
        if (landscape.Gains is not { } layout || number % 2 == 0 || Knob.Of("CAUCHY", 1) == 0)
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
