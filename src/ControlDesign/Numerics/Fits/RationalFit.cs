using System.Numerics;
using Sqp;

namespace ControlDesign.Numerics;

/// <summary>
/// A rational model with delay for a frequency response. At each order, vector fitting gives a start for some trial delays, a descent on
/// the error of the log refines it, and roots beyond the data are folded into the delay. The information criterion of Schwarz (1978)
/// chooses.
/// </summary>
/// <param name="rows">The data.</param>
/// <param name="unstablePoles">The poles right of the axis that it must have.</param>
internal sealed class RationalFit(FittedRows rows, int unstablePoles)
{
    public const int MostOrder = 30;
    public const int FewestRows = 6;

    /// <summary>A relative error well under this is not worth another root.</summary>
    private const double Negligible = 2e-3;

    /// <summary>Neighbouring rows share their errors, so more than this many are no more evidence.</summary>
    private const int MostIndependentRows = 100;

    /// <summary>A root lies within this factor of the measured range.</summary>
    private const double Reach = 1e3;
    private const int LowOrder = 8, Patience = 4, MostSteps = 40, MostRestarts = 3;

    private readonly double[] frequencies = rows.Frequencies;
    private readonly int integrators = rows.Integrators();

    public int LeastOrder => Math.Max(Math.Abs(integrators), Math.Max(0, integrators) + unstablePoles);

    /// <summary>Each pole brings two unknowns, and each row two numbers, of which half are left to check the fit.</summary>
    public int HighestOrder => Math.Min(MostOrder, frequencies.Length / 2 - 1);

    private double Top => frequencies[^1];

    /// <summary>The best model of an order, or of any; null where none has the poles that it must have.</summary>
    public FactoredModel? Fit(int? order)
    {
        var (excess, best, stale) = (Math.Max(0, rows.ExcessDelay()), (FactoredModel?)null, 0);
        var last = order ?? HighestOrder;

        // High orders go up by whole modes, and pruning takes out a pole too many.
        var orders = Enumerable.Range(LeastOrder, Math.Max(0, last - LeastOrder + 1));
        foreach (var n in orders.Where(n => n <= LowOrder || n % 2 == 0 || n == last))
        {
            double[] delays = [0, excess, best?.Delay ?? 0, n % 4 < 2 ? 0.7 * excess : 1.15 * excess];
            var starts = delays.DistinctBy(delay => Math.Round(5 * delay * Top)).Select(delay => Start(n, delay))
                .OfType<FactoredModel>().OrderBy(MeanSquare).Take(n <= LowOrder ? 3 : 1);
            var grown = best is null ? [] : Grown(best, n);
            var model = starts.Concat(grown).Select(start => Refine(start)).MinBy(MeanSquare);
            if (model is not null && (best is null || n == order || MeanSquare(model) < MeanSquare(best)))
            {
                model = Prune(Restarted(model, n), keepsOrder: n == order);
                (best, stale) = best is null || n == order || Score(model) < Score(best) ? (model, -1) : (best, stale);
            }

            // Errors that follow a pattern are of modes still to be found, however long they take to show.
            if (order is null && best is not null && (MeanSquare(best) < Negligible * Negligible / 10
                || ++stale >= (LeastSquares.CorrelationLength(Residuals(best)) > 2 ? 3 * Patience : Patience)))
            {
                break;
            }
        }

        return order is null || best?.Order == order ? best : null;
    }

    /// <summary>The weighted errors of the log: those of magnitude, and then those of phase.</summary>
    public double[] Residuals(FactoredModel model)
    {
        var errors = new double[2 * frequencies.Length];
        for (var i = 0; i < frequencies.Length; i++)
        {
            var error = rows.Weights[i] * Complex.Log(model.At(frequencies[i]) / rows.Values[i]);
            (errors[i], errors[frequencies.Length + i]) = (error.Real, error.Imaginary);
        }

        return errors;
    }

    public double[][] Jacobian(FactoredModel model)
    {
        var slopes = new Complex[model.Coordinates.Length];
        var columns = Array.ConvertAll(slopes, _ => new double[2 * frequencies.Length]);
        for (var i = 0; i < frequencies.Length; i++)
        {
            model.LogSlopes(frequencies[i], slopes);
            for (var j = 0; j < slopes.Length; j++)
            {
                (columns[j][i], columns[j][frequencies.Length + i]) =
                    (rows.Weights[i] * slopes[j].Real, rows.Weights[i] * slopes[j].Imaginary);
            }
        }

        return columns;
    }

    private double MeanSquare(FactoredModel model) =>
        Residuals(model) is var errors && Dense.Dot(errors, errors) / frequencies.Length is >= 0 and var mean ? mean : double.MaxValue;

    private double Score(FactoredModel model)
    {
        var numbers = 2.0 * Math.Min(frequencies.Length, MostIndependentRows);
        var unknowns = model.Coordinates.Length - (model.Delay > 0 ? 0 : 1);
        var price = Math.Log(numbers) * numbers / Math.Max(1, numbers - unknowns);
        return numbers * Math.Log(MeanSquare(model) + Negligible * Negligible) + unknowns * price;
    }

    private FactoredModel? Start(int order, double delay)
    {
        var known = new FactoredModel(1, integrators, [], delay);
        Complex[] rest = [.. rows.Values.Select((value, i) => value / known.At(frequencies[i]))];
        if (new VectorFit(frequencies, rest, rows.Weights).Fit(order - known.Order, unstablePoles == 0) is not { } rational)
        {
            return null;
        }

        var model = known with { Gain = rational.Gain, Factors = rational.Factors };
        while (model.RelativeDegree < 0 && Array.Exists(model.Factors, factor => factor.Power > 0))
        {
            model = Without(model, model.Factors.Where(factor => factor.Power > 0).MinBy(factor => Math.Abs(factor.Time)));
        }

        return model.UnstablePoles == unstablePoles ? model : null;
    }

    // With the delay wrong, vector fitting spends poles on it, so it is run again with the delay that the descent found.
    private FactoredModel Restarted(FactoredModel model, int order)
    {
        for (var round = 0; round < MostRestarts && order > LowOrder && Start(order, model.Delay) is { } start; round++)
        {
            var (again, before) = (Refine(start), MeanSquare(model));
            model = MeanSquare(again) < before ? again : model;
            if (MeanSquare(again) > 0.8 * before)
            {
                break;
            }
        }

        return model;
    }

    // A lower order's model with a lag at the top, or with a mode that cancels at first where its error is worst.
    private FactoredModel[] Grown(FactoredModel model, int order)
    {
        var errors = Residuals(model);
        var worst =
            frequencies[Enumerable.Range(0, frequencies.Length).MaxBy(i => double.Hypot(errors[i], errors[frequencies.Length + i]))];
        RootFactor[][] additions = (order - model.Order) switch
        {
            1 => [[new(-1, 0.3 / Top)], [new(-1, 1 / worst), new(1, 1 / worst)]],
            2 => [[new(-1, 1 / worst, 0.03), new(1, 1 / worst, 0.03)]],
            _ => [],
        };
        return Array.ConvertAll(additions, added => model with { Factors = [.. model.Factors, .. added] });
    }

    private FactoredModel Refine(FactoredModel model, bool mayDelay = true)
    {
        (double, double) times = (-Math.Log(Reach * Top), Math.Log(Reach / frequencies[0])), dampings = (Math.Log(1e-6), Math.Log(Reach));
        (double, double)[] bounds =
        [
            (double.MinValue, double.MaxValue),
            .. model.Factors.SelectMany(factor => factor.IsPair ? [times, dampings] : new[] { times }),
            (0, mayDelay ? double.MaxValue : 0),
        ];
        return model.With(LeastSquares.Minimise(
            x => Residuals(model.With(x)), (x, _) => Jacobian(model.With(x)), model.Coordinates, bounds, MostSteps)).Sorted();
    }

    // Takes out roots beyond the data, a zero and pole that nearly cancel, or the delay, for as long as that pays.
    private FactoredModel Prune(FactoredModel model, bool keepsOrder)
    {
        for (var round = 0; round < 2 * MostOrder; round++)
        {
            var score = Score(model);
            var simpler = Simpler(model)
                .Where(trial =>
                    trial.RelativeDegree >= 0 && trial.UnstablePoles == unstablePoles && (!keepsOrder || trial.Order == model.Order))
                .Select(trial => Refine(trial, mayDelay: trial.Factors.Length < model.Factors.Length))
                .FirstOrDefault(trial => Score(trial) < score);
            if (simpler is null)
            {
                break;
            }

            model = simpler;
        }

        return model;
    }

    private IEnumerable<FactoredModel> Simpler(FactoredModel model)
    {
        var (zeros, poles) =
            (Array.FindAll(model.Factors, factor => factor.Power > 0), Array.FindAll(model.Factors, factor => factor.Power < 0));
        var fastest = zeros.TakeLast(2).Reverse().Concat(poles.TakeLast(1)).Where(factor => Math.Abs(factor.Time) * Top < 2);
        var nearest = zeros.SelectMany(_ => poles, (zero, pole) => (zero, pole, Gap: Math.Abs(zero.Time / pole.Time - 1)))
            .Where(pair => pair.zero.IsPair == pair.pole.IsPair && pair.Gap < 0.3).OrderBy(pair => pair.Gap).Take(2);

        // A root far below the first row is one at 0, which adds an integrator or takes one away.
        var slow = model.Factors.Where(factor => !factor.IsPair && Math.Abs(factor.Time) * frequencies[0] > 3);
        var slowest = slow.Select(factor => model with
        {
            Gain = model.Gain * Math.Pow(factor.Time, factor.Power),
            Integrators = model.Integrators - factor.Power,
            Factors = Without(model, factor).Factors,
        });
        return slowest.Concat(fastest.Select(factor => Without(model, factor)))
            .Concat(nearest.Select(pair => model with { Factors = Without(Without(model, pair.zero), pair.pole).Factors }))
            .Concat(model.Delay > 0 && model.Delay * Top < 1 ? [model with { Delay = 0 }] : []);
    }

    private static FactoredModel Without(FactoredModel model, RootFactor factor)
    {
        var at = Array.IndexOf(model.Factors, factor);
        return model with
        {
            Factors = [.. model.Factors[..at], .. model.Factors[(at + 1)..]],
            Delay = Math.Max(0, model.Delay - factor.Power * factor.Lead),
        };
    }
}
