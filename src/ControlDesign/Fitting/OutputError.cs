using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Fitting;

/// <summary>A kind of model for a recorded test. Each has a gain, a delay and an offset.</summary>
/// <param name="Integrators">0 or 1.</param>
/// <param name="Lags">Its other poles, from 0 to 3. Two of them may be complex.</param>
/// <param name="HasZero">Whether it has a zero, of either sign.</param>
/// <param name="Drifts">Whether the offset moves at a constant rate.</param>
internal sealed record Structure(int Integrators, int Lags, bool HasZero = false, bool Drifts = false)
{
    /// <summary>The rate at which its integrator forgets.</summary>
    public double Leak { get; init; }

    public int Unknowns => 3 + Lags + (HasZero ? 1 : 0) + (Drifts ? 1 : 0);
}

/// <summary>A model, the drift per second that goes with it, and the readings less both and the offset.</summary>
internal sealed record Candidate(Structure Structure, FactoredModel Model, double Drift, double[] Residuals)
{
    public double MeanSquare { get; } = Dense.Dot(Residuals, Residuals) / Residuals.Length is >= 0 and var mean ? mean : double.MaxValue;
}

/// <summary>
/// Output-error fits to a recorded test. The gain, zero, offset and drift enter linearly, and are solved for at each trial of the poles
/// and the delay (Golub and Pereyra, 1973).
/// </summary>
internal sealed class OutputError(TestRecord record)
{
    private const int MostSteps = 40;
    private const double Difference = 1e-5;

    private readonly double span = record.Times[^1];
    private readonly double interval = record.Times[^1] / record.Times.Length;

    /// <summary>The best of each structure, from a grid of starts. The first must be a lag, whose delay guides the others.</summary>
    public IEnumerable<Candidate> Search(IEnumerable<Structure> structures)
    {
        List<double> found = [];
        foreach (var structure in structures)
        {
            var isFirstOrder = structure.Integrators + structure.Lags == 1;
            var delays = isFirstOrder ? Ladder(interval / 2, 0.9 * span, 1.25) : found.SelectMany(delay => new[] { 0.5 * delay, delay });
            var starts = delays.Prepend(0).DistinctBy(delay => Math.Round(4 * Math.Log(1 + delay / interval)))
                .Select(delay =>
                    Shapes(structure).Select(poles => Solve(structure, new(1, structure.Integrators, poles, delay))).MinBy(Cost)!);
            var best = starts.OrderBy(Cost).Take(4).Select(start => Refine(structure, start.Model)).MinBy(Cost)!;
            found.Add(best.Model.Delay);
            yield return best;
        }

        static double Cost(Candidate candidate) => candidate.MeanSquare;
    }

    /// <summary>The best model of a structure near the poles and delay of another.</summary>
    public Candidate Refine(Structure structure, FactoredModel start)
    {
        var shape = start with { Gain = 1, Factors = Array.FindAll(start.Factors, factor => factor.Power < 0) };
        (double, double) times = (Math.Log(interval / 50), Math.Log(100 * span)), dampings = (Math.Log(1e-3), Math.Log(100));
        double[] Residuals(double[] x) => Solve(structure, shape.With([0, .. x])).Residuals;

        var best = LeastSquares.Minimise(
            Residuals,
            (x, here) => LeastSquares.Differences(Residuals, x, here, i => i + 1 < x.Length ? Difference : 100 * Difference * interval),
            shape.Coordinates[1..],
            [.. shape.Factors.SelectMany(factor => factor.IsPair ? [times, dampings] : new[] { times }), (0, span)],
            MostSteps);
        return Solve(structure, shape.With([0, .. best]));
    }

    /// <summary>The best gain, zero, offset and drift for given poles and delay.</summary>
    public Candidate Solve(Structure structure, FactoredModel shape)
    {
        var (values, rates) = record.Simulate(shape, structure.Leak);
        double[][] columns = [.. Baseline(structure.Drifts), values, .. structure.HasZero ? [rates] : Array.Empty<double[]>()];
        double[] residuals = [.. record.Outputs];
        var (weights, at) = (LeastSquares.Solve(columns, residuals), structure.Drifts ? 2 : 1);
        RootFactor[] zero = structure.HasZero && double.IsNormal(weights[^1] / weights[at]) ? [new(1, weights[^1] / weights[at])] : [];
        var model = shape with { Gain = weights[at], Factors = [.. shape.Factors.Where(factor => factor.Power < 0), .. zero] };
        return new(structure, model, structure.Drifts ? weights[1] : 0, residuals);
    }

    /// <summary>What is left of some readings after the best offset, and drift if there is one.</summary>
    public double[] Detrended(IEnumerable<double> readings, bool drifts)
    {
        double[] rest = [.. readings];
        LeastSquares.Solve(Baseline(drifts), rest);
        return rest;
    }

    /// <summary>The standard deviation of each of a model's coordinates, with the offset and any drift unknown too.</summary>
    public double[] Deviations(FactoredModel model, bool drifts, double noise)
    {
        var x = model.Coordinates;
        var columns = LeastSquares.Differences(
            moved => record.Response(model.With(moved)), x, record.Response(model), i => i + 1 < x.Length ? 1e-3 : 0.01 * interval);

        // A lag too short to see is not taken to be unknown by more than a factor of e, which would spoil the others.
        double[][] all = [.. columns.Concat(Baseline(drifts)).Select((column, j) =>
            (double[])[.. column, .. x.Select((_, i) => i == j && i > 0 && i + 1 < x.Length ? noise : 0)])];
        return LeastSquares.Deviations(all, noise)[..x.Length];
    }

    private static IEnumerable<double> Ladder(double from, double to, double ratio) =>
        Enumerable.Range(0, 1 + (int)Math.Log(to / from, ratio)).Select(i => from * Math.Pow(ratio, i));

    private IEnumerable<RootFactor[]> Shapes(Structure structure) => structure.Lags switch
    {
        0 => [[]],
        1 => Ladder(interval, 3 * span, 3).Select(time => new RootFactor[] { new(-1, time) }),
        _ =>
            from damping in (double[])[0.15, 0.6, 1.5]
            from time in Ladder(interval / 2, span / 2, damping < 0.5 ? 1.4 : 2.5)
            select (RootFactor[])[new(-1, time, damping), .. structure.Lags == 3 ? [new(-1, time / 2)] : Array.Empty<RootFactor>()],
    };

    private double[][] Baseline(bool drifts)
    {
        var ones = new double[record.Times.Length];
        Array.Fill(ones, 1);
        return drifts ? [ones, [.. record.Times]] : [ones];
    }
}
