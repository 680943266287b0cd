using System.Numerics;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tests.Tuning;

/// <summary>Parameters that may take only some values.</summary>
public sealed class ValueTests
{
    private static readonly Tf s = Tf.S;

    [Theory]
    [InlineData(PartSeries.E3, 1, new[] { 1, 2.2, 4.7, 10 })]
    [InlineData(PartSeries.E12, 2.5e-9, new[] { 2.7e-9, 3.3e-9, 3.9e-9, 4.7e-9, 5.6e-9, 6.8e-9, 8.2e-9, 1e-8 })]
    [InlineData(PartSeries.E48, 900, new double[] { 909, 953, 1000, 1050, 1100, 1150, 1210 })]
    [InlineData(PartSeries.E96, 4600, new double[] { 4640, 4750, 4870, 4990, 5110 })]
    [InlineData(PartSeries.E192, 9, new[] { 9.09, 9.2, 9.31 })]
    public void ASeriesHasTheStandardsValues(PartSeries series, double min, double[] values)
    {
        var allowed = AllowedValues.Of(new("r", 1, min, values[^1]) { Series = series })!;
        Assert.Equal(values, Enumerable.Range(0, (int)(allowed.Last - allowed.First + 1)).Select(k => allowed[allowed.First + k]));
    }

    [Fact]
    public void TheSearchFindsWhatTryingEveryPairDoes()
    {
        var random = new Random(11);
        double[] e12 = [1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];
        for (var trial = 0; trial < 6; trial++)
        {
            var (lag, peak) = (0.3 + 2 * random.NextDouble(), 1.3 + 0.5 * random.NextDouble());
            var (kp, ti) = (new Parameter("kp", 0.2, 0.1, 3) { Step = 0.1 }, new Parameter("ti", 5, 0.1, 9) { Series = PartSeries.E12 });
            var loop = new FeedbackLoop(Tf.Delay(0.5) / ((s + 1) * (lag * s + 1)), kp * (1 + 1 / (ti * s)));
            var result = new Design(loop).Require(Spec.MaxGain(loop.S, peak)).Maximize(kp / ti).Tune();
            var best = Enumerable.Range(1, 30)
                .SelectMany(_ => e12.Concat(e12.Select(value => value / 10)), (k, time) => (Gain: k / 10.0, time))
                .OrderByDescending(pair => pair.Gain / pair.time).First(pair => Meets(pair.Gain, pair.time));

            Assert.Equal(Status.Optimal, result.Status);
            Assert.Equal(best.Gain / best.time, result.Objective, 1e-12);
            Assert.True(Meets(result[kp], result[ti]));
            Assert.Contains(
                result.Warnings, warning => warning.StartsWith("Keeping to the allowed values costs", StringComparison.Ordinal));

            // 1 + L starts at -90°, and a stable loop's ends at 0 without a whole turn.
            bool Meets(double gain, double time)
            {
                var curve = Enumerable.Range(0, 2000).Select(k => new Complex(0, 0.01 * Math.Pow(1e4, k / 2000.0)))
                    .Select(v => 1 + gain * (1 + 1 / (time * v)) * Complex.Exp(-0.5 * v) / ((v + 1) * (lag * v + 1))).ToArray();
                return curve.Min(Complex.Abs) * peak >= 1 && curve.Zip(curve[1..], (a, b) => (b / a).Phase).Sum() > 0;
            }
        }
    }

    [Fact]
    public void ATolerancesWorstCaseDecidesTheValue()
    {
        // |S| peaks at 1/(1 - k) for this plant, so k·1.1 may be 0.5 at most: 0.47 is too much, and 0.39 is the next.
        var k = new Parameter("k", 0.1) { Series = PartSeries.E12 };
        var loop = new FeedbackLoop((1 - s) / (1 + s), k * RangedValue.Uncertain("share", 0.9, 1.1));
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2)).Maximize(k).Tune();
        Assert.Equal((Status.Optimal, 0.39), (result.Status, result[k]));
    }

    [Fact]
    public void SpecsThatOnlyOtherValuesMeetAreNotMet()
    {
        var k = new Parameter("k", 3) { Series = PartSeries.E3 };
        var loop = new FeedbackLoop(1 / (s + 1), k);
        var design = new Design(loop).Require(Spec.MaxGain(loop.C, 4), Spec.MinGain(loop.C, 2.5)).Maximize(k);
        var result = design.Tune();

        Assert.Equal((Status.Infeasible, 4.7), (result.Status, result[k]));
        Assert.Contains(result.Warnings, warning => warning.StartsWith("The specs can be met with k = 4", StringComparison.Ordinal));
        Assert.Contains("k is not in the series E3, and is checked as given.", design.Check().Warnings);
    }
}
