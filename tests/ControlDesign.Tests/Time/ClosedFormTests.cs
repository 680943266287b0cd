using ControlDesign.Specs;
using ControlDesign.Time;
using MathNet.Numerics;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Time;

public class ClosedFormTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e4)]
    public void ASecondOrderLoopIsExactAtAnyTimeScale(double unit)
    {
        var loop = new FeedbackLoop(1 / (unit * S * (unit * S + 0.6)), 1);
        var (trace, damped) = (TraceOf(loop, loop.T), Math.Sqrt(0.91));
        AssertFollows(trace, t => 1 - Math.Exp(-0.3 * t / unit) * Math.Sin(damped * t / unit + Math.Acos(0.3)) / damped, 100 * unit);
        Assert.Equal(
            100 * Math.Exp(-0.3 * Math.PI / damped), new Landmarks(trace, double.PositiveInfinity).Figures().OvershootPercent, 1e-7);
    }

    [Fact]
    public void ALoopWithRatesNineDecadesApartTakesFewPieces()
    {
        var loop = new FeedbackLoop(0.5 / (1e-6 * S + 1) + 0.5 / (1e3 * S + 1), 0);
        var trace = TraceOf(loop, loop.P);
        AssertFollows(trace, t => 1 - (Math.Exp(-1e6 * t) + Math.Exp(-1e-3 * t)) / 2, 1e4);
        Assert.InRange(trace.Count, 1, 200);
    }

    [Fact]
    public void ALongChainOfLagsIsAGammaDistribution()
    {
        var loop = new FeedbackLoop(1 / (S + 1).Pow(60), 0);
        AssertFollows(TraceOf(loop, loop.PS), t => SpecialFunctions.GammaLowerRegularized(60, t), 150);
    }

    [Theory]
    [InlineData(1, 0.9)]
    [InlineData(1e-4, 1)]
    public void ADelayedIntegratorFollowsItsSeries(double delay, double gain)
    {
        var loop = new FeedbackLoop(Tf.Delay(delay) / S, gain);
        AssertFollows(TraceOf(loop, loop.T), Series, 9);
        Assert.InRange(TraceOf(loop, loop.T).Count, 1, 400);

        double Series(double t) => Enumerable.Range(1, 70).Where(k => t > k * delay)
            .Sum(k => -Math.Pow(-gain * (t - k * delay), k) / SpecialFunctions.Factorial(k));
    }

    [Fact]
    public void ANeutralLoopJumpsAtEveryDelay()
    {
        var loop = new FeedbackLoop(Tf.Delay(0.3), 0.8);
        AssertFollows(TraceOf(loop, loop.S), t => (1 - Math.Pow(-0.8, Math.Floor(t / 0.3) + 1)) / 1.8, 40);
    }

    [Fact]
    public void TwoDelaysWithNoCommonMeasureJumpAtEverySumOfThem()
    {
        var loop = new FeedbackLoop(0.3 * Tf.Delay(1) + 0.4 * Tf.Delay(Math.Sqrt(2)), 1);
        AssertFollows(TraceOf(loop, loop.S, 12), Recursion, 12);

        static double Recursion(double t) => t < 0 ? 0 : 1 - 0.3 * Recursion(t - 1) - 0.4 * Recursion(t - Math.Sqrt(2));
    }

    [Fact]
    public void AnUnstablePoleSeenAfterTwoDelaysIsOnePole()
    {
        var two = new FeedbackLoop(Tf.Matrix([Tf.Delay(0.05) / (S - 1)], [Tf.Delay(0.12) / (S - 1)]), Tf.Matrix([2, 1]));
        var one = new FeedbackLoop(1 / (S - 1), 2 * Tf.Delay(0.05) + Tf.Delay(0.12));
        var expected = TraceOf(one, one.Si, 100);
        AssertFollows(TraceOf(two, two.Si, 100), t => expected.At(t).Value, 100);
        Assert.Equal(-0.5, expected.At(100).Value, 1e-9);
    }

    [Fact]
    public void AWeightsIntegratorCancelsAgainstTheSensitivity()
    {
        var loop = new FeedbackLoop(1 / S, 2);
        AssertFollows(TraceOf(loop, loop.S / S), t => (1 - Math.Exp(-2 * t)) / 2, 100);
    }

    [Fact]
    public void AHeldPlantWithAFractionalDelayMatchesItsContinuousStepAtTheSamples()
    {
        var loop = new FeedbackLoop(Tf.Delay(0.237) * (S + 3) / ((S + 1) * (S + 1)), 0, sampleTime: 0.1);
        var trace = TraceOf(loop, loop.P);
        for (var k = 0; k < 100; k++)
        {
            var t = Math.Max(0, 0.1 * k - 0.237);
            Assert.Equal(3 - (3 + 2 * t) * Math.Exp(-t), trace.At(0.1 * k).Value, 1e-12);
        }
    }

    [Fact]
    public void FastSamplingLosesNoDigits()
    {
        var loop = new FeedbackLoop(1 / (S + 1).Pow(4), 0, sampleTime: 1e-5);
        Assert.Equal(SpecialFunctions.GammaLowerRegularized(4, 2), TraceOf(loop, loop.P, 2).At(2).Value, 1e-11);
    }

    [Fact]
    public void ALongMovingAverageIsARamp()
    {
        var loop = new FeedbackLoop(
            1 / Z, Enumerable.Range(0, 50).Select(k => 0.02 * Z.Pow(-k)).Aggregate((sum, tap) => sum + tap), sampleTime: 1);
        AssertFollows(TraceOf(loop, loop.L), t => Math.Min(1, 0.02 * Math.Floor(t)), 80, 1e-13);
    }

    [Fact]
    public void DiffusionIsAnErrorFunction()
    {
        var loop = new FeedbackLoop(Tf.Exp(-Tf.Sqrt(S)), 0);
        AssertFollows(TraceOf(loop, loop.P, 50), t => SpecialFunctions.Erfc(0.5 / Math.Sqrt(t)), 50, 1e-7);
    }

    [Fact]
    public void AHalfIntegratorInALoopIsAScaledErrorFunction()
    {
        var loop = new FeedbackLoop(1 / Tf.Sqrt(S), 1);
        AssertFollows(TraceOf(loop, loop.S, 20), t => Math.Exp(t) * SpecialFunctions.Erfc(Math.Sqrt(t)), 20, 1e-6);
    }

    [Fact]
    public void ANegativeFinalValueHasTheFiguresOfItsMirrorImage()
    {
        var loop = new FeedbackLoop((1 - S) / (S * S + 2 * S), 1);
        var (up, down) = (StepAnalysis.Of(Model(loop), loop.T).Figures, StepAnalysis.Of(Model(loop), -3 * loop.T).Figures);
        Assert.Equal(-3, down.FinalValue, 1e-12);
        Assert.Equal(28.01871, down.UndershootPercent, 1e-5);
        Assert.Equal(up.OvershootPercent, down.OvershootPercent, 1e-8);
        Assert.Equal(up.RiseTime, down.RiseTime, 1e-8);
        Assert.Equal(up.SettlingTime, down.SettlingTime, 1e-8);
    }
}
