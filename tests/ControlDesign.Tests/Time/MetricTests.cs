using ControlDesign.Specs;
using Sqp;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Time;

public class MetricTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;
    private static readonly FeedbackLoop Lag = new(1 / S, 2);

    [Fact]
    public void AnExponentialHasItsIntegrals()
    {
        Assert.Equal(0.25, Value(Lag, MetricKind.Ise, Lag.S), 1e-10);
        Assert.Equal(0.5, Value(Lag, MetricKind.Iae, Lag.S), 1e-10);
        Assert.Equal(0.25, Value(Lag, MetricKind.Itae, Lag.S), 1e-9);
        Assert.Equal(1, Value(Lag, MetricKind.H2, Lag.T, horizon: 0.1), 1e-10);
        Assert.Equal((1 - Math.Exp(-2)) / 2, Value(Lag, MetricKind.Iae, Lag.S, horizon: 1), 1e-11);
        Assert.Equal(500_000 - 0.25, Value(Lag, MetricKind.Itae, Lag.T, horizon: 1000), 1e-7);
        Assert.Equal(Math.Sqrt(1.25), Value(Lag, MetricKind.H2, Tf.Stack(Lag.T, Lag.PS)), 1e-10);
    }

    [Fact]
    public void ADampedSineHasItsAbsoluteIntegral() =>
        Assert.Equal(1 / Math.Tanh(0.05 * Math.PI) / 1.01, Value(Lag, MetricKind.Iae, S / ((S + 0.1) * (S + 0.1) + 1)), 1e-8);

    [Fact]
    public void TheH2NormOfADelayedIntegratorLoopHasItsClosedForm()
    {
        var loop = new FeedbackLoop(Tf.Delay(0.8) / S, 1);
        Assert.Equal(Math.Sqrt(Math.Cos(0.8) / (2 * (1 - Math.Sin(0.8)))), Value(loop, MetricKind.H2, loop.PS), 1e-9);
    }

    [Fact]
    public void DiscreteIntegralsAreSumsTimesTheSampleTime()
    {
        var loop = new FeedbackLoop(1 / (Z - 1), 0.5, sampleTime: 0.1);
        Assert.Equal(0.2, Value(loop, MetricKind.Iae, loop.S), 1e-10);
        Assert.Equal(0.1875, Value(loop, MetricKind.Iae, loop.S, horizon: 0.3), 1e-14);
        Assert.Equal(0.01 * (1000 * 1001 / 2 - 2), Value(loop, MetricKind.Itae, loop.T, horizon: 100), 1e-8);
        Assert.Equal(Math.Sqrt(1.0 / 3), Value(loop, MetricKind.H2, loop.T), 1e-12);
    }

    [Fact]
    public void AMeasureThatIsAlwaysInfiniteIsRefused()
    {
        Assert.Contains(
            "horizon", Assert.Throws<InputException>(() => Value(Lag, MetricKind.Iae, Lag.T)).Message, StringComparison.Ordinal);
        Assert.Contains(
            "high frequency", Assert.Throws<InputException>(() => Value(Lag, MetricKind.H2, Lag.S)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AResponseThatGrowsHasAnInfiniteIntegral() => Assert.Equal(double.PositiveInfinity, Value(Lag, MetricKind.Ise, Lag.L));

    private static double Value(FeedbackLoop loop, MetricKind kind, Tf of, double? horizon = null) =>
        Math.Exp(TimeMetrics.LogOf(Model(loop, horizon), kind, of).Evaluate()[0].Value);
}
