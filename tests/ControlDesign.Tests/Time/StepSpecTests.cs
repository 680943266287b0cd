using ControlDesign.Figures;
using Sqp;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Time;

public class StepSpecTests
{
    private static readonly Tf S = Tf.S;
    private static readonly Parameter K = new("k", 0.3, min: 0.001);
    private static readonly FeedbackLoop Servo = new(1 / (S * (S + 1)), K), Lag = new(1 / S, K);

    [Fact]
    public void TheLargestGainWithAnOvershootLimitHasTheTextbookDamping()
    {
        var result = new Design(Servo).Require(Spec.Step(Servo.T, overshootPercent: 5)).Maximize(K).Tune();
        var damping = -Math.Log(0.05) / double.Hypot(Math.PI, Math.Log(0.05));
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(0.25 / (damping * damping), result[K], 1e-7);
        Assert.Equal(SemiInfinite.Evidence.Proved, result.Specs[0].Evidence);
    }

    [Fact]
    public void RiseAndSettlingTimesSetTheLeastGainOfALag()
    {
        Assert.Equal(Math.Log(9) / 2, Least(Spec.Step(Lag.T, riseTime: 2)), 1e-7);
        Assert.Equal(Math.Log(20) / 2, Least(Spec.Step(-Lag.T, settlingTime: 2, settlingBandPercent: 5)), 1e-6);
        Assert.Equal(Math.Log(2) / 0.1, Least(Spec.Step(Lag.T, min: StepBound.Mask((0, 0), (0.1, 0), (0.1, 0.5), (3, 0.9)))), 1e-6);
        Assert.Equal(Math.Log(10) / 3, Least(Spec.Step(Lag.S, max: 0.1, window: (3, 5))), 1e-6);

        static double Least(Spec spec) => new Design(Lag).Require(spec).Minimize(K).Tune()[K];
    }

    [Fact]
    public void ASettlingTimeCanBeTheObjective()
    {
        var settling = new Parameter("ts", 30, min: 0);
        var result = new Design(Lag).Require(Spec.Step(Lag.T, settlingTime: settling), Spec.Step(Lag.CS, max: 4)).Minimize(settling).Tune();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(Math.Log(50) / 4, result[settling], 1e-6);
    }

    [Fact]
    public void LimitsThatAreTunedHaveDerivatives()
    {
        var limit = new Parameter("g", 3);
        var model = Model(Servo, 30, limit);
        var decay = limit * Expression.Exp(-StepBound.Time / limit);
        var spec = Spec.Step(Servo.T, max: decay, overshootPercent: limit, settlingTime: limit, riseTime: 2 * limit);
        Assert.All(spec.Compile(model).ToArray(), compiled => AssertGradient(model, compiled.Constraint, 1.7));
    }

    [Fact]
    public void ARiseThatTheHorizonCutsShortIsNotMet() =>
        Assert.False(new Design(Lag).WithHorizon(5).Require(Spec.Step(Lag.T, riseTime: 100)).Check().Specs[0].Satisfied);

    [Fact]
    public void TheFigureShadesEachForbiddenSide()
    {
        var figure = Assert.Single(Spec.Step(-2 * Servo.T, max: 1, overshootPercent: 10).Draw(Model(Servo, 20)));
        Assert.Equal(
            [(RegionSide.Above, 1), (RegionSide.Below, -2.2)],
            figure.Forbidden.Select(region => (region.Side, Math.Round(region.Y[0], 9))));
        Assert.Equal(20, Assert.Single(figure.Curves).X[^1]);
    }

    [Fact]
    public void AnUnstableLoopIsDrawnUntilItRunsAway()
    {
        var loop = new FeedbackLoop(1 / (S - 1), 0.5);
        Assert.InRange(Assert.Single(Assert.Single(Spec.Step(loop.T, max: 2).Draw(Model(loop))).Curves).Y[^1], 10, 1e4);
    }

    [Fact]
    public void SpecsThatMakeNoSenseAreRefusedWithTheReason()
    {
        var measured = new FeedbackLoop(Plant.FromData(new([1, 2], [1, 0.5])), 1);
        var digital = new FeedbackLoop(1 / S, 1, sampleTime: 0.1);
        Refused("no limit", () => Spec.Step(Lag.T));
        Refused("0 or more", () => Spec.Step(Lag.T, overshootPercent: -1));
        Refused("above max", () => Spec.Step(Lag.T, max: 1, min: 2));
        Refused("window", () => Spec.Step(Lag.T, max: 1, window: (2, 1)));
        Refused("rise from 0", () => StepBound.Mask((2, 1), (1, 1)));
        Refused("single response", () => Spec.Step(Tf.Stack(Lag.S, Lag.T), max: 1));
        Refused("ends at 0", () => Spec.Step(Lag.S, overshootPercent: 5).Compile(Model(Lag)));
        Refused("after the horizon", () => Spec.Step(Lag.T, settlingTime: 9).Compile(Model(Lag, 5)));
        Refused("improper", () => Spec.Step(S * Lag.S, max: 1).Compile(Model(Lag)));
        Refused("measured", () => Spec.Step(measured.T, max: 1).Compile(Model(measured)));
        Refused("irrational", () => Spec.Step(digital.T / Tf.Sqrt(S + 1), max: 1).Compile(Model(digital)));
        Refused("no sample", () => Spec.Step(digital.T, max: 1, window: (0.11, 0.19)).Compile(Model(digital)));

        static void Refused(string reason, Func<object> act) =>
            Assert.Contains(reason, Assert.Throws<InputException>(act).Message, StringComparison.Ordinal);
    }
}
