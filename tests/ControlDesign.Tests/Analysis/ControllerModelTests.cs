using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Analysis;

public class ControllerModelTests
{
    private static readonly Complex At = new(0.6, 0.8);

    [Fact]
    public void MatricesAndFactorsGiveTheResponseOfRandomControllers()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 30; trial++)
        {
            var (discrete, order) = (trial % 2 == 1, trial == 29 ? 60 : trial / 4);
            double[] above = [.. Enumerable.Range(0, order + 1).Select(_ => random.NextDouble() - 0.5)];
            double[] below = [1, .. Enumerable.Range(0, order).Select(_ => trial == 29 ? 0 : random.NextDouble())];
            var controller = Tf.FromCoefficients(above, below, discrete);
            var model = new Design(new FeedbackLoop(1 / (Tf.S + 1), controller, null, discrete ? 0.1 : null)).Check().ControllerModel;
            var expected = Value(above) / Value(below);
            Assert.Equal(order, model.A!.RowCount);
            AssertNear(expected, Response(model)[0, 0]);
            AssertNear(expected, model.Gain!.Value * Product(model.Zeros!) / Product(model.Poles!));
        }

        static Complex Value(double[] falling) => falling.Aggregate(Complex.Zero, (sum, coefficient) => sum * At + coefficient);
        static Complex Product(IEnumerable<Complex> roots) => roots.Aggregate(Complex.One, (product, root) => product * (At - root));
    }

    [Fact]
    public void AMatrixOfPisHasOneIntegratorPerLoop()
    {
        var result = Of("", "[['1/(s + 1)', 0], [0, '1/(s + 2)']]", "[['1 + 2/s', '3/s'], ['4/s', '5 + 1/s']]");
        Assert.Equal((2, null), (result.ControllerModel.A!.RowCount, result.ControllerModel.Zeros));
        AssertNear(3 / At, Response(result.ControllerModel)[0, 1]);
        AssertNear(5 + 1 / At, Response(result.ControllerModel)[1, 1]);
        Assert.Equal(["C[1,1] as a PI: Kc = 1, Ti = 0.5 s", "C[2,2] as a PI: Kc = 5, Ti = 5 s"], result.Pids.Select(pid => pid.ToString()));
    }

    [Theory]
    [InlineData("", "1/s")]
    [InlineData("sample_time = 0.1\n", "1/(z - 1)")]
    public void ADiagramsBlocksAreConnected(string head, string integrator)
    {
        var result = DesignFile.Parse(head + $"""
            inputs = ["r"]
            [plant.signals]
            v = "u/(s + 1)"
            y = "v/s"
            [controller.signals]
            wanted = "2*(r - y)"
            u = "(3 + 0.5*{integrator})*(wanted - v)"
            """).Check();
        var (model, pi) = (result.ControllerModel, 3 + 0.5 / (head == "" ? At : At - 1));
        Assert.Equal("r, y, v -> u: order 1", model.ToString());
        Assert.All(Response(model).Row(0).Zip([2 * pi, -2 * pi, -pi]), pair => AssertNear(pair.Second, pair.First));
        Assert.Equal("u", Assert.Single(result.Pids).Name);
    }

    [Fact]
    public void ALoopInsideADiagramsControllerIsSolved()
    {
        var model = DesignFile.Parse(
            "inputs = ['d']\n[plant.signals]\ny = '(u + d)/(s + 1)'\n[controller.signals]\nx = 'u/(s + 2)'\nu = '-3*(y + x)'")
            .Check().ControllerModel;
        Assert.Equal((-3, -2, -5), (model.Gain, Assert.Single(model.Zeros!), Assert.Single(model.Poles!)));
        AssertNear(-3 * (At + 2) / (At + 5), Response(model)[0, 0]);
    }

    [Theory]
    [InlineData("1 + s", true)]
    [InlineData("exp(-s)/(s + 1)", false)]
    [InlineData("1/sqrt(s + 1)", false)]
    public void WhatHasNoSuchFormIsNull(string controller, bool hasFactors)
    {
        var model = Of("", "'1/(s + 1)^2'", $"'{controller}'").ControllerModel;
        Assert.Equal((null, hasFactors), (model.A, model.Zeros is not null));
    }

    [Theory]
    [InlineData("", "2 + 0.5/s + 3*s/(0.1*s + 1)", "C as a PID: Kc = 2, Ti = 4 s, Td = 1.5 s, Tf = 0.1 s")]
    [InlineData("", "-2*(1 + 1/(4*s))*(1 + s)", "C as a PID: Kc = -2.5, Ti = 5 s, Td = 0.8 s")]
    [InlineData("", "2 + 3*s/(0.1*s + 1)", "C as a PD: Kc = 2, Td = 1.5 s, Tf = 0.1 s")]
    [InlineData("sample_time = 0.1\n", "2 + 0.5*Ts*z/(z - 1) + 3*(z - 1)/(Ts*z)", "C as a PID: Kc = 2, Ti = 4 s, Td = 1.5 s")]
    [InlineData(
        "sample_time = 0.1\n", "2 + 0.05*z/(z - 1) + 3*(z - 1)/(0.5*z - 0.4)", "C as a PID: Kc = 2, Ti = 4 s, Td = 1.5 s, Tf = 0.4 s")]
    [InlineData("", "(s + 1)/(0.1*s + 1)", "")]
    [InlineData("", "(s + 1)/(s*(0.1*s + 1))", "")]
    [InlineData("", "(s + 1)/s^2", "")]
    [InlineData("", "1/s", "")]
    public void APidIsGivenInTheStandardForm(string head, string controller, string expected) =>
        Assert.Equal(expected, string.Concat(Of(head, "'1/(s + 1)^2'", $"'{controller}'").Pids));

    private static DesignResult Of(string head, string plant, string controller) =>
        DesignFile.Parse($"{head}[plant]\ntf = {plant}\n[controller]\ntf = {controller}").Check();

    private static void AssertNear(Complex expected, Complex actual) => Assert.InRange((actual / expected - 1).Magnitude, 0, 1e-9);

    private static Matrix<Complex> Response(ControllerModel model) => model.A!.RowCount == 0
        ? model.D!.ToComplex()
        : model.C!.ToComplex() * (At * Matrix<Complex>.Build.DenseIdentity(model.A.RowCount) - model.A.ToComplex())
            .Solve(model.B!.ToComplex()) + model.D!.ToComplex();
}
