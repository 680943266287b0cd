using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using SemiInfinite;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.FrequencyDomain;

public class StabilityTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    // Each loop is stable for gains just below its limit, and not just above.
    private static readonly Dictionary<string, (Plant Plant, Func<double, Tf> Controller, double Limit, double? Period)> Boundaries = new()
    {
        ["triple lag"] = (1 / (S + 1).Pow(3), k => k, 8, null),
        ["delayed integrator"] = (Tf.Delay(1) / S, k => k, Math.PI / 2, null),
        ["pure delay"] = (Tf.Delay(2), k => k, 1, null),
        ["derivative behind a delay"] = (Tf.Delay(1) / (S + 1), k => 0.1 + k * S, 1, null),
        ["delayed unstable pole"] = (Tf.Delay(Math.PI / 4) / (S - 1), k => k, Math.Sqrt(2), null),
        ["negative gain"] = (-1 / (S + 1), k => k, 1, null),
        ["heat conduction"] = (Tf.Exp(-Tf.Sqrt(S)), k => k, Math.Exp(Math.PI), null),
        ["undamped plant"] = (1 / (S * S + 1), k => (S + k) / (S + 3), 3, null),
        ["resonant controller"] = (1 / (S + 1).Pow(2), k => k * S / (S * S + 0.25), 1.5, null),
        ["sample of delay"] = (1 / Z, k => k, 1, 0.1),
        ["held integrator"] = (1 / S, k => k, 20, 0.1),
        ["discrete integrator multiplied out"] = (1 / (Z * Z - 1.9 * Z + 0.9), k => k, 0.1, 1),
        ["pole at Nyquist"] = (1 / (Z + 1), k => -k, 2, 1),
        ["long discrete delay"] = (Z.Pow(-40) / (Z - 1), k => k, 2 * Math.Sin(Math.PI / 162), 1),
        ["Smith predictor with integrator"] = (Tf.Delay(1) / (S + 1).Pow(2), k =>
            k / S / (1 + k / S / (S + 1).Pow(2) * (1 - Tf.Delay(1))), 2, null),
        ["shared unstable pole"] = (Tf.Matrix([1 / (S - 1), 1 / (S - 1)], [1 / (S - 1), 1 / (S - 1)]), k =>
            Tf.Matrix([1 / k, 0], [0, 1 / k]), 2, null),
    };

    public static TheoryData<string> BoundaryNames => [.. Boundaries.Keys];

    [Theory]
    [MemberData(nameof(BoundaryNames))]
    public void StabilityEndsAtTheKnownGain(string name)
    {
        var (plant, controller, limit, sampleTime) = Boundaries[name];
        foreach (var (factor, expected) in new[] { (0.8, true), (0.999, true), (1.001, false), (3, false) })
        {
            var stability = FrequencyModelOf(new(plant, controller(factor * limit), null, sampleTime)).Stability;
            Assert.Equal((factor, expected, expected), (factor, stability.IsStable, stability.Confirm().Holds));
        }
    }

    [Fact]
    public void ACancellationBetweenPlantAndControllerIsUnstable()
    {
        Assert.False(Analyse(1 / (S - 1), (S - 1) / (S + 1)).Stable);
        Assert.False(Analyse((S - 2) / (S + 1).Pow(2), -0.1 / (S - 2)).Stable);
        Assert.False(Analyse(S / (S + 1).Pow(2), 1 + 1 / S).Stable);
        Assert.False(Analyse(1 / S, S / (S + 1)).Stable);
        Assert.False(Analyse(Tf.Exp(-Tf.Sqrt(S)) / S, S / (S + 1)).Stable);
        Assert.False(Analyse(1 / (S * S + 4), (S * S + 4) / (S + 1).Pow(2)).Stable);
        Assert.False(Analyse(1 / (Z - 2), 0.1 * (Z - 2) / Z, 1).Stable);
        Assert.False(Analyse((Z + 1) / Z.Pow(2), 0.1 / (Z + 1), 1).Stable);
    }

    [Fact]
    public void PlantAndControllerEachMeanTheirMinimalRealisation()
    {
        var lags = Tf.Matrix([1 / (S + 1), 0], [0, 1 / (S + 2)]);

        Assert.True(Analyse((S * S - 1) / ((S - 1) * (S + 2) * (S + 3)), 1).Stable);
        Assert.True(Analyse((1 - Tf.Delay(1)) / S, 0.5).Stable);
        Assert.True(Analyse(1 / (S + 1), 1 + new Parameter("ki", 0) / S).Stable);
        Assert.True(Analyse(lags, Tf.Matrix([1 + 1 / S, 0.1 / S], [0.1 / S, 1 + 1 / S])).Stable);
        Assert.True(Analyse(lags, Tf.Matrix([1 + 1 / S, 1 / S], [1 / S, 1 + 1 / S])).Stable);
        Assert.False(Analyse(Tf.Matrix([1 / (S + 1), 1 / (S + 1)], [1 / (S + 2), 1 / (S + 2)]), Tf.Matrix([1 / S, 0], [0, 1 / S])).Stable);
    }

    [Fact]
    public void AnUnstablePoleShownByAnIrrationalFormulaCountsWithoutBeingDeclared()
    {
        var plant = Tf.Exp(-0.01 * Tf.Sqrt(S)) / (S - 1);

        Assert.False(Analyse(plant, 0.5).Stable);
        Assert.True(Analyse(plant, 3).Stable);
    }

    [Fact]
    public void AnUnstablePrefilterIsUnstable() =>
        Assert.False(new Design(new(1 / (S + 1), 1, prefilter: 1 / (S - 1))).Check().IsMet);

    [Fact]
    public void RandomLoopsAgreeWithMikhailovsCriterion()
    {
        var (random, stable) = (new Random(5), 0);
        for (var trial = 0; trial < 300; trial++)
        {
            var plant = RandomPlants.Draw(random);
            var crossover = random.LogUniform(0.01, 10) / plant.TimeScale;
            var kp = (random.NextDouble() < 0.8 ? 1 : -1) / plant.At(new(0, crossover)).Magnitude;
            var ki = kp * crossover * random.LogUniform(1e-4, 3);
            var grid = BruteForce.Grid(1e-9 / plant.TimeScale, 1e6 / plant.TimeScale, 6000, plant.Poles);
            var roots = BruteForce.UnstableRoots(s => plant.Characteristic(s, kp * s + ki, s), plant.Poles.Length + 1, grid);

            var stability = FrequencyModelOf(new(plant.Formula, kp + ki / S)).Stability;

            Assert.Equal((trial, roots == 0), (trial, stability.IsStable));
            Assert.Equal((trial, roots == 0), (trial, stability.Confirm().Holds));
            Assert.True(roots > 0 || stability.Confirm().Evidence == Evidence.Proved);
            stable += roots == 0 ? 1 : 0;
        }

        Assert.InRange(stable, 60, 240);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RandomStateSpaceLoopsAgreeWithTheirEigenvalues(bool discrete)
    {
        var (random, stable) = (new Random(6), 0);
        for (var trial = 0; trial < 200; trial++)
        {
            var (n, m, p) = (random.Next(1, 7), random.Next(1, 4), random.Next(1, 4));
            var a = discrete ? 0.7 / Math.Sqrt(n) * Draw(n, n) : Draw(n, n) - 0.8 * Math.Sqrt(n) * Matrix<double>.Build.DenseIdentity(n);
            var (b, c, k) = (Draw(n, m), Draw(p, n), random.LogUniform(0.03, 1) * Draw(m, p));
            var expected = (a - b * k * c).Evd().EigenValues.All(pole => discrete ? pole.Magnitude < 1 : pole.Real < 0);
            var controller = Tf.Matrix([.. k.ToRowArrays().Select(row => Array.ConvertAll(row, gain => (Tf)gain))]);

            var stability = FrequencyModelOf(
                new(Plant.FromStateSpace(a, b, c, discrete: discrete), controller, null, discrete ? 0.5 : null)).Stability;

            Assert.Equal((trial, expected, expected, Evidence.Proved),
                (trial, stability.IsStable, stability.Confirm().Holds, stability.Confirm().Evidence));
            stable += expected ? 1 : 0;
        }

        Assert.InRange(stable, 50, 170);

        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => 3.4 * (random.NextDouble() - 0.5));
    }
}
