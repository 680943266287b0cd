using System.Numerics;
using ControlDesign.Specs;
using ControlDesign.Tests.Support;
using SemiInfinite;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.FrequencyDomain;

public class ProofTests
{
    private static readonly Tf S = Tf.S;

    // The mode is added straight to the circuit, so that the mesh knows nothing of it and only enclosures can find it.
    [Fact]
    public void AHiddenModeIsNeverProvedAway()
    {
        var random = new Random(7);
        for (var trial = 0; trial < 150; trial++)
        {
            var (frequency, damping, height) = (random.LogUniform(1e-3, 1e4), random.LogUniform(1e-7, 1e-2), random.LogUniform(2, 20));
            var (delay, mode) = (random.NextDouble(), RandomPlants.Resonance(frequency, damping));
            var loop = new FeedbackLoop(Tf.Delay(delay) / (S + 1).Pow(2), 0.5 + 0.2 / S);
            var model = FrequencyModelOf(loop);
            var needle = 2 * damping * frequency * S / (S * S + 2 * damping * frequency * S + frequency * frequency);
            var constraint = new GainConstraint(
                model, model.Clip(Band.Everything), model.Circuit.Lowering.Lower(loop.S + height * needle).Gram());
            var peak = Math.Log(BruteForce.Maximum(Gain, BruteForce.Grid(1e-4, 1e5, 2000, mode)));

            var (above, below) = (constraint.Verify(peak + 1e-6, default), constraint.Verify(peak - 1e-6, default));

            Assert.Equal((trial, true, Evidence.Proved), (trial, above.Holds, above.Evidence));
            Assert.False(below.Holds);
            Assert.InRange(Math.Log(Gain(Math.Exp(below.Violations[0]))), peak - 1.01e-6, peak + 1e-8);

            double Gain(double w)
            {
                var s = new Complex(0, w);
                var sensitivity = 1 / (1 + Complex.Exp(-delay * s) / ((s + 1) * (s + 1)) * (0.5 + 0.2 / s));
                return (sensitivity + height * 2 * damping * frequency * s / ((s - mode[0]) * (s - mode[1]))).Magnitude;
            }
        }
    }

    [Fact]
    public void SingularValuesAreProvedToTheirTruePeak()
    {
        var random = new Random(8);
        for (var trial = 0; trial < 30; trial++)
        {
            var (rows, columns) = (random.Next(2, 5), random.Next(2, 4));
            var entries = Enumerable.Range(0, rows * columns).Select(_ => new KnownPlant(
                random.NextDouble() - 0.5,
                [],
                RandomPlants.Resonance(random.LogUniform(0.5, 2), random.LogUniform(1e-3, 0.5)),
                random.NextDouble(),
                1)).ToArray();
            var matrix = Tf.Matrix([.. entries.Select(entry => entry.Formula).Chunk(columns)]);
            var peak = BruteForce.Maximum(
                Largest, BruteForce.Grid(1e-4, 100, 300, entries.Select(entry => entry.Poles[0])).Where((_, i) => i % 8 == 0).ToArray());
            var design = new Design(new(1 / (S + 1), 1));

            var result = design.Require(Spec.MaxGain(matrix, peak * 1.000001), Spec.MaxGain(matrix, peak * 0.999999)).Check();

            Assert.Equal((true, Evidence.Proved, false), (result.Specs[0].Satisfied, result.Specs[0].Evidence, result.Specs[1].Satisfied));
            AssertClose(peak, result.Specs[0].Tightest.Value, 1e-7);

            double Largest(double w) =>
                MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Dense(rows, columns, (i, j) => entries[i * columns + j].At(new(0, w)))
                    .L2Norm();
        }
    }

    [Theory]
    [InlineData(2.000001, true)]
    [InlineData(1.9999, false)]
    public void RippleThatPeaksOnlyAtInfinityIsTakenAsALimit(double bound, bool holds)
    {
        // |L| rises toward 1/2 while the delay spins it, so |S| approaches 2 and never reaches it.
        var loop = new FeedbackLoop(Tf.Delay(1) / (S + 1), 0.1 + 0.5 * S);

        var spec = new Design(loop).Require(Spec.MaxGain(loop.S, bound)).Check().Specs[0];

        Assert.Equal((holds, Evidence.Proved), (spec.Satisfied, spec.Evidence));
    }

    [Fact]
    public void AGainThatIsTinyOnTheMeshButUnboundedInTheLimitFails()
    {
        var loop = new FeedbackLoop(1 / (S + 1), 1);

        Assert.False(new Design(loop).Require(Spec.MaxGain(1e-15 * loop.S / S, 1)).Check().IsMet);
        Assert.False(new Design(loop).Require(Spec.MaxGain(1e-15 * loop.S * S, 1)).Check().IsMet);
        Assert.False(new Design(loop).Require(Spec.MaxGain(1e-80 * loop.S / S, 1)).Check().IsMet);
    }

    [Fact]
    public void ABoundThatIsReachedExactlyAtZeroFrequencyIsProved()
    {
        var loop = new FeedbackLoop(1 / (S + 1), 1 + 1 / S);

        var result = new Design(loop).Require(Spec.MaxGain(loop.T, 1), Spec.MaxGain(loop.S / S, 1), Spec.MaxGain(loop.S, 1)).Check();

        Assert.All(result.Specs, spec => Assert.Equal((true, Evidence.Proved), (spec.Satisfied, spec.Evidence)));
        Assert.Equal([0, 0, double.PositiveInfinity], result.Specs.Select(spec => spec.Tightest.WorstAt));
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(0.05, null)]
    [InlineData(0, 0.01)]
    public void AGeneralPlantWithADoubleIntegratorIsProvedDownToZeroFrequency(double delay, double? sampleTime)
    {
        // A mass with a lagging actuator: Tzw, from a load to position, is 1/kp at zero frequency and falls from there.
        var build = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build;
        var (a, b) = (build.DenseOfRowArrays([0, 1, 0], [0, 0, 1], [0, 0, -50]), build.DenseOfRowArrays([0, 0], [1, 0], [0, 50]));
        var plant = Plant.FromStateSpace(a, b, build.DenseOfRowArrays([1, 0, 0], [1, 0, 0], [0, 1, 0]), delaySeconds: delay)
            .Partitioned(1, 2);
        var loop = new FeedbackLoop(plant, Tf.Matrix([2, 4]), null, sampleTime);

        var result = new Design(loop).Require(Spec.MaxGain(loop.Tzw, 0.5)).Check();

        Assert.Equal((true, Evidence.Proved), (result.Specs[0].Satisfied, result.Specs[0].Evidence));
        AssertClose(0.5, result.Specs[0].Tightest.Value, 1e-9);
        var (p, closed) = (plant.FrequencyResponse([2], sampleTime)[0], result.Analysis[0].FrequencyResponse(loop.Tzw, [2]).Values[0]);
        Assert.InRange((closed - (p[0, 0] - p[0, 1] * (2 * p[1, 0] + 4 * p[2, 0]) / (1 + 2 * p[1, 1] + 4 * p[2, 1]))).Magnitude, 0, 1e-12);
    }

    [Fact]
    public void AFormulaThatCancelsTowardZeroFrequencyIsSampledAndStillRight()
    {
        var loop = new FeedbackLoop(1 / (S + 1), 1 + 1 / S, prefilter: 1 / (1e6 * S + 1));

        var spec = new Design(loop).Require(Spec.MaxGain((1 - loop.T * loop.F) / S, 2e6)).Check().Specs[0];

        Assert.Equal((true, Evidence.Sampled), (spec.Satisfied, spec.Evidence));
        AssertClose(1e6 + 1, spec.Tightest.Value, 1e-6);
    }

    [Fact]
    public void ATunedFractionalOrderIsProved()
    {
        var (ki, order) = (new Parameter("ki", 0.01, min: 0), new Parameter("order", 0.9, 0.8, 1.2));
        var (free, fixedOrder) = (Tune(S.Pow(order)), Tune(S.Pow(0.8)));

        Assert.Equal((0.8, Evidence.Proved), (free[order], free.Specs[0].Evidence));
        Assert.True(free.Analysis[0].Stable);
        AssertClose(fixedOrder.Objective, free.Objective, 1e-7);

        DesignResult Tune(Tf power)
        {
            var loop = new FeedbackLoop(1 / (S + 1).Pow(3), 0.5 + ki / power);
            return new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(ki).Tune();
        }
    }

    [Fact]
    public void SpecsAreProvedThroughAnUndampedPole()
    {
        var loop = new FeedbackLoop(1 / (S * S + 1), 2 * (S + 1) / (0.1 * S + 1));

        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2), Spec.MaxGain(loop.T, 2)).Check();

        Assert.All(result.Specs, spec => Assert.Equal((true, Evidence.Proved), (spec.Satisfied, spec.Evidence)));
    }

    [Theory]
    [InlineData(-179.99, false)]
    [InlineData(-180.01, true)]
    public void PhaseIsFollowedPastHalfATurn(double bound, bool holds)
    {
        var loop = new FeedbackLoop(1 / (S + 1).Pow(3), 1);
        var wound = Spec.Phase(loop.L * Tf.Delay(2 * Math.PI / Math.Sqrt(3)), bound - 360, band: new(1, Math.Sqrt(3)));

        var result = new Design(loop).Require(Spec.Phase(loop.L, bound, band: new(0, Math.Sqrt(3))), wound).Check();

        Assert.All(result.Specs, spec => Assert.Equal((holds, Evidence.Proved), (spec.Satisfied, spec.Evidence)));
        Assert.Equal([-180, -540], result.Specs.Select(spec => Math.Round(spec.Tightest.Value, 6)));
    }

    [Fact]
    public void AProofThatRunsOutOfBudgetIsNotProved()
    {
        // An all-pass touches its bound everywhere, which takes thousands of pieces to prove.
        var loop = new FeedbackLoop(((S * S - 0.1 * S + 1) / (S * S + 0.1 * S + 1)).Pow(3), 0);
        var model = FrequencyModelOf(loop);
        var claim = new EigenvalueClaim(model.Circuit.ProbeOf(model.Lower(loop.P).Gram().UpperTriangle()), new(1), 1 + 1e-7);

        Assert.True(model.Cover(claim, model.Clip(Band.Everything), 100_000, default).IsProved);
        Assert.False(model.Cover(claim, model.Clip(Band.Everything), 2, default).IsProved);
    }
}
