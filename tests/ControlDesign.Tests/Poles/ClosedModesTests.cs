using System.Numerics;
using ControlDesign.Norms;
using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Poles;

public class ClosedModesTests
{
    private const int States = 6;

    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    // Every entry is a short binary fraction, so the closed loop has exactly the poles of its Jordan form.
    [Theory]
    [InlineData(1, false, 16)]
    [InlineData(1, true, 16)]
    [InlineData(2, false, 8)]
    [InlineData(2, true, 8)]
    [InlineData(4, false, 2)]
    public void APoleOnOrPastTheAxisIsNeverStableAndOneClearOfItIs(int multiplicity, bool oscillates, int provableBits)
    {
        var random = new Random(multiplicity + (oscillates ? 10 : 0));
        foreach (var bits in (int[])[0, 2, 8, 16, 24, 30, 36, 40])
        {
            foreach (var spread in (int[])[0, 0, 10, 40])
            {
                Assert.False(AreStable(Math.ScaleB(1, -bits), spread));
                Assert.False(AreStable(0, spread));
                Assert.True(AreStable(-Math.ScaleB(1, -bits), spread) || bits > provableBits, $"{bits} bits, units to 2^{spread}");
            }
        }

        bool AreStable(double real, int spread)
        {
            var step = oscillates ? 2 : 1;
            var closed = Build.Dense(States, States, (i, j) => Math.Max(i, j) >= step * multiplicity ? i == j ? -1.5 - i : 0
                : i == j ? real : j == i + step ? 1 : oscillates && j == (i ^ 1) ? 3 * (j - i) : 0);
            for (var shear = 0; shear < 8; shear++)
            {
                var (i, j, by) = (random.Next(States), random.Next(1, States), 2 * random.Next(2) - 1);
                closed.SetRow(i, closed.Row(i) + by * closed.Row((i + j) % States));
                closed.SetColumn((i + j) % States, closed.Column((i + j) % States) - by * closed.Column(i));
            }

            var (b, k, c) = (Whole(States, 2), Whole(2, 2), Whole(2, States));
            var (units, ports, time) = (Units(States, spread), Units(2, spread), Units(1, spread / 2)[0, 0]);
            var plant = Plant.FromStateSpace(
                time * units.Inverse() * (closed + b * k * c) * units, time * units.Inverse() * b * ports, c * units, Build.Dense(2, 2));
            var gain = ports.Inverse() * k;
            return ClosedModes.AreStable(Fixture.ModelOf(new(plant, Tf.Matrix([gain[0, 0], gain[0, 1]], [gain[1, 0], gain[1, 1]]))));
        }

        Matrix<double> Whole(int rows, int columns) => Build.Dense(rows, columns, (_, _) => random.Next(-2, 3));

        Matrix<double> Units(int size, int spread) =>
            Build.DenseOfDiagonalArray([.. Enumerable.Range(0, size).Select(_ => Math.ScaleB(1, random.Next(-spread, spread + 1)))]);
    }

    [Fact]
    public void ItAgreesWithTheEigenvaluesOfALoopWithFeedthroughAndADynamicController()
    {
        var stable = 0;
        for (var seed = 0; seed < 100; seed++)
        {
            var (plant, law) = (Build.Random(6, 6, seed), Build.Random(4, 4, seed + 1000));
            var (a, b, c, d) = Split(plant, 4, decay: 2.5);
            var (f, g, h, k) = Split(law, 2, decay: 2);

            // With u = h·w - k·y and y = c·x + d·u.
            var u = (Build.DenseIdentity(2) + k * d).Solve((-k * c).Append(h));
            var y = c.Append(Build.Dense(2, 2)) + d * u;
            var isStable = (a.DiagonalStack(f) + (b * u).Stack(-g * y)).Evd().EigenValues.All((Complex pole) => pole.Real < 0);
            var loop = new FeedbackLoop(
                Plant.FromStateSpace(a, b, c, d), Tf.FromStateSpace(f.Formulas(), g.Formulas(), h.Formulas(), k.Formulas()));

            Assert.Equal(isStable, ClosedModes.AreStable(Fixture.ModelOf(loop)));
            stable += isStable ? 1 : 0;
        }

        Assert.InRange(stable, 15, 85);

        static (Matrix<double>, Matrix<double>, Matrix<double>, Matrix<double>) Split(Matrix<double> all, int n, double decay) => (
            all.SubMatrix(0, n, 0, n) - decay * Build.DenseIdentity(n), all.SubMatrix(0, n, n, 2), all.SubMatrix(n, 2, 0, n),
            0.5 * all.SubMatrix(n, 2, n, 2));
    }

    [Theory]
    [InlineData(-1e-3, 0, true)]
    [InlineData(1e-12, 0, false)]
    [InlineData(0, 0, false)]
    [InlineData(-1, -1, false)]
    public void AHiddenModeAndAnIllPosedLoopCount(double hidden, double feedthrough, bool isStable)
    {
        var plant = Plant.FromStateSpace(
            Build.DenseOfDiagonalArray([-1, -2, hidden]), Build.DenseIdentity(3, 2), Build.DenseIdentity(2, 3),
            feedthrough * Build.DenseIdentity(2));

        Assert.Equal(isStable, ClosedModes.AreStable(Fixture.ModelOf(new(plant, Tf.Matrix([1, 0], [0, 1])))));
    }

    [Theory]
    [InlineData(1000, false)]
    [InlineData(1, true)]
    public void AModeCanBeMovedThroughAnothersRow(double coupling, bool isStable)
    {
        // The determinant of [-1 ±coupling; 5e-7 -1e-6] changes sign at a coupling of 2, though the second row is dominant.
        Assert.Equal(isStable, ClosedModes.StayLeft([-1, 0, 0, -1e-6], [0, coupling, 5e-7, 0], 2));
    }
}
