using System.Numerics;
using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using SemiInfinite;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Analysis;

public class MarginTests
{
    private static readonly Tf S = Tf.S;

    [Fact]
    public void AMarginIsTheLeastChangeThatDestabilisesTheLoop()
    {
        var (random, tested) = (new Random(11), 0);
        for (var trial = 0; trial < 120; trial++)
        {
            var plant = RandomPlants.Draw(random);
            var gain = 1 / plant.At(new(0, random.LogUniform(0.03, 1) / plant.TimeScale)).Magnitude;
            var analysis = Analyse(plant.Formula, gain);
            if (!analysis.Stable || analysis.GainMargin is not (> 1.01 and < 1e4))
            {
                continue;
            }

            var (inside, outside) = (analysis.GainMargin * 0.999, analysis.GainMargin * 1.001);
            Assert.True(IsStable(inside) && IsStable(1 / inside), $"trial {trial}");
            Assert.False(IsStable(outside) && IsStable(1 / outside), $"trial {trial}");
            foreach (var margin in analysis.PhaseMargins)
            {
                var lagged = gain * plant.At(new(0, margin.RadiansPerSecond)) * Complex.FromPolarCoordinates(
                    1, -double.DegreesToRadians(margin.Degrees));
                Assert.InRange((lagged + 1).Magnitude, 0, 1e-9);
            }

            tested++;

            bool IsStable(double factor) => 0 == BruteForce.UnstableRoots(
                s => plant.Characteristic(s, gain * factor, 1), plant.Poles.Length, BruteForce.Grid(
                    1e-8 / plant.TimeScale, 1e7 / plant.TimeScale, 3000, plant.Poles));
        }

        Assert.InRange(tested, 30, 120);
    }

    [Fact]
    public void CrossoversAtZeroAndInfiniteFrequencyCount()
    {
        var atZero = Assert.Single(Analyse(1 / (S - 1), 4).GainMargins);
        var atInfinity = Assert.Single(Analyse((1 - S) / (1 + S), 0.2).GainMargins);

        Assert.Equal((0, double.PositiveInfinity), (atZero.RadiansPerSecond, atInfinity.RadiansPerSecond));
        AssertClose(0.25, atZero.Ratio, 1e-9);
        AssertClose(5, atInfinity.Ratio, 1e-9);
    }

    [Fact]
    public void APeakThatOnlyJustPassesUnitGainGivesTwoCrossovers()
    {
        // The peak gain is 1 + 1e-9, at 1 rad/s.
        var margins = Analyse((1 + 1e-9) * S / (S * S + S + 1), 1).PhaseMargins;

        Assert.Equal(2, margins.Count);
        AssertClose(Math.Sqrt(2e-9), margins[1].RadiansPerSecond - margins[0].RadiansPerSecond, 1e-3);
    }

    [Fact]
    public void TheGainMarginBehindADelayMayLieAtInfinity()
    {
        var loop = new FeedbackLoop(Tf.Delay(1) / (S + 1), 0.1 + 0.5 * S);

        var result = new Design(loop).Require(Spec.Margins(1.99), Spec.Margins(2.001)).Check();

        Assert.Equal([true, false], result.Specs.Select(spec => spec.Satisfied));
        AssertClose(2, result.Analysis[0].GainMargin, 1e-5);
    }

    [Fact]
    public void AMarginOutsideATableIsUnobserved()
    {
        var frequencies = BruteForce.Grid(0.01, 10, 100, []);
        var plant = Plant.FromData(new(frequencies, [.. frequencies.Select(w => 1 / (new Complex(0, w) * new Complex(1, w)))]));

        var result = new Design(new(plant, 1)).Require(Spec.Margins(gain: 2)).Check();

        Assert.Equal((true, double.NaN), (result.Analysis[0].Stable, result.Analysis[0].GainMargin));
        AssertClose(51.827, result.Analysis[0].PhaseMargin, 1e-3);
        Assert.Equal(Evidence.Sampled, result.Specs[0].Evidence);
        Assert.Contains(result.Warnings, warning => warning.Contains("unobserved", StringComparison.Ordinal));
        Assert.False(Analyse(plant, 1000).Stable);
    }

    [Fact]
    public void MimoMarginsAreThoseOfTheWorstLoop()
    {
        var analysis = Analyse(Tf.Matrix([1 / (S + 1).Pow(3), 0], [0, 2 / (S + 1).Pow(3)]), Tf.Matrix([1, 0], [0, 1]));

        AssertClose(4, analysis.GainMargin, 1e-9);
    }

    [Fact]
    public void BodeDataHasContinuousPhase()
    {
        var loop = new FeedbackLoop(Tf.Delay(1) / S.Pow(3), 1);

        var response = new Design(loop).Check().Analysis[0].FrequencyResponse(loop.L, [0.1, 100]);

        AssertClose(1000, response.Values[0].Magnitude, 1e-12);
        AssertClose(-270 - double.RadiansToDegrees(0.1), response.PhaseDegrees[0], 1e-12);
        AssertClose(-270 - double.RadiansToDegrees(100), response.PhaseDegrees[1], 1e-12);
    }

    [Fact]
    public void APlantsResponseAndPeakMatchDirectSolves()
    {
        var random = new Random(12);
        var (skew, b, c) = (Draw(12, 12), Draw(12, 2), Draw(3, 12));
        var a = skew - skew.Transpose() - 0.01 * Matrix<double>.Build.DenseIdentity(12);
        var plant = Plant.FromStateSpace(a, b, c);
        var grid = BruteForce.Grid(1e-6, 10, 3000, []);

        var response = plant.FrequencyResponse(grid.Take(2999).Select(w => (Frequency)w));

        Assert.All(response.Zip(grid), pair => Assert.InRange((pair.First - Direct(pair.Second)).L2Norm(), 0, 1e-10 * pair.First.L2Norm()));
        AssertClose(BruteForce.Maximum(w => Direct(w).L2Norm(), grid), plant.PeakGain(), 1e-9);
        Assert.Equal(double.PositiveInfinity, Plant.FromTf(1 / (S * S + 1)).PeakGain());

        Matrix<double> Draw(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, (_, _) => random.NextDouble() - 0.5);

        Matrix<Complex> Direct(double w) =>
            c.ToComplex() * (new Complex(0, w) * Matrix<Complex>.Build.DenseIdentity(12) - a.ToComplex()).Solve(b.ToComplex());
    }
}
