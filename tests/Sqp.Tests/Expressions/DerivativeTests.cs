using Sqp.Expressions;
using static Sqp.Tests.RandomFormulas;

namespace Sqp.Tests.Expressions;

public class DerivativeTests
{
    [Theory]
    [InlineData("sqrt(x)", 4, 2, 0.25, -1.0 / 32)]
    [InlineData("log(x)", 1, 0, 1, -1)]
    [InlineData("x^3", -2, -8, 12, -12)]
    [InlineData("x^2", 0, 0, 0, 2)]
    [InlineData("1/x", 2, 0.5, -0.25, 0.25)]
    [InlineData("x^x", 1, 1, 1, 2)]
    [InlineData("atan(x)", 1, Math.PI / 4, 0.5, -0.5)]
    [InlineData("abs(x)", -3, 3, -1, 0)]
    [InlineData("erf(x)", 1, 0.8427007929497149, 0.4151074974205947, -0.8302149948411894)]
    [InlineData("tanh(x)", 20, 1, 1.6993417021166355e-17, -3.398683404233271e-17)]
    [InlineData("x + y*sqrt(x)", 0, 0, 1, 0)]
    public void ClosedFormsAgree(string text, double at, double value, double slope, double curvature)
    {
        var (actual, gradient, hessian) = Expand(Expression.Parse(text, X, Y), at, 0);
        Assert.Equal(value, actual, 1e-14 * Math.Abs(value));
        Assert.Equal(slope, gradient[0], 1e-14 * Math.Abs(slope));
        Assert.Equal(curvature, hessian[0], 1e-14 * Math.Abs(curvature));
    }

    [Fact]
    public void EveryFunctionAgreesWithFiniteDifferences() =>
        Assert.All(Functions, name => Assert.True(MatchesDifferences(Expression.Parse($"{name}(x*y + y/4)", X, Y), 0.7, 0.6)));

    [Fact]
    public void RandomFormulasAgreeWithFiniteDifferencesAndSurviveARoundTripThroughText()
    {
        var (random, compared) = (new Random(2), 0);
        for (var trial = 0; trial < 2000; trial++)
        {
            var (formula, x, y) = (Draw(random, 4), random.NextDouble(), random.NextDouble());
            var value = Expand(formula, x, y).Value;
            if (double.IsFinite(value) && !formula.ToString().Contains("NaN") && !formula.ToString().Contains("Infinity"))
            {
                Assert.Equal(value, Expand(Expression.Parse(formula.ToString(), X, Y), x, y).Value);
                compared += MatchesDifferences(formula, x, y) ? 1 : 0;
            }
        }

        Assert.InRange(compared, 1000, 2000);
    }

    [Fact]
    public void SeveralOutputsGiveWhatEachGivesAlone()
    {
        var outputs = "x*y^2;sin(x)/y;exp(x*y^2);7;y".Split(';').Select(text => Expression.Parse(text, X, Y)).ToArray();
        double[] weights = [2, -1, 0.5, 3, 1], jacobian = new double[10], hessian = new double[4];
        var evaluator = new TapeEvaluator(new(outputs, [X, Y]));
        evaluator.Evaluate([0.3, 0.8]);
        evaluator.Jacobian(jacobian);
        evaluator.AddHessian(weights, hessian);

        var alone = outputs.Select(output => Expand(output, 0.3, 0.8)).ToArray();
        Assert.All(jacobian, (entry, k) => Assert.Equal(alone[k / 2].Gradient[k % 2], entry, 1e-14));
        Assert.All(hessian, (entry, k) => Assert.Equal(alone.Select((part, i) => weights[i] * part.Hessian[k]).Sum(), entry, 1e-14));
    }

    [Fact]
    public void SharedPartsAreEvaluatedOnce()
    {
        Expression doubled = X;
        for (var level = 0; level < 100; level++)
        {
            doubled += doubled;
        }

        Assert.Equal(Math.Pow(2, 100), Expand(doubled, 1, 0).Gradient[0]);
        Assert.InRange(doubled.ToString().Length, 1, 5000);
    }

    private static (double Value, double[] Gradient, double[] Hessian) Expand(Expression formula, double x, double y)
    {
        var evaluator = new TapeEvaluator(new([formula], [X, Y]));
        double[] gradient = new double[2], hessian = new double[4];
        evaluator.Evaluate([x, y]);
        evaluator.Gradient(0, gradient);
        evaluator.AddHessian(0, 1, hessian, 2);
        return (evaluator[0], gradient, hessian);
    }

    /// <summary>Asserts the match; false where the formula is too near a singularity for differences to judge it.</summary>
    private static bool MatchesDifferences(Expression formula, double x, double y)
    {
        const double Step = 1e-6;
        var (value, gradient, hessian) = Expand(formula, x, y);
        var size = 1 + Math.Abs(value) + Dense.MaxNorm(gradient) + Dense.MaxNorm(hessian);
        for (var j = 0; j < 2 && size < 1e3; j++)
        {
            var (dx, dy) = j == 0 ? (Step, 0.0) : (0.0, Step);
            var (above, below) = (Expand(formula, x + dx, y + dy), Expand(formula, x - dx, y - dy));
            Assert.Equal((above.Value - below.Value) / (2 * Step), gradient[j], 1e-6 * size);
            Assert.Equal((above.Gradient[0] - below.Gradient[0]) / (2 * Step), hessian[2 * j], 1e-6 * size);
            Assert.Equal((above.Gradient[1] - below.Gradient[1]) / (2 * Step), hessian[2 * j + 1], 1e-6 * size);
        }

        return size < 1e3;
    }
}
