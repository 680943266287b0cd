using System.Numerics;
using ControlDesign.Poles;
using ControlDesign.Tests.Time;
using SemiInfinite.Model;
using Sqp;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Poles;

public class PoleTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    [Fact]
    public void APoleThatTheControllerCancelsIsStillAPole() => AssertPoles(new(1 / (S - 1), (S - 1) / (S + 2)), 1, -3);

    [Fact]
    public void APlantOrAControllerAloneIsItsMinimalRealisation() =>
        AssertPoles(new((S - 1) / (S * S - 1), 2 * (S + 5) / (S * S + 9 * S + 20)), -2, -3);

    [Fact]
    public void ATwoByTwoPiHasTwoIntegratorsAndARankOneHasOne()
    {
        var plant = Tf.Matrix([1 / (S + 1), 0], [0, 1 / (S + 1)]);
        Assert.Equal(4, ClosedLoopPoles.Of(Model(new(plant, Tf.Matrix([1 + 1 / S, 0.1 / S], [0.2 / S, 1 + 1 / S]))))!.Length);
        AssertPoles(new(plant, Tf.Matrix([0.08 / S, 0.08 / S], [0.08 / S, 0.08 / S])), -0.2, -0.8, -1);
    }

    [Fact]
    public void AnIdealDerivativeAddsNoPole() =>
        AssertPoles(
            new(Plant.FromStateSpace(LoopKinds.Of([0, 1], [0, 0]), LoopKinds.Of([0], [1]), LoopKinds.Of([1, 0])), 2 + 3 * S), -1, -2);

    [Fact]
    public void AHiddenModeOfAStateSpacePlantCounts() =>
        AssertPoles(new(Plant.FromStateSpace(LoopKinds.Of([-1, 0], [0, 3]), LoopKinds.Of([1], [0]), LoopKinds.Of([1, 0])), 1), 3, -2);

    [Fact]
    public void DiscretePolesAreLogarithms() => AssertPoles(new(1 / S, 0.16 / Z, sampleTime: 1), Math.Log(0.8), Math.Log(0.2));

    [Fact]
    public void ADelayHasNoListOfPoles()
    {
        var loop = new FeedbackLoop(Tf.Delay(1) / S, 1);
        Assert.Null(ClosedLoopPoles.Of(Model(loop)));
        var error = Assert.Throws<InputException>(() => Spec.Poles(decay: 1).Compile(Model(loop)));
        Assert.Contains("infinitely many", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.05)]
    public void EveryPieceHasItsDerivatives(double? sampleTime)
    {
        var (kp, ki, kd, rate) =
            (new Parameter("kp", 3.01), new Parameter("ki", 1.004), new Parameter("kd", 3), new Parameter("rate", 0.9));
        var derivative = sampleTime is { } step ? (Z - 1) / (step * Z) : S;
        var loop = new FeedbackLoop(1 / (S * S), kp + ki / derivative + kd * derivative, sampleTime: sampleTime);
        var model = Model(loop, null, rate);
        Assert.All(Spec.Poles(rate, rate + 0.05, 1.2 * rate).Compile(model).ToArray(), limit => AssertGradient(model, limit.Constraint));
    }

    [Theory]
    [InlineData(2, 1e-3)]
    [InlineData(3, 1e-3)]
    [InlineData(4, 1e-2)]
    public void TheFastestDecayPutsEveryPoleInOnePlace(int order, double tolerance)
    {
        // The poles add up to -order whatever the gains, so the best is all of them at -1.
        var rate = new Parameter("rate", 0.01);
        var gains = Enumerable.Range(0, order - 1).Select(k => new Parameter($"k{k}", Math.Pow(0.2, order - 1 - k)) * S.Pow(k));
        var loop = new FeedbackLoop(1 / (S.Pow(order - 1) * (S + order)), gains.Aggregate((sum, term) => sum + term));
        var result = new Design(loop).Require(Spec.Poles(decay: rate)).Maximize(rate).Tune();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result[rate], 1 - tolerance, 1 + 2e-7);
        Assert.All(result.Analysis[0].Poles!, pole => Assert.True(pole.Real <= -result[rate] + 2e-7));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    public void ADampingLimitSetsTheLargestGain(double damping)
    {
        var k = new Parameter("k", 0.1);
        var result = new Design(new(1 / (S * (S + 1)), k)).Require(Spec.Poles(damping: damping)).Maximize(k).Tune();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(0.25 / (damping * damping), result[k], 1e-7);
    }

    [Fact]
    public void TwoComplexPairsMayMeetOnTheEdge()
    {
        // With a damping of 1/2 or more, the constant term is largest at (s² + 2s + 4)².
        var (k0, k1) = (new Parameter("k0", 3), new Parameter("k1", 8));
        var loop = new FeedbackLoop(1 / (S * S * (S * S + 4 * S + 12)), k0 + k1 * S);
        var result = new Design(loop).Require(Spec.Poles(damping: 0.5)).Maximize(k0).Tune();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result[k0], 15.999, 16.00001);
    }

    [Fact]
    public void TheLargestConditionIsContinuousWhilePolesMeetAndPart()
    {
        // The gains are the coefficients of the closed loop's polynomial, which move between those of random clusters of poles.
        var gains = Enumerable.Range(0, 4).Select(k => new Parameter($"k{k}", 1) * S.Pow(k));
        var model = Model(new(1 / S.Pow(4), gains.Aggregate((sum, term) => sum + term)));
        var limits = Spec.Poles(decay: 1, damping: 0.8, maxFrequency: 1.2).Compile(model).ToArray();
        var random = new Random(3);
        for (var trial = 0; trial < 300; trial++)
        {
            var (from, to, constraint) = (Polynomial(), Polynomial(), (FiniteConstraint)limits[trial % 3].Constraint);
            var (low, high) = (0.0, 0.2);
            for (var halving = 0; halving < 30; halving++)
            {
                // Following the half that changes more closes in on a jump, if there is one.
                var middle = (low + high) / 2;
                (low, high) = Math.Abs(Miss(middle) - Miss(low)) > Math.Abs(Miss(high) - Miss(middle)) ? (low, middle) : (middle, high);
            }

            Assert.Equal(Miss(low), Miss(high), 1e-4);

            double Miss(double share)
            {
                model.Point.MoveTo([.. from.Zip(to, (a, b) => double.Lerp(a, b, share)).Take(4)]);
                return constraint.Evaluate().ToArray().Select(piece => piece.Value).Append(0).Max();
            }
        }

        double[] Polynomial() => (Pair() * Pair()).Coefficients;

        MathNet.Numerics.Polynomial Pair()
        {
            var centre = 0.3 + 1.2 * random.NextDouble();
            return new(centre * centre * (1 + 2 * Math.Pow(1.7 * random.NextDouble() - 0.7, 3)), 2 * centre, 1);
        }
    }

    private static void AssertPoles(FeedbackLoop loop, params Complex[] expected)
    {
        var poles = ClosedLoopPoles.Of(Model(loop))!;
        Assert.Equal(expected.Length, poles.Length);
        Assert.All(expected.Zip(poles), pair => Assert.InRange(Complex.Abs(pair.First - pair.Second), 0, 1e-10));
    }
}
