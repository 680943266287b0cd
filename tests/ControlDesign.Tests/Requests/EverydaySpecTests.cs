using System.Numerics;
using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using SemiInfinite;
using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Requests;

/// <summary>Crossover, bandwidth, steady state, delay margin and controller poles, against their definitions.</summary>
public class EverydaySpecTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    [Fact]
    public void ACrossoverIsProvedOnEachSideOfItsClosedForm()
    {
        var loop = new FeedbackLoop(1 / (S * (S + 1)), 3);
        var exact = Math.Sqrt((Math.Sqrt(37) - 1) / 2);

        AssertLimit(Judge(loop, Spec.Crossover(min: 0.999 * exact)), true, exact);
        AssertLimit(Judge(loop, Spec.Crossover(min: 1.001 * exact)), false, exact);
        AssertLimit(Judge(loop, Spec.Crossover(max: 1.001 * exact)), true, exact);
        AssertLimit(Judge(loop, Spec.Crossover(max: 0.999 * exact)), false, exact);
    }

    [Fact]
    public void ANarrowDipOrPeakIsACrossoverToo()
    {
        var dip = (S * S + 2e-6 * S + 1) / (S * S + 2e-4 * S + 1);
        var peak = (S * S + 0.2 * S + 1e6) / (S * S + 2e-4 * S + 1e6);

        AssertLimit(Judge(new(10 / S * dip, 1), Spec.Crossover(min: 5)), false, 1, 1e-3);
        AssertLimit(Judge(new(10 / S * peak, 1), Spec.Crossover(max: 20)), false, 1000, 1e-3);
    }

    [Fact]
    public void EqualBoundsPinTheCrossoverHoweverTheyAreSpelt()
    {
        var k = new Parameter("k", 0.1, 0);
        var loop = new FeedbackLoop(1 / (S * (S + 1)), k);
        foreach (var pin in new[] { Spec.Crossover(2, 2), Spec.GainWithin(loop.L, 1, 1, new(2, 2)) })
        {
            var result = new Design(loop).Require(pin).Minimize(Metric.Peak(loop.S)).Tune();

            Assert.True(result.IsMet);
            AssertClose(2 * Math.Sqrt(5), result[k], 1e-6);
        }
    }

    [Fact]
    public void ABandwidthIsMeasuredFromTheDcGain()
    {
        var loop = new FeedbackLoop(1 / (S + 1), 3);

        AssertLimit(Judge(loop, Spec.Bandwidth(loop.T, min: 3.99)), true, 4);
        AssertLimit(Judge(loop, Spec.Bandwidth(loop.T, max: 4.01)), true, 4);
        Assert.False(Judge(loop, Spec.Bandwidth(loop.T, min: 4.01)).Satisfied);
        Assert.False(Judge(loop, Spec.Bandwidth(loop.T, max: 3.99)).Satisfied);
        Assert.Contains("DC gain is zero", Assert.Throws<InputException>(() => Judge(loop, Spec.Bandwidth(S * loop.T, 1))).Message);
    }

    [Fact]
    public void SteadyErrorsAreThoseOfTheErrorConstants()
    {
        var matrices = Matrix<double>.Build;
        var servo = Plant.FromStateSpace(
            matrices.DenseOfArray(new double[,] { { 0, 1 }, { 0, -2 } }),
            matrices.DenseOfColumnArrays([0, 4]),
            matrices.DenseOfRowArrays([1, 0]),
            delaySeconds: 0.1);

        AssertEnds(new(2 / (S + 1), 4), TestInput.Step, 1.0 / 9);
        AssertEnds(new(servo, 0.5), TestInput.Step, 0);
        AssertEnds(new(servo, 0.5), TestInput.Ramp, 1);
        AssertEnds(new(servo, 0.5, 1 / (0.25 * S + 1)), TestInput.Ramp, 1.25);
        AssertEnds(new(servo, 0.5 + 0.05 / S), TestInput.Parabola, 10);
        AssertEnds(new(servo, 0.5), TestInput.Parabola, double.PositiveInfinity);
        AssertEnds(new(2 / (S + 1), 0.1 + 0.02 * Z / (Z - 1), null, 0.1), TestInput.Ramp, 2.5);
        AssertEnds(new(Tf.Exp(-Tf.Sqrt(S)), 0.5 / S), TestInput.Ramp, 2);

        static void AssertEnds(FeedbackLoop loop, TestInput input, double error)
        {
            var limit = Judge(loop, Spec.SteadyState(1 - loop.T * loop.F, 3, input));
            Assert.Equal(error <= 3, limit.Satisfied);
            Assert.Equal(error, limit.Value, 1e-9);
        }
    }

    [Fact]
    public void AResponseThatNeverEndsHasNoSteadyState()
    {
        var loop = new FeedbackLoop(1 / (S + 1), 1 + 1 / S);

        Assert.Equal(Evidence.Undecided, Judge(loop, Spec.SteadyState(loop.S / (S - 1), 1)).Evidence);
        Assert.Equal(Evidence.Undecided, Judge(loop, Spec.SteadyState(loop.S / (S * S + 4), 1)).Evidence);
        Assert.Throws<InputException>(() => Spec.SteadyState(loop.P, 1));
        Assert.False(Judge(new(1 / (S + 1), 1e9), Spec.SteadyState(loop.S, 0)).Satisfied);
    }

    [Fact]
    public void TheDelayMarginIsWhereAnIndependentCountFindsTheFirstUnstableRoots()
    {
        var (random, tested) = (new Random(14), 0);
        for (var trial = 0; trial < 60; trial++)
        {
            var plant = RandomPlants.Draw(random);
            var gain = Math.Sign(plant.Gain) * random.LogUniform(0.3, 3) / plant.At(new(0, 0.5 / plant.TimeScale)).Magnitude;
            var margin = Judge(new(plant.Formula, gain), Spec.DelayMargin(plant.TimeScale)).Value;
            if (double.IsFinite(margin))
            {
                var grid = BruteForce.Grid(1e-5 / plant.TimeScale, 1e4 / plant.TimeScale, 3000, plant.Poles);
                int Unstable(double share) => BruteForce.UnstableRoots(
                    s => plant.Characteristic(s, gain * Complex.Exp(-share * margin * s), 1), plant.Poles.Length, grid);

                Assert.Equal((0, 0, 2), (Unstable(0.5), Unstable(0.999), Unstable(1.001)));
                Assert.True(Judge(new(plant.Formula, gain), Spec.DelayMargin(0.999 * margin)).Satisfied);
                Assert.False(Judge(new(plant.Formula, gain), Spec.DelayMargin(1.001 * margin)).Satisfied);
                tested++;
            }
        }

        Assert.InRange(tested, 20, 60);
    }

    [Fact]
    public void ALoopWhoseGainEndsAboveOneHasNoDelayMargin() =>
        AssertLimit(Judge(new((S + 2) / (S + 1), 3), Spec.DelayMargin(1e-9)), false, 0);

    [Fact]
    public void TheControllersPolesCountApartFromItsIntegratorsAndThePlant()
    {
        var stable = new FeedbackLoop(Tf.Delay(0.1) / (S + 1), 0.3 + 0.2 / S + 0.01 / (S * S) + 0.1 * S / (0.05 * S + 1));
        var unstable = new FeedbackLoop((S - 1) / ((S - 2) * (S + 3)), (20 * S + 60) / (S - 15));

        AssertLimit(Judge(stable, Spec.ControllerPoles(decay: 19)), true, 20);
        AssertLimit(Judge(stable, Spec.ControllerPoles(maxFrequency: 19)), false, 20);
        AssertLimit(Judge(unstable, Spec.ControllerPoles(decay: 0)), false, -15);
    }

    [Fact]
    public void AResponseThatEndsAtZeroSettlesWithinAShareOfItsPeak()
    {
        var loop = new FeedbackLoop(1 / S, 2);
        var twice = new FeedbackLoop(1 / S, 2 + 1 / S);

        // t·exp(-t) peaks at 1/e.
        var late = BruteForce.Roots(time => time * Math.Exp(1 - time) - 0.02, [2, 20]).Single();

        AssertLimit(Judge(loop, Spec.Step(loop.S, settlingTime: 2)), true, Math.Log(50) / 2, 1e-6);
        Assert.False(Judge(loop, Spec.Step(loop.S, settlingTime: 1.9)).Satisfied);
        AssertClose(late, Judge(twice, Spec.Step(twice.PS, settlingTime: 30)).Value, 1e-6);
        AssertClose(late, Judge(twice, Spec.Step((1 - twice.T) / S, settlingTime: 30)).Value, 1e-6);
    }

    [Fact]
    public void ARampNeverSettles()
    {
        var loop = new FeedbackLoop(1 / S, 2);

        var result = new Design(loop).Require(Spec.Step(loop.T / S, settlingTime: 30)).Check();

        Assert.Equal((true, 30, double.PositiveInfinity), result.Specs[0].Tightest is var at ? (at.IsUpperBound, at.Limit, at.Value)
            : default);
        Assert.Contains(result.Warnings, warning => warning.Contains("never settles", StringComparison.Ordinal));
    }

    [Fact]
    public void EachHoldsOnADiagram()
    {
        var (r, u, y) = (Tf.Signal("r"), Tf.Signal("u"), Tf.Signal("y"));
        var diagram = new Diagram([r], [Plant.FromSignals((y, u * (0.1 * S + 1) / S))], [(u, 4 / (0.1 * S + 1) * (r - y))]);

        var result = Design.Of(diagram).Require(
            Spec.Crossover(3).At(u),
            Spec.Bandwidth(r.To(y), 3),
            Spec.SteadyState(1 - r.To(y), 1, TestInput.Ramp),
            Spec.DelayMargin(0.1).At(y),
            Spec.ControllerPoles(decay: 1)).Check();

        Assert.All(result.Specs.Zip([4, 4, 0.25, Math.PI / 8, 10]), pair => AssertLimit(pair.First.Tightest, true, pair.Second));
    }

    private static LimitResult Judge(FeedbackLoop loop, Spec spec) => new Design(loop).Require(spec).Check().Specs[0].Tightest;

    private static void AssertLimit(LimitResult limit, bool isMet, double value, double relative = 1e-9)
    {
        Assert.Equal((isMet, Evidence.Proved), (limit.Satisfied, limit.Evidence));
        AssertClose(value, limit.Value, relative);
    }
}
