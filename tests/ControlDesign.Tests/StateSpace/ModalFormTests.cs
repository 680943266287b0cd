using System.Numerics;
using ControlDesign.StateSpace;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.StateSpace;

public class ModalFormTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;
    private static readonly Tf S = Tf.S;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(60)]
    public void ARandomSystemKeepsItsResponse(int states) => AssertSameResponse(Build.Random(states, states, states));

    [Fact]
    public void AChainOfEqualLagsInARotatedBasisStaysOneBlock()
    {
        var form = AssertSameResponse(Rotated(Build.Dense(12, 12, (i, j) => i == j ? -1 : j == i + 1 ? 1 : 0)));
        Assert.Single(form.Blocks);
    }

    [Fact]
    public void HiddenIntegratorsAndUndampedPolesLandOnTheAxis()
    {
        var twoMasses = Build.DenseOfArray(new double[,] { { 0, 0, 1, 0 }, { 0, 0, 0, 1 }, { -3, 3, 0, 0 }, { 0.7, -0.7, 0, 0 } });
        foreach (var a in new[] { twoMasses, Rotated(twoMasses) })
        {
            var poles = AssertSameResponse(a).Poles;
            Assert.Equal(2, poles.Count(pole => pole == 0));
            Assert.All(poles, pole => Assert.Equal(0, pole.Real));
        }
    }

    [Fact]
    public void ADoubleUndampedPairLandsOnTheAxis()
    {
        var a = Build.DenseOfArray(new double[,] { { 0, 2, 1, 0 }, { -2, 0, 0, 1 }, { 0, 0, 0, 2 }, { 0, 0, -2, 0 } });
        Assert.All(AssertSameResponse(Rotated(a)).Poles, pole => Assert.Equal(0, pole.Real));
    }

    [Fact]
    public void ATransferPlantKeepsItsResponse()
    {
        var term =
            Assert.Single(PlantModes.Of((S - 2) * (S + 7).Pow(5) * Tf.Delay(3) / (S * (S + 1).Pow(3) * (2 * S * S + S + 9)), null).Terms);
        var s = new Complex(0.1, 0.8);
        var expected = (s - 2) * Complex.Pow(s + 7, 5) / (s * Complex.Pow(s + 1, 3) * (2 * s * s + s + 9));
        Assert.Equal(3, term.Delay);
        Assert.InRange(Complex.Abs(Response(term.Form, s)[0, 0] / expected - 1), 0, 1e-12);
    }

    [Theory]
    [InlineData(0.1, 0.25, 3)]
    [InlineData(0.1, 0.3, 3)]
    [InlineData(1e-7, 0, 0)]
    public void AHoldMatchesTheModifiedZTransformOfALag(double sampleTime, double delay, int samples)
    {
        var term = Assert.Single(PlantModes.Of(Tf.Delay(delay) / (S + 1), sampleTime).Terms);
        var (delta, offset) = (new Complex(0, sampleTime), samples * sampleTime - delay);
        var step = -2 * Math.Exp(-sampleTime / 2) * Math.Sinh(sampleTime / 2);
        var expected = 1 - Math.Exp(-offset) * delta / (delta - step);
        Assert.Equal(samples, term.Delay);
        Assert.InRange(Complex.Abs(Response(term.Form, delta)[0, 0] / expected - 1), 0, 1e-13);
    }

    [Fact]
    public void AHeldDoubleIntegratorIsExact()
    {
        var form = Assert.Single(PlantModes.Of(1 / (S * S), 0.01).Terms).Form;
        var delta = new Complex(-0.2, 0.6);
        Assert.Equal([0, 0], form.Poles);
        Assert.InRange(Complex.Abs(Response(form, delta)[0, 0] / (0.5e-4 * (delta + 2) / (delta * delta)) - 1), 0, 1e-14);
    }

    private static Matrix<double> Rotated(Matrix<double> a)
    {
        var q = Build.Random(a.RowCount, a.RowCount, 5).QR().Q;
        return q * a * q.Transpose();
    }

    private static ModalForm AssertSameResponse(Matrix<double> a)
    {
        var (b, c) = (Build.Random(a.RowCount, 2, 1), Build.Random(3, a.RowCount, 2));
        var form = ModalForm.Of(a.ToArray(), b.ToArray(), c.ToArray(), new double[3, 2]);
        foreach (var s in new Complex[] { new(0, 0.3), new(0, 5) })
        {
            var expected = c.ToComplex() * (s * Matrix<Complex>.Build.DenseIdentity(a.RowCount) - a.ToComplex()).Solve(b.ToComplex());
            Assert.InRange((Response(form, s) - expected).FrobeniusNorm() / expected.FrobeniusNorm(), 0, 1e-11);
        }

        return form;
    }

    private static Matrix<Complex> Response(ModalForm form, Complex s)
    {
        var (build, sum) = (Matrix<Complex>.Build, Build.DenseOfArray(form.D).ToComplex());
        foreach (var (size, t, b, c) in form.Blocks)
        {
            var resolvent = s * build.DenseIdentity(size) - build.DenseOfRowMajor(size, size, t).UpperTriangle();
            sum += build.DenseOfRowMajor(sum.RowCount, size, c) * resolvent.Solve(build.DenseOfRowMajor(size, sum.ColumnCount, b));
        }

        return sum;
    }
}
