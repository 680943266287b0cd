using ControlDesign.Systems;
using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using Sqp;

namespace ControlDesign.Tests.Files;

public class MatrixControllerTests
{
    private const string Square = "[plant]\ntf = [['1/(s + 1)', '0.3/(s + 2)'], ['0.2/(s + 1)', '1/(s + 1)^2']]\n[controller]\n";

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void AStateSpaceFormulaIsItsResolvent(int order)
    {
        var (a, b, c, d) = (Random(order, order), Random(order, 3), Random(2, order), Random(2, 3));
        var formula = Tf.FromStateSpace(a.Formulas(), b.Formulas(), c.Formulas(), d.Formulas());
        var expected = c * (1.7 * Matrix<double>.Build.DenseIdentity(order) - a).Solve(b) + d;

        Assert.All(expected.EnumerateIndexed(), at =>
            Assert.Equal(at.Item3, TfValue.At(formula.ScalarAt(at.Item1, at.Item2), 1.7).Real, 1e-9));

        static Matrix<double> Random(int rows, int columns) => Matrix<double>.Build.Random(rows, columns, 10 * rows + columns);
    }

    [Fact]
    public void AnUnstableControllerInStateSpaceHasEachPoleOnce()
    {
        var result = DesignFile.Parse(Square + "a = 'p'\nb = [2, 1]\nc = [2, 1]\n[parameters]\np = 0.1").Design.Check();

        Assert.True(result.IsMet);
        Assert.Equal(0.1, Assert.Single(result.ControllerModel.A!.Enumerate()));
        Assert.All(result.Analysis[0].Poles!, pole => Assert.True(pole.Real < 0));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.05)]
    public void ASlowUnstablePoleOfAControllerCountsOnceThoughItsCoefficientsCancel(double? sampleTime)
    {
        var (build, stable) = (Matrix<double>.Build, 0);
        for (var seed = 0; seed < 60; seed++)
        {
            // Poles at ±0.001, in coordinates that are far from modal.
            var basis = build.DenseOfArray(new[,] { { 1, 1.1 }, { 1, 1.0 } }) * (build.DenseIdentity(2) + 0.1 * build.Random(2, 2, seed));
            var a = (sampleTime is null ? 0 : 1) * build.DenseIdentity(2)
                + basis * build.DenseOfDiagonalArray([1e-3, -1e-3]) * basis.Inverse();
            var b = (sampleTime ?? 1) * build.Random(2, 2, seed + 100);
            var c = 0.2 * (sampleTime ?? 1) * (build.DenseIdentity(2) + build.Random(2, 2, seed + 200)) * b.Inverse();
            var lag = 1 / (Tf.S + 1);
            var controller = Tf.FromStateSpace(a.Formulas(), b.Formulas(), c.Formulas(), discrete: sampleTime is not null);
            var analysis = Fixture.Analyse(Tf.Matrix([lag, 0], [0, lag]), controller, sampleTime);

            Assert.Equal(analysis.Poles!.All(pole => pole.Real < 0), analysis.Stable);
            stable += analysis.Stable ? 1 : 0;
        }

        Assert.InRange(stable, 10, 50);
    }

    [Theory]
    [InlineData("", "type = 'gain'", "k1_1 k1_2 k2_1 k2_2")]
    [InlineData("", "type = 'pi'", "kp1 ki1 kp2 ki2")]
    [InlineData("sample_time = 0.1\n", "type = 'pid'", "kp1 ki1 kd1 kp2 ki2 kd2 tf")]
    [InlineData("", "type = 'pi'\nstructure = 'full'", "kp1_1 ki1_1 kp1_2 ki1_2 kp2_1 ki2_1 kp2_2 ki2_2")]
    [InlineData("sample_time = 0.1\n", "type = 'state-space'\norder = 1", "a1_1 b1_1 b1_2 c1_1 c2_1 d1_1 d1_2 d2_1 d2_2")]
    public void APresetDeclaresItsParametersAndStartsStable(string head, string keys, string names)
    {
        var design = DesignFile.Parse(head + Square + keys).Design;

        Assert.Equal(names.Split(' '), design.Parameters.Select(parameter => parameter.Name));
        Assert.True(design.Check().IsMet);
    }

    [Fact]
    public void AFullOrderPresetStartsAsTheNormalisedLqgController()
    {
        // For 1/s, whose rate counts as 1 and its gain as 1/1.07, feedback and observer each have their pole at -1.07.
        var result = new Design(FeedbackLoop.WithMatrixPreset([1 / Tf.S], MatrixPreset.StateSpace(1))).Check();

        Assert.All(result.Analysis[0].Poles!, pole => Assert.Equal(-1.07, pole.Real, 1e-5));
    }

    [Fact]
    public void AMatrixPiWithNoObjectiveKeepsItsIntegralAction()
    {
        var result = DesignFile.Parse(Square + "type = 'pi'").Design.Tune();

        Assert.Contains("peak(PS/s)", result.Choice);
        Assert.InRange(result.Analysis[0].PeakSensitivity, 1, 1.6001);
        Assert.True(Math.Min(result.Parameters["ki1"], result.Parameters["ki2"]) > 0.3);
    }

    [Fact]
    public void AStateSpacePresetReachesTheUnstructuredOptimum()
    {
        // The least peak of [S, PS; CS, T] for 1/s is √2, which the gain 1 reaches.
        const string Design = "[plant]\na = 0\nb = [1, 0, 1]\nc = [1, 0, 1]\nd = [[0, 1, 0], [0, 0, 1], [0, 1, 0]]\n"
            + "controls = 1\nmeasurements = 1\n[controller]\ntype = 'state-space'\norder = 2\n[objective]\nminimize = 'peak(Tzw)'";

        Fixture.AssertClose(Math.Sqrt(2), DesignFile.Parse(Design).Design.Tune().Objective, 1e-3);
    }

    [Theory]
    [InlineData("type = 'state-space'", "needs 'order'")]
    [InlineData("type = 'state-space'\norder = 0", "5:9: the order must be from 1 to 20")]
    [InlineData("type = 'gain'\nstructure = 'full'", "has no 'structure'")]
    [InlineData("type = 'pi'\nstructure = 'ful'", "is not a structure")]
    [InlineData("type = 'gain'\n[parameters]\nk3_1 = 1", "has no parameter k3_1")]
    [InlineData("tf = 1\nb = 1", "has no 'b'")]
    [InlineData("a = -1\nb = [1, 1]", "needs 'c'")]
    [InlineData("a = [[-1, 0], [0, -1]]\nb = [[1, 1]]\nc = [[1, 0], [0, 1]]", "5:5: b is 1x2, but must be 2x2")]
    [InlineData("a = -1\nb = 1\nc = 1", "the plant needs 2x2")]
    public void AMistakeIsNamed(string keys, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => DesignFile.Parse(Square + keys)).Message);
}
