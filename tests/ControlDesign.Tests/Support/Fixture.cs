using ControlDesign.FrequencyDomain;
using ControlDesign.Response;
using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;
using Sqp;

namespace ControlDesign.Tests.Support;

/// <summary>Short ways to a loop's internals and analysis.</summary>
internal static class Fixture
{
    public static LoopModel ModelOf(FeedbackLoop loop) =>
        new(loop, loop.Plants[0], new(loop.Parameters, [.. loop.Parameters.Select(parameter => parameter.Start)]), null);

    public static FrequencyModel FrequencyModelOf(FeedbackLoop loop) => ModelOf(loop).Frequency;

    public static LoopAnalysis Analyse(Plant plant, Tf controller, double? sampleTime = null) =>
        new Design(new(plant, controller, null, sampleTime)).Check().Analysis[0];

    public static Expression[,] Formulas(this Matrix<double> matrix) => FormulaMatrices.Map(matrix.ToArray(), entry => (Expression)entry);

    public static void AssertClose(double expected, double actual, double relative) =>
        Assert.InRange(actual, expected - relative * Math.Abs(expected), expected + relative * Math.Abs(expected));
}
