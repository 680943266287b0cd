using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One start's way down, in the landscape's own coordinates or, for a full matrix of gains, in one chart after another.</summary>
internal sealed class NormDescent(NormLandscape landscape, double[] start, Action<Iteration>? progress)
{
    // A chart is left for a new one at this distance from its centre.
    private const double ChartReach = 1;

    private const int MostTurns = 8;

    private NonsmoothBfgs? bfgs;
    private GainChart? chart;

    public bool IsCharted { get; set; } = true;

    public double[] X { get; private set; } = start;

    /// <summary>The value of the function last descended.</summary>
    public double Value => bfgs!.Value;

    public double LogPeak { get; private set; } = double.NaN;

    public List<Iteration> History { get; } = [];

    /// <summary>The point of each entry of the history.</summary>
    public List<double[]> Trail { get; } = [];

    /// <summary>
    /// One stage. Where one kind of coordinates stalls the other may not, so a thorough one takes turns until neither gains.
    /// </summary>
    public void Advance(Landscape function, double tolerance, int mostSteps, bool isThorough, Func<bool> goesOn)
    {
        Descend(function, tolerance, mostSteps, goesOn);
        for (var (turn, before) = (0, double.PositiveInfinity);
            isThorough && landscape.Gains is not null && turn < MostTurns && Value < before - 3 * tolerance && goesOn();
            turn++)
        {
            (before, bfgs, IsCharted) = (Value, null, !IsCharted);
            Descend(function, tolerance, mostSteps, goesOn);
        }
    }

    private void Descend(Landscape function, double tolerance, int mostSteps, Func<bool> goesOn)
    {
        if (History.Count == 0 && double.IsFinite(function(X, double.MaxValue, new double[X.Length], isHasty: false)))
        {
            Record(X);
        }

        var last = History.Count + mostSteps;
        do
        {
            if (bfgs is null || HasLeftTheChart())
            {
                chart = IsCharted && landscape.Gains is { } layout ? GainChart.Round(layout, X) : null;
                bfgs = new(chart is null ? X : new double[X.Length], mostHasty: 8);
            }

            bfgs.Descend(chart is null ? function : InTheChart, tolerance, goesOn() ? last - History.Count : 0, () =>
            {
                Record(chart?.At(bfgs.X) ?? [.. bfgs.X]);
                return goesOn() && !HasLeftTheChart();
            });
        }
        while (HasLeftTheChart() && History.Count < last && goesOn());

        double InTheChart(double[] delta, double ceiling, double[] gradient, bool isHasty)
        {
            if (chart!.At(delta) is not { } x)
            {
                return double.PositiveInfinity;
            }

            var value = function(x, ceiling, gradient, isHasty);
            if (value <= ceiling)
            {
                chart.PullBack(gradient);
            }

            return value;
        }
    }

    private bool HasLeftTheChart() => chart is not null && Dense.MaxNorm(bfgs!.X) > ChartReach;

    private void Record(double[] x)
    {
        var size = 0.0;
        for (var i = 0; i < x.Length; i++)
        {
            size = Math.Max(size, Math.Abs(x[i] - X[i]) / Math.Max(1, Math.Abs(X[i])));
        }

        (X, LogPeak) = (x, landscape.LogPeak);
        Trail.Add(x);
        History.Add(new(History.Count, Math.Exp(LogPeak), Math.Max(0, landscape.Excess), size));
        progress?.Invoke(History[^1]);
    }
}
