using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Requests;

/// <summary>Crossovers, margins and step figures as objectives.</summary>
public class FigureObjectiveTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;
    private static readonly Parameter K = new("k", 0.3, 0.01, 100);

    // Its crossover is k, its phase margin 90° - k/10 rad, and its gain margin 5π/k.
    private static readonly FeedbackLoop Delayed = new(Tf.Delay(0.1) / S, K);

    // Its natural frequency is √k, and its damping 1/√k.
    private static readonly FeedbackLoop Servo = new(1 / (S * (S + 2)), K);

    [Fact]
    public void FrequencyFiguresReachTheirClosedForms()
    {
        var design = new Design(Delayed);

        AssertOptimum(design.Require(Spec.Margins(phaseDegrees: 60)).Maximize(Metric.Crossover(Delayed.L)), Math.PI / 0.6);
        AssertOptimum(design.Require(Spec.Crossover(2)).Maximize(Metric.PhaseMargin(Delayed.L)), 90 - double.RadiansToDegrees(0.2));
        AssertOptimum(design.Require(Spec.Crossover(2)).Maximize(Metric.GainMargin(Delayed.L)), 2.5 * Math.PI);
        AssertOptimum(design.Require(Spec.Constraint(K >= 1.5)).Minimize(Metric.Crossover(Delayed.L)), 1.5);
        AssertOptimum(new Design(Servo).Require(Spec.Constraint(K <= 2)).Maximize(Metric.Bandwidth(Servo.T)), Math.Sqrt(2));
    }

    [Fact]
    public void StepFiguresReachTheirClosedForms()
    {
        var lag = new FeedbackLoop(1 / S, K);

        AssertOptimum(new Design(Servo).Require(Spec.Constraint(K >= 2)).Minimize(Metric.Overshoot(Servo.T)), 100 * Math.Exp(-Math.PI));
        AssertOptimum(new Design(lag).Require(Spec.MaxGain(lag.CS, 4)).Minimize(Metric.RiseTime(lag.T)), Math.Log(9) / 4);
        AssertOptimum(new Design(lag).Require(Spec.MaxGain(lag.CS, 4)).Minimize(Metric.SettlingTime(lag.T)), Math.Log(50) / 4);
    }

    [Fact]
    public void ASampledResponseSettlesAtAWholeSample()
    {
        var loop = new FeedbackLoop(1 / (Z - 1), K, null, 1);

        // The error is (1 - k)ⁿ, which for k = 0.5 is first under 2% at n = 6.
        AssertOptimum(new Design(loop).Require(Spec.Constraint(K <= 0.5)).Minimize(Metric.SettlingTime(loop.T)), 6);
    }

    [Fact]
    public void ACheckMeasuresFiguresBesideNormsOnTheWorstPlant()
    {
        var loop = new FeedbackLoop([1 / S, 2 / S], K);

        var result = new Design(loop).Maximize(Metric.Crossover(loop.L) - Metric.Peak(loop.CS)).Check();
        var both = new Design(loop).Minimize(Metric.SettlingTime(loop.T) + Metric.Peak(loop.CS)).Check();

        Assert.Equal((Status.Feasible, 0), (result.Status, result.Specs.Count));
        Assert.Equal(0, result.Objective, 1e-5);
        AssertClose(Math.Log(50) / 0.3 + 0.3, both.Objective, 1e-4);
    }

    [Fact]
    public void AnObjectiveThatMakesNoSenseIsRefused()
    {
        var design = new Design(Servo);

        Assert.Contains("minimise it", Assert.Throws<InputException>(() => design.Maximize(Metric.Overshoot(Servo.T)).Tune()).Message);
        Assert.Contains("write L", Assert.Throws<InputException>(() => design.Maximize(Metric.PhaseMargin(Servo.T)).Tune()).Message);
        Assert.Contains(
            "only rise or only fall", Assert.Throws<InputException>(() => design.Minimize((Metric.Crossover(Servo.L) - 3).Pow(2)).Tune())
                .Message);
    }

    private static void AssertOptimum(Design design, double objective)
    {
        var result = design.Tune();

        Assert.Equal((Status.Optimal, design.Specs.Count, 1), (result.Status, result.Specs.Count, result.Parameters.Count));
        AssertClose(objective, result.Objective, 1e-5);
    }
}
