using System.Numerics;
using ControlDesign.Specs;
using ControlDesign.Stability;
using ControlDesign.Tests.Support;
using SemiInfinite;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Verdicts;

/// <summary>What a verdict says when it is not a plain proof, and that nothing unknown reads as a success.</summary>
public class ReasonTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    [Fact]
    public void APoleOnTheAxisIsPlacedAndExplained()
    {
        AssertUndecided(Analyse(S / (S + 1).Pow(2), 1 + 1 / S), "s = 0", "the controller's integrator cancels the plant's zero");
        AssertUndecided(Analyse(1 / (S + 1).Pow(3), 8), "s = ±1.73205j", "passes through -1");
        AssertUndecided(Analyse(0.5 / (Z - 0.5), 3, 1), "z = -1", "unit circle");
        AssertUndecided(Analyse(1 / (S - 0.3), 0.1 * 3), "s = 0", "passes through -1");
        AssertUndecided(Analyse(1 / (S * S + Math.Tau * Math.Tau), 0.1, 1), "z = 1", "cannot move");
    }

    [Fact]
    public void AnUnstablePoleIsPlacedHoweverFaint()
    {
        Assert.Equal("it has a pole at s = 0.5", Analyse(1 / (S - 1), 0.5).StabilityReason);
        Assert.False(Analyse(1 / (S + 1) + 1e-14 / (S - 1), 1).Stable);
        Assert.False(Analyse(Tf.Delay(1) * (1 / (S + 1) + 1e-14 / (S - 1)), 0.5, 0.1).Stable);
    }

    [Fact]
    public void APoleTwentyDecadesSlowerThanTheFastestIsStillResolved()
    {
        var plant = 1 / ((1e6 * S + 1) * (1e-7 * S + 1));

        Assert.Equal((true, Evidence.Proved), Summary(Analyse(plant, 1 + 1e-13 / S)));
        Assert.False(Analyse(plant, 1 - 1e-13 / S).Stable);
    }

    [Theory]
    [InlineData(7.9, true)]
    [InlineData(8, null)]
    [InlineData(8.1, false)]
    public void EachMethodReachesTheVerdictOnItsOwn(double gain, bool? isStable)
    {
        var loop = ModelOf(new(1 / (S + 1).Pow(3), gain));
        Connection[] blocks =
        [
            new(Blocks.Of("the controller", gain, _ => 0, null), [0], [1], Subtracts: true), new(Blocks.Of(loop.Plant, null), [1], [0]),
        ];

        Assert.All(
            [RootCount.Of(new(blocks, null), 1000).Verdict, EigenvalueTest.Of(loop.Poles, null)!],
            verdict => Assert.Equal(isStable, verdict.Evidence == Evidence.Undecided ? null : verdict.Holds));
    }

    [Fact]
    public void ACountThatRunsOutOfBudgetIsUndecided()
    {
        Connection[] blocks = [new(Blocks.Of("the loop", Tf.Delay(1) / S, _ => 0, null), [0], [0], Subtracts: true)];

        Assert.Equal(Evidence.Proved, RootCount.Of(new(blocks, null), 1000).Verdict.Evidence);
        Assert.Equal(Evidence.Undecided, RootCount.Of(new(blocks, null), 1).Verdict.Evidence);
    }

    [Fact]
    public void DelaysWithACommonUnitTurnTogether()
    {
        // 1 + 1.2x + 0.5x² has both roots outside the unit disk, but with unrelated delays the two terms can outweigh the 1.
        Assert.Equal((true, Evidence.Proved), Summary(Analyse(1.2 * Tf.Delay(1) + 0.5 * Tf.Delay(2), 1)));
        Assert.False(Analyse(1.2 * Tf.Delay(1) + 0.5 * Tf.Delay(Math.PI), 1).Stable);
    }

    [Fact]
    public void WhatAnIrrationalFormulaOrATableLeavesOpenIsNamed()
    {
        var frequencies = BruteForce.Grid(0.01, 100, 60, []);
        var table = Plant.FromData(new(frequencies, [.. frequencies.Select(w => 1 / (new Complex(0, w) * new Complex(1, w)))]));

        Assert.Equal((true, Evidence.Proved), Summary(Analyse(Tf.Tanh(Tf.Sqrt(S)) / Tf.Sqrt(S), 2 + 1 / S)));
        Assert.Equal((false, Evidence.Proved), Summary(Analyse(1 / (S.Pow(1.5) - 1), 0.5)));
        AssertAssumes(Analyse(Tf.Log(S + 2) / (S + 1).Pow(2), 1), "keeps its course");
        AssertAssumes(Analyse(table, 1), "as 1/s", "below 1 above it");
        AssertAssumes(Analyse(table, 1, 0.1), "aliases");
        AssertUndecided(Analyse(table, 1e5), "measure to a higher frequency");
        AssertUndecided(Analyse(1 / Tf.Sqrt(S - 1) / (S + 1), 1), "branch cut");
    }

    [Fact]
    public void AGainMarginThatATableEndsTooSoonToShowIsUndecided()
    {
        var frequencies = BruteForce.Grid(0.01, 1, 60, []);
        var table = Plant.FromData(new(frequencies, [.. frequencies.Select(w => 1 / (new Complex(0, w) * new Complex(1, w)))]));

        var specs = new Design(new(table, 1)).Require(Spec.Margins(gain: 1.2), Spec.Margins(gain: 2)).Check().Specs;

        Assert.Equal([(true, Evidence.Sampled), (false, Evidence.Undecided)], specs.Select(spec => (spec.Satisfied, spec.Evidence)));
    }

    [Fact]
    public void AStepResponseThatWasCutOffIsNotMet()
    {
        DesignResult Check(double period)
        {
            var loop = new FeedbackLoop(1 / (600 * S + 1).Pow(2), 1 + 1e-3 * period * Z / (Z - 1), sampleTime: period);
            return new Design(loop).WithHorizon(3000).Require(Spec.Step(loop.PS, max: 0.1)).Check();
        }

        var (whole, cut) = (Check(0.1), Check(5e-5));

        AssertClose(0.436, whole.Specs[0].Tightest.Value, 2e-3);
        Assert.Equal((false, Evidence.Undecided, double.NaN), (cut.IsMet, cut.Specs[0].Evidence, cut.Specs[0].Tightest.Value));
        Assert.Contains("sample more slowly", cut.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TuningCannotSettleByPassingThroughTheBandAtTheHorizon()
    {
        var gain = new Parameter("k", 0.3, 0.01, 10);
        var loop = new FeedbackLoop(1 / (S * (S + 1)), gain);

        var result = new Design(loop).WithHorizon(6).Require(Spec.Step(loop.T, settlingTime: 6, settlingBandPercent: 10)).Maximize(gain)
            .Tune();

        var (k, times) = (result[gain], Enumerable.Range(600, 4000).Select(i => i / 100.0));
        var frequency = Math.Sqrt(k - 0.25);
        Assert.True(result.IsMet);
        Assert.InRange(
            times.Max(t => Math.Exp(-t / 2) * Math.Abs(Math.Cos(frequency * t) + Math.Sin(frequency * t) / 2 / frequency)), 0, 0.1 + 1e-6);
    }

    [Fact]
    public void AConstraintInSmallUnitsIsHeldToItsOwnSize()
    {
        var k = new Parameter("k", 1);
        var design = new Design(new(1 / (S + 1), k)).Require(Spec.Constraint(k <= 1e-9));

        Assert.False(design.StartingFrom(new Dictionary<string, double> { ["k"] = 2e-9 }).Check().IsMet);
        Assert.InRange(design.Maximize(k).Tune()[k], 0.999e-9, 1.000001e-9);
    }

    [Fact]
    public void TheErrorBoundBehindADelayHoldsAndIsSmall()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 30; trial++)
        {
            var (k, time) = (random.LogUniform(0.1, 1.3), random.Unit());
            var loop = new FeedbackLoop(k * Tf.Delay(time) / (time * S), 1);
            var response = StepAnalysis.AddTo(ModelOf(loop).Simulation, loop.T);
            var error = Enumerable.Range(0, 90).Select(i => i / 10.3).Max(t => Math.Abs(response.Trace.At(t * time).Value - Series(k, t)));

            Assert.InRange(error, 0, response.ErrorBound.InTail + 1e-13);
            Assert.InRange(response.ErrorBound.InTail, 0, 5e-7);
        }

        static double Series(double k, double t) => Enumerable.Range(1, (int)t)
            .Sum(n => -Math.Pow(-k * (t - n), n) / Enumerable.Range(1, n).Aggregate(1.0, (factorial, i) => factorial * i));
    }

    private static (bool, Evidence) Summary(LoopAnalysis analysis) => (analysis.Stable, analysis.StabilityEvidence);

    private static void AssertUndecided(LoopAnalysis analysis, params string[] words) =>
        AssertSays(analysis, (false, Evidence.Undecided), words);

    private static void AssertAssumes(LoopAnalysis analysis, params string[] words) =>
        AssertSays(analysis, (true, Evidence.Sampled), words);

    private static void AssertSays(LoopAnalysis analysis, (bool, Evidence) verdict, string[] words)
    {
        Assert.Equal(verdict, Summary(analysis));
        Assert.All(words, word => Assert.Contains(word, analysis.StabilityReason, StringComparison.Ordinal));
    }
}
