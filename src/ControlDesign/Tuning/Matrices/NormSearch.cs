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

    private static readonly double MostWork = Knob.Of("WORK", 1e8);
    private static readonly double SamePeak = Knob.Of("SAME", 2e-3);
    private static readonly int Agreeing = (int)Knob.Of("AGREE", 3), MostStarts = (int)Knob.Of("STARTS", 40), MostSteps = 2000;

    private readonly Random random = new(seed);

    /// <summary>Called after each step from the given start.</summary>
    public Action<Iteration>? Progress { get; init; }

    /// <summary>The best descent; null if no start could be stabilised.</summary>
    public Descent? Run(int leastStarts)
    {
        var (best, ends) = ((Descent?)null, new List<double>());
        for (var number = 0; !isInterrupted() || number == 0; number++)
        {
            var agreeing = ends.Count(end => end < best!.LogPeak + SamePeak);
            if (number >= leastStarts && (!HasWork(0.8) || (best is not null && number >= MostStarts) || number >= 10 * MostStarts
                || agreeing >= Agreeing + 2 * (ends.Count - agreeing > 0 ? 1 : 0)))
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
            var descent = new Descent(new(stable), number == 0 ? Progress : null);
            Advance(descent, 0, share);
            var first = descent.LogPeak;
            if (!(descent.LogPeak > best?.LogPeak + Stages[0].Behind))
            {
                Advance(descent, 1, share);
            }

            if (Knob.Log) Console.Error.WriteLine($"{number}: {Math.Exp(first):G5} {Math.Exp(descent.LogPeak):G5} {mid - before}+{landscape.Evaluations - mid} x {Dense.MaxNorm(descent.Bfgs.X):G2}");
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
    public bool HasWork(double share) => landscape.Evaluations * landscape.WorkPerPoint < share * MostWork && !isInterrupted();

    private void Advance(Descent descent, int stage, double share) =>
        descent.Advance(landscape, landscape.Peak(Stages[stage].Weight), Stages[stage].Tolerance, MostSteps, () => HasWork(share));

    // The given start, with its symmetries broken if it is a saddle; then in turn far from it, and near the best.
    private double[] Draw(int number, Descent? best)
    {
        if (number == 0)
        {
            return landscape.Start;
        }

        if (best is not null && number > 3 && number % 3 == 1)
        {
            var spread = 0.2 + random.NextDouble();
            return Array.ConvertAll(best.Bfgs.X, x => x * (1 + spread * Normal()) + 0.1 * spread * Normal());
        }

        var reach = Math.Pow(10, Knob.Of("LO", -1) + Knob.Of("SPAN", 2.5) * (number * 0.618034 % 1));
        return Array.ConvertAll(landscape.Start, x => x + reach * Normal());
    }

    private double Normal() => StartSampler.Normal(random);
}

/// <summary>One start's way down.</summary>
internal sealed class Descent(NonsmoothBfgs bfgs, Action<Iteration>? progress)
{
    public NonsmoothBfgs Bfgs => bfgs;

    public double LogPeak { get; private set; } = double.NaN;

    public List<Iteration> History { get; } = [];

    /// <summary>Where each stage ended, with the length of the history there.</summary>
    public List<(double[] X, int Steps)> Stops { get; } = [];

    public void Advance(NormLandscape landscape, Landscape function, double tolerance, int mostSteps, Func<bool> goesOn)
    {
        if (History.Count == 0 && double.IsFinite(function(bfgs.X, double.MaxValue, new double[bfgs.X.Length])))
        {
            Record();
        }

        bfgs.Descend(function, tolerance, goesOn() ? mostSteps : 0, () =>
        {
            Record();
            return goesOn();
        });
        Stops.Add((bfgs.X, History.Count));

        void Record()
        {
            History.Add(new(History.Count, Math.Exp(LogPeak = landscape.LogPeak), 0, bfgs.StepSize));
            progress?.Invoke(History[^1]);
        }
    }
}
