using System.Numerics;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tests.Measurements;

public class FitTests
{
    private static readonly Tf S = Tf.S;

    // Step responses in closed form, each with a gain of 2 and a delay of 3.
    private static readonly Dictionary<string, (Func<double, double> Step, string Formula, double[] Values)> Plants = new()
    {
        ["lag"] = (t => 1 - Math.Exp(-t / 10), "k*exp(-delay*s)/(tau*s + 1)", [10]),
        ["two lags"] =
            (t => 1 - (12 * Math.Exp(-t / 12) - 4 * Math.Exp(-t / 4)) / 8, "k*exp(-delay*s)/((tau1*s + 1)*(tau2*s + 1))", [12, 4]),
        ["resonant"] = (t => 1 - Math.Exp(-0.14 * t) * Math.Sin(0.48 * t + Math.Acos(0.28)) / 0.96,
            "k*exp(-delay*s)/((s/wn)^2 + 2*zeta*s/wn + 1)", [0.5, 0.28]),
        ["integrating"] = (t => t, "k*exp(-delay*s)/s", []),
        ["inverse"] = (t => 1 - (22 * Math.Exp(-t / 12) - 13 * Math.Exp(-t / 3)) / 9,
            "k*(1 - tz*s)*exp(-delay*s)/((tau1*s + 1)*(tau2*s + 1))", [12, 3, 10]),
    };

    public static TheoryData<string> Kinds => [.. Plants.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ATestGivesItsOwnFormWithTheTruthInsideNarrowRanges(string kind)
    {
        var (step, formula, values) = Plants[kind];
        var fit = ModelFit.OfTest(Record(step, 150, noise: 0.01, drift: 0.1, (20, 1), (70, -1.5), (100, 0.5)));

        Assert.Equal((formula, null), (fit.Formula, fit.Fault));
        Assert.Contains("drifts", fit.Warnings[^1]);
        Assert.All(fit.Uncertain.Values.Zip([2, .. values, 3]), pair => Assert.InRange(pair.Second, pair.First.Min, pair.First.Max));
        Assert.InRange(fit.Uncertain["k"].Max / fit.Uncertain["k"].Min, 1, 1.15);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.002)]
    [InlineData(0.02)]
    [InlineData(0.1)]
    public void ATestCutShortIsRefusedAndNotTakenForAnIntegrator(double noise) =>
        Assert.All([22, 24.5, 26, 29], (double length) =>
            Refused("show the gain", () => ModelFit.OfTest(Record(Plants["lag"].Step, length, noise, 0, (20, 1)))));

    [Fact]
    public void ATestThatShowsNothingIsRefused()
    {
        Refused("input never moves", () => ModelFit.OfTest(Record(Plants["lag"].Step, 100, 0.02, 0)));
        Refused("does not follow the input", () => ModelFit.OfTest(Record(_ => 0, 100, 0.02, 0.1, (20, 1))));
        Refused("from 1 to 3", () => ModelFit.OfTest(Record(Plants["lag"].Step, 100, 0.02, 0, (20, 1)), 4));
    }

    [Fact]
    public void SpikesAndANoisyInputDoNotUpsetAFit()
    {
        var (clean, random) = (Record(Plants["lag"].Step, 100, 0.01, 0, (20, 1)), new Random(3));
        var fit = ModelFit.OfTest(new(
            clean.Seconds,
            [.. clean.Inputs.Select((input, i) => input + (i == 0 ? 0.06 : 0.02 * Gaussian(random)))],
            [.. clean.Outputs.Select((output, i) => i % 150 == 40 ? 0 : output)]));

        Assert.Equal((1, "3 of the readings are lone spikes, and were left out."), (fit.Order, fit.Warnings[0]));
        Assert.Equal(2, fit.Uncertain["k"].Nominal, 0.03);
    }

    [Fact]
    public void AnOrderIsObeyedAndAPoorFitMakesNoPlant()
    {
        var test = Record(t => 1 - Math.Exp(-0.01 * t) * Math.Cos(0.3 * t), 300, 0.01, 0, (20, 1));
        Assert.Equal((3, null), (ModelFit.OfTest(test, 3).Order, ModelFit.OfTest(test).Fault));
        Refused("too poor", () => ModelFit.OfTest(test, 1).ToPlant());
    }

    [Theory]
    [InlineData(1, 0.01)]
    [InlineData(4, 0.01)]
    [InlineData(14, 0)]
    public void AResonantTableGivesItsOrderItsDelayAndItsResponseBetweenRows(int modes, double noise)
    {
        Complex Truth(Complex s) => Complex.Exp(-0.002 * s)
            * (1 / (s * s) + Enumerable.Range(0, modes).Select(i => 20 * Math.Pow(1.3, i)).Aggregate(Complex.Zero, (sum, w) =>
                sum + 0.5 / (s * s + 0.04 * w * s + w * w)));

        var fit = ModelFit.OfResponse(Table(Truth, 1, 1000, 400, noise));

        Assert.Equal(2 + 2 * modes, fit.Order);
        Assert.Equal(0.002, fit.Uncertain.TryGetValue("delay", out var delay) ? delay.Nominal : fit.Constants["delay"], 2e-5);
        var written = DesignFile.Parse($"[plant]\ntf = \"{fit.NominalFormula}\"\n[controller]\ntf = \"1\"").Design.Diagram.Plants[0];
        Assert.All([written, fit.ToPlant()], plant => Assert.All([1.5, 19.9, 26.1, 333], (double w) =>
            Assert.Equal(0, (plant.FrequencyResponse([w])[0][0, 0] / Truth(new(0, w)) - 1).Magnitude, 1e-3 + 2 * noise)));
    }

    [Fact]
    public void NoisyFirstRowsAreNotFitted()
    {
        var fit = DataFile.Load(Repository.PathOf("tests/Cases/verdicts/check/noisy-first-rows.csv")).Fit();
        Assert.Equal((4, "The first 5 rows are noise, and the fit leaves them out."), (fit.Order, fit.Warnings[0]));
        Assert.Equal(120_000, fit.Constants["k"], 1.0);
    }

    [Fact]
    public void AnUnstablePlantKeepsItsPole() =>
        Assert.Equal("-2/((1 - 1*s)*(0.2*s + 1))", ModelFit.OfResponse(Table(s => 2 / ((s - 1) * (0.2 * s + 1)), 0.01, 100, 60, 0), null, 1)
            .NominalFormula);

    [Theory]
    [InlineData(null)]
    [InlineData(0.05)]
    public void TimeAndPoleSpecsOnATableAgreeWithItsModelAndAreSampled(double? sampleTime)
    {
        DesignResult Check(Plant plant)
        {
            var loop = new FeedbackLoop(plant, 1 + (sampleTime is { } period ? period * Tf.Z / (Tf.Z - 1) : 1 / S), null, sampleTime);
            return new Design(loop)
                .Require(Spec.Step(loop.T, overshootPercent: 50), Spec.Step(loop.T, riseTime: 0.1), Spec.Poles(decay: 0.1)).Check();
        }

        var (exact, measured) = (Check(2 / ((3 * S + 1) * (0.5 * S + 1))),
            Check(Plant.FromData(Table(s => 2 / ((3 * s + 1) * (0.5 * s + 1)), 0.01, 100, 200, 0.01))));

        Assert.Equal([(true, Evidence.Sampled), (false, Evidence.Sampled), (true, Evidence.Sampled)], measured.Specs.Select(spec =>
            (spec.Satisfied, spec.Evidence)));
        Assert.All(exact.Specs, (spec, i) => Assert.Equal(1, measured.Specs[i].Limits[0].Value / spec.Limits[0].Value, 0.01));
        Assert.Contains(measured.Warnings, warning => warning.Contains("fit of order 2", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(0.01, 30, 0.25, "too poor")]
    [InlineData(0.01, 1.5, 0, "higher frequency")]
    [InlineData(0.25, 30, 0, "lower frequency")]
    public void AFitThatTheTableDoesNotBearOutNeverGivesASuccess(double low, double high, double noise, string reason)
    {
        var gain = new Parameter("k", 0.5, 0.4, 0.5);
        var loop = new FeedbackLoop(Plant.FromData(Table(s => Complex.Exp(-0.2 * s) / (s + 1), low, high, 100, noise)), gain * (1 + 1 / S));

        var (result, tuned) = (new Design(loop).Require(Spec.Step(loop.T, max: 5), Spec.Poles(decay: 0.01)).Check(), new Design(loop)
            .Minimize(Metric.Iae(loop.S)).Tune());

        Assert.All(result.Specs, spec => Assert.Equal((false, Evidence.Undecided), (spec.Satisfied, spec.Evidence)));
        Assert.Contains(reason, result.Message);
        Assert.Equal((Status.Feasible, double.NaN), (tuned.Status, tuned.Objective));
    }

    [Fact]
    public void FrequencySpecsStayOnTheDataAndMakeNoFit()
    {
        // Three rows have no fit, so asking for one would throw.
        var loop = new FeedbackLoop(Plant.FromData(Table(s => 1 / (s + 1), 0.01, 100, 3, 0)), 1);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2)).Check();
        Assert.Equal((Status.Feasible, null, null), (result.Status, result.Analysis[0].Step, result.Analysis[0].Poles));
    }

    [Fact]
    public void AMeasuredBlockOfADiagramHasAStepResponse()
    {
        var (r, u, y) = (Tf.Signal("r"), Tf.Signal("u"), Tf.Signal("y"));
        var plant = Plant.FromData(Table(s => 1 / (s + 1), 0.01, 100, 40, 0)).Wired([u], [y]);
        var spec =
            Design.Of(new Diagram([r], [plant], [(u, (1 + 1 / S) * (r - y))])).Require(Spec.Step(r.To(y), riseTime: 3)).Check().Specs[0];
        Assert.Equal(
            (true, Evidence.Sampled, Math.Round(Math.Log(9), 4)), (spec.Satisfied, spec.Evidence, Math.Round(spec.Limits[0].Value, 4)));
    }

    private static void Refused(string reason, Func<object> act) => Assert.Contains(reason, Assert.Throws<InputException>(act).Message);

    private static double Gaussian(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    private static MeasuredResponse Table(Func<Complex, Complex> plant, double low, double high, int rows, double noise)
    {
        var random = new Random(1);
        double[] frequencies = [.. Enumerable.Range(0, rows).Select(i => low * Math.Pow(high / low, i / (rows - 1.0)))];
        return new(frequencies, Array.ConvertAll(frequencies, w =>
            plant(new(0, w)) * Complex.Exp(noise * new Complex(Gaussian(random), Gaussian(random)))));
    }

    // Uneven times, each move's repeated, with noise and drift as shares of the output's range.
    private static RecordedTest Record(
        Func<double, double> step, double length, double noise, double drift, params (double Time, double Size)[] moves)
    {
        var random = new Random(2);
        double[] times = [.. Enumerable.Range(0, 400).Select(i => (i + random.NextDouble()) * length / 400)
            .Concat(moves.SelectMany(move => new[] { move.Time, move.Time })).Order()];
        var clean = Array.ConvertAll(times, t => moves.Sum(move => t > move.Time + 3 ? 2 * move.Size * step(t - move.Time - 3) : 0));
        var range = clean.Max() > clean.Min() ? clean.Max() - clean.Min() : 1;
        return new(
            times,
            Array.ConvertAll(times, t => 40 + moves.Sum(move => t >= move.Time ? move.Size : 0)),
            [.. clean.Select((y, i) => 20 + y + range * (drift * times[i] / length + noise * Gaussian(random)))]);
    }
}
