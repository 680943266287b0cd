using ControlDesign.Numerics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Fitting;

/// <summary>Chooses the simplest model that a recorded test supports, and finds how far the test leaves it open.</summary>
internal sealed class TestFit
{
    private const int FewestReadings = 12, SearchedReadings = 800, MostReadings = 20_000, MostOrder = 3;

    /// <summary>Errors well under this share of the output's range are not worth a more complex model.</summary>
    private const double Negligible = 3e-4;

    /// <summary>A fit is poor if what it misses, noise aside, passes this share of what it explains.</summary>
    private const double Poor = 0.2;

    private static readonly Structure[] Structures = [new(0, 1), new(1, 0), new(0, 2), new(1, 1), new(0, 2, true), new(1, 1, true)];

    private readonly TestRecord record;
    private readonly OutputError method;
    private readonly double floor, independent, firstMove;
    private readonly List<string> warnings;

    private TestFit(RecordedTest test, TestRecord whole, int? order)
    {
        (record, warnings) = (whole.Thinned(MostReadings), [.. test.Warnings]);
        var spikes = test.Outputs.Count(double.IsFinite) - whole.Times.Length;
        warnings.AddRange(spikes > 0 ? [Invariant($"{spikes} of the readings are lone spikes, and were left out.")] : []);
        (method, floor) = (new(record), Math.Pow(Negligible * (record.Outputs.Max() - record.Outputs.Min()), 2));
        var size = record.Moves.Max(move => Math.Abs(move.Level));
        firstMove = Array.Find(record.Moves, move => Math.Abs(move.Level) >= size / 4).Time;

        Structure[] kinds = [.. Structures, .. order == 3 ? [new(0, 3), new(1, 2), new(0, 3, true)] : Array.Empty<Structure>()];
        var search = new OutputError(whole.Thinned(SearchedReadings));
        Candidates = [.. search.Search(kinds).Concat(search.Search(kinds.Select(kind => kind with { Drifts = true })))
            .Where(found => order is null || found.Model.Order == order).Select(found => method.Refine(found.Structure, found.Model))];

        // The closest fit's residuals are the nearest there is to the noise itself.
        independent = Math.Max(FewestReadings, record.Times.Length / Correlation(Candidates.MinBy(candidate => candidate.MeanSquare)!));
    }

    private Candidate[] Candidates { get; }

    /// <exception cref="InputException">The test does not show a model.</exception>
    public static ModelFit Of(RecordedTest test, int? order)
    {
        var whole = TestRecord.Of(test);
        var fault = order is < 1 or > MostOrder ? new(Invariant($"a recorded test allows an order from 1 to {MostOrder}, not {order}"))
            : whole.Times.Distinct().Take(FewestReadings).Count() < FewestReadings
                ? new(Invariant($"the test is too short: a fit needs readings at {FewestReadings} times or more"))
            : whole.Moves.Length == 0
                ? new("the input never moves, so the test shows nothing of the plant", "record from before the step, or check input_column")
            : whole.Times.Count(time => time > whole.Moves[0].Time) < FewestReadings / 2 ? TooShort("it ends just as the input moves")
            : whole.Outputs.Min() == whole.Outputs.Max()
                ? new("the test does not show the gain: the output never moves", "record for longer, or check output_column")
            : (InputException?)null;
        return fault is null ? new TestFit(test, whole, order).Conclude(test, whole) : throw fault;
    }

    private static InputException TooShort(string how) =>
        new($"the test is too short to show the gain: {how}", "record for longer, or make a larger move");

    private static double LagOf(FactoredModel model) =>
        model.Factors.Sum(factor => factor.Power > 0 ? 0 : Math.Max(factor.Lead, factor.Degree * factor.Time));

    private static double MeanSquare(double[] values) => values.Average(value => value * value);

    private double Correlation(Candidate candidate) =>
        1 + (LeastSquares.CorrelationLength(candidate.Residuals) - 1) * candidate.MeanSquare / (candidate.MeanSquare + floor);

    // Twice the log of the likelihood ratio.
    private double Evidence(double worse, Candidate better) => independent * Math.Log((worse + floor) / (better.MeanSquare + floor));

    // The criterion of Schwarz (1978), with a margin in favour of the simpler model.
    private double Score(Candidate candidate) =>
        independent * Math.Log(candidate.MeanSquare + floor) + candidate.Structure.Unknowns * (2 + Math.Log(independent));

    // A fit absorbs some of any slow error, so the correlation that is left understates it.
    private double Noise(Candidate candidate)
    {
        var (rows, correlation) = (record.Times.Length, Correlation(candidate));
        var absorbed = Math.Min(0.75, 2 * candidate.Structure.Unknowns * correlation / rows);
        return Math.Sqrt((candidate.MeanSquare + floor) * correlation / (1 - absorbed));
    }

    // An integrator with a slow enough zero is a lag and a drift in disguise.
    private bool IsPlausible(Candidate candidate) => candidate.Model.Integrators == 0
        || Array.TrueForAll(candidate.Model.Factors, factor =>
            factor.Power < 0 || (factor.Time < 0 && -2 * factor.Time < record.Times[^1] - firstMove));

    private ModelFit Conclude(RecordedTest test, TestRecord whole)
    {
        var best = Candidates.Where(IsPlausible).MinBy(Score)!;
        RequireGain(best);
        var (model, ranges) = Ranges(best, test);
        var (response, drift) = (whole.Response(model), best.Structure.Drifts);
        var all = new OutputError(whole);
        var residuals = all.Detrended(whole.Outputs.Zip(response, (read, modelled) => read - modelled), drift);
        var moved = all.Detrended(response.Zip(residuals, (modelled, rest) => modelled + rest), drifts: false);

        // Noise differs from one reading to the next, and a model's error hardly does.
        var missed = Math.Sqrt(Math.Max(0, residuals.Zip(residuals.Skip(1), (a, b) => a * b).Average()) / MeanSquare(moved));
        warnings.AddRange(drift ? [Invariant($"The output drifts by {best.Drift:G3} per second, which is not part of the model.")] : []);
        var percent = 100 * (1 - Math.Sqrt(MeanSquare(residuals) / MeanSquare(moved)));
        return new(model, ranges, percent, warnings, () => FitFigures.Of(test, whole, residuals))
        {
            Fault = missed <= Poor ? null : Invariant($"the model misses {100 * missed:F0}% of the output's movement, beyond its noise; ")
                + "check that the plant starts at rest, and that nothing else disturbs it",
        };
    }

    private void RequireGain(Candidate best)
    {
        const double Clear = 9;
        var (model, seen) = (best.Model, record.Times[^1] - firstMove - best.Model.Delay);
        if (!double.IsNormal(model.Gain) || Evidence(MeanSquare(method.Detrended(record.Outputs, drifts: true)), best) < 3 * Clear)
        {
            throw new InputException(
                "the test does not show the gain: the output does not follow the input by more than its noise and drift",
                "make a larger move in the input, record for longer, or check input_column and output_column");
        }

        if (!(seen > LagOf(model)))
        {
            throw TooShort(Invariant($"it ends {Math.Max(0, seen):G3} s after the output starts to move, when that is far from settled"));
        }

        // The start of a slow lag is a ramp too, so an integrator must be shown to be one.
        if (model.Integrators > 0 && Evidence(method.Refine(best.Structure with { Leak = 0.5 / seen }, model).MeanSquare, best) < Clear)
        {
            throw TooShort("the output is still on its way, and may or may not level off");
        }

        warnings.AddRange(model.Integrators > 0
            ? [Invariant($"The output does not level off in {seen:G3} s, so the model integrates; a much longer lag would look the same.")]
            : []);
    }

    private (FactoredModel Model, (double Low, double High)[] Ranges) Ranges(Candidate best, RecordedTest test)
    {
        // Two lags are told apart only where they are clearly two.
        var pair = Array.FindIndex(best.Model.Factors, factor => factor.Damping > 1);
        var isSplit = pair >= 0 && (best.Model.Factors[pair].Damping > 1.25 || Around(best.Model, best)[2].Low > Math.Log(1.05));
        FactoredModel Form(Candidate candidate) => isSplit ? candidate.Model with
        {
            Factors = [.. candidate.Model.Factors.SelectMany(factor => factor.Split())],
        } : candidate.Model;

        var model = Form(best);
        var ranges = Around(model, best);
        if (!(ranges[0].Low > model.Coordinates[0] + Math.Log(0.5)))
        {
            throw TooShort(Invariant($"it could be {model.Gain:G3} give or take over 50%"));
        }

        // A drift too small to be sure of may be there all the same.
        var drifting = best.Structure.Drifts ? best : method.Refine(best.Structure with { Drifts = true }, best.Model);
        if (Form(drifting) is var other && other.Factors.Select(Kind).SequenceEqual(model.Factors.Select(Kind))
            && Around(other, drifting) is var wider && wider[0].Low > model.Coordinates[0] + Math.Log(0.5) && other.Gain * model.Gain > 0)
        {
            ranges = [.. ranges.Zip(wider, (own, its) => (Math.Min(own.Low, its.Low), Math.Max(own.High, its.High)))];
        }

        // The input may have moved at any time since the row before.
        var (t, u) = (test.Seconds, test.Inputs);
        double[] gaps = [.. Enumerable.Range(1, t.Count - 1).Where(i => u[i] != u[i - 1]).Select(i => t[i] - t[i - 1]).Order()];
        ranges[^1].High += Math.Min(gaps[gaps.Length / 2], (t[^1] - t[0]) / (t.Count - 1) * 2);
        return (model, ranges);

        static (bool, bool) Kind(RootFactor factor) => (factor.IsPair, factor.Time > 0);
    }

    private (double Low, double High)[] Around(FactoredModel model, Candidate candidate)
    {
        var deviations = method.Deviations(model, candidate.Structure.Drifts, Noise(candidate));

        // Where the lags are all between two readings, the delay has no slope to tell its error by.
        var most = model.Integrators > 0 ? record.Times[^1] : LagOf(model) + record.Times[^1] / record.Times.Length;
        deviations[^1] = Math.Min(deviations[^1], most / ModelFit.Coverage);
        return ModelFit.RangesOf(model, deviations);
    }
}
