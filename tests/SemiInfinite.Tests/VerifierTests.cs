using System.Numerics;
using SemiInfinite.Formulas;
using SemiInfinite.Model;
using SemiInfinite.Verification;
using Sqp;
using Sqp.Expressions;
using static SemiInfinite.Tests.Catalogue;

namespace SemiInfinite.Tests;

public class VerifierTests
{
    private static readonly Variable X = new("x");

    [Fact]
    public void ArithmeticContainsTheExactRationalResult()
    {
        var random = new Random(1);
        var one = Exact(1);
        for (var trial = 0; trial < 3000; trial++)
        {
            var (a, b) = (Draw(), Draw());
            var (p, q) = (Exact(random.Next(2) == 0 ? a.Low : a.High), Exact(random.Next(2) == 0 ? b.Low : b.High));
            AssertHolds(a + b, p + q, one);
            AssertHolds(a - b, p - q, one);
            AssertHolds(a * b, p * q, one * one);
            if (!b.Contains(0))
            {
                AssertHolds(a / b, p * q.Sign, BigInteger.Abs(q));
            }

            var root = a.Abs().Sqrt();
            Assert.InRange(BigInteger.Abs(p) * one, BigInteger.Pow(Exact(root.Low), 2), BigInteger.Pow(Exact(root.High), 2));
        }

        Interval Draw()
        {
            var size = Math.Pow(10, random.Next(4) == 0 ? random.Next(-300, 301) : 0);
            var (u, v) = (size * (random.NextDouble() - 0.5), size * (random.NextDouble() - 0.5));
            return new(Math.Min(u, v), Math.Max(u, v));
        }

        void AssertHolds(Interval result, BigInteger numerator, BigInteger denominator)
        {
            Assert.True(double.IsNegativeInfinity(result.Low) || Exact(result.Low) * denominator <= numerator * one);
            Assert.True(double.IsPositiveInfinity(result.High) || Exact(result.High) * denominator >= numerator * one);
        }
    }

    [Fact]
    public void EnclosuresContainSampledValues()
    {
        var (random, defined) = (new Random(2), 0);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var formula = RandomFormula.Of(random, 1 + trial % 4, X, T, T);
            var (tape, x, low) = (new Tape([formula], [X, T]), 2 * random.NextDouble(), 6 * random.NextDouble() - 3);
            var cell = new Interval(low, low + Math.Pow(10, 1 - 4 * random.NextDouble()));
            var (range, _) = new TapeEnclosure(tape, [x]).Enclose(cell, (cell.Low + cell.High) / 2);
            for (var k = 0; k <= 8 && range.IsDefined; k++, defined++)
            {
                // A point's own enclosure says how far rounding may have moved its sampled value.
                var t = k == 8 ? cell.High : double.Lerp(cell.Low, cell.High, k / 8.0);
                var (atPoint, _) = new TapeEnclosure(tape, [x]).Enclose(t, t);
                var value = formula.Evaluate(variable => variable == X ? x : t);
                Assert.True(
                    !double.IsFinite(value) || (atPoint.Contains(value) && atPoint.Low <= range.High && atPoint.High >= range.Low),
                    $"{formula} at {t} is {value}, in {atPoint.Low}..{atPoint.High} and {range.Low}..{range.High}");
            }
        }

        Assert.True(defined > 100_000);
    }

    [Theory]
    [InlineData("sqrt(t) + t^2.5 + t^-2")]
    [InlineData("exp(t^2) + log(1 + t^3)")]
    [InlineData("sin(t^2)*cos(2*t)/tan(t)")]
    [InlineData("asin(t^2) + 2*acos(t) + atan(3*t)")]
    [InlineData("sinh(t^2) + cosh(2*t)*tanh(t)")]
    [InlineData("erf(t^2) - abs(-t)^3")]
    public void TheTaylorBoundIsTightWherePlainIntervalsAreNot(string text)
    {
        var formula = Expression.Parse(text, T);
        var (range, _) = new TapeEnclosure(new([formula - formula], [T]), []).Enclose(new(0.499, 0.501), 0.5);

        Assert.InRange(range.Magnitude, 0, 1e-11);
    }

    [Fact]
    public void AHiddenPeakIsFoundIfItBreaksTheBoundAndProvedHarmlessIfNot()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 200; trial++)
        {
            var (centre, width) = (random.NextDouble(), Math.Pow(10, -3 - 5 * random.NextDouble()));
            var offset = ((T - centre) / width).Pow(2);
            var peak = (trial % 3) switch { 0 => Expression.Exp(-offset), 1 => 1 / (1 + offset), _ => 1 - Expression.Tanh(offset) };
            var background = Expression.Sin(40 * random.NextDouble() * T + X) * Expression.Cos(9 * random.NextDouble() * T * T);
            var shape = background + 3 * peak;
            var top = Enumerable.Range(-200, 401).Max(k => shape.Evaluate(variable => variable == X ? 1 : centre + k * width / 4000));

            var broken = Compile(shape - top + 1e-5).Verify(1e-9, default);
            Assert.False(broken.Holds);
            Assert.Equal(centre, broken.Violations[0], width);
            Assert.Equal(new(true, Evidence.Proved), Summary(Compile(shape - top - 1e-5).Verify(1e-9, default)));
        }
    }

    [Theory]
    [InlineData("sqrt(1 - t^2) - 1", true, Evidence.Proved)]
    [InlineData("sin(t)^2 + cos(t)^2 - 1", true, Evidence.Proved)]
    [InlineData("1e12*(sin(t)^2 + cos(t)^2) - 1e12 - 0.0005", true, Evidence.Sampled)]
    [InlineData("sin(1e7*t)^2 + cos(1e7*t)^2 - 1", true, Evidence.Sampled)]
    [InlineData("1e-12/(t - 0.3337) - 1", false, Evidence.Proved)]
    [InlineData("-sqrt((t - 0.3337)^2 - 1e-14)", false, Evidence.Proved)]
    public void ProvedMeansDefinedAndBoundedEverywhere(string text, bool holds, Evidence evidence) =>
        Assert.Equal((holds, evidence), Summary(Compile(Expression.Parse(text, T)).Verify(1e-9, default)));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheSampledSearchClimbsAPeakThatBarelyBreaksTheBound(bool hasSlopes)
    {
        var random = new Random(5);
        for (var trial = 0; trial < 1000; trial++)
        {
            var (centre, width) = (random.NextDouble(), 0.0005 + 0.002 * random.NextDouble());
            var offset = ((T - centre) / width).Pow(2);
            var excess = (trial % 2 == 0 ? Expression.Exp(-offset) : 1 / (1 + offset)) - (1 - 3e-9);
            var (constraint, model) = (Compile(excess), new SemiInfiniteProblem(X).Compile());
            var blackBox = new BlackBoxConstraint(model, new(model, (_, t) => constraint.Sample(t).Value), 0, 1);
            var verdict = SampledSearch.Verify(hasSlopes ? constraint : blackBox, 1e-9, default);

            Assert.Equal((false, Evidence.Sampled), Summary(verdict));
            Assert.Equal(centre, Assert.Single(verdict.Violations), 1e-6);
        }
    }

    [Fact]
    public void TheVectorSweepAndTheJetsAgreeWithTheScalarPath()
    {
        var (random, compared) = (new Random(4), 0);
        for (var trial = 0; trial < 1500; trial++)
        {
            var constraint = Compile(RandomFormula.Of(random, 1 + trial % 3, X, T));
            constraint.Sweep();
            constraint.Insert(random.NextDouble());
            var values = constraint.Sweep();
            for (var i = 1; i < values.Length; i += 16)
            {
                var (sample, jet) = (constraint.Sample(constraint.Mesh[i]), new Jet(1));
                constraint.Differentiate(constraint.Mesh[i], secondOrder: true, jet);
                Assert.Equal(double.IsNaN(sample.Value), double.IsNaN(values[i]));
                if (Math.Abs(sample.Value) + Math.Abs(sample.Slope) + Math.Abs(sample.Curvature) < 1e4)
                {
                    Assert.Equal(sample.Value, values[i], 1e-10);
                    Assert.Equal(sample.Slope, jet.Slope, 1e-8);
                    Assert.Equal(sample.Curvature, jet.Curvature, 1e-6);
                    compared++;
                }
            }
        }

        Assert.True(compared > 8000);
    }

    private static (bool, Evidence) Summary(Verdict verdict) => (verdict.Holds, verdict.Evidence);

    /// <summary>The constraint over 0 ≤ t ≤ 1, at x = 1.</summary>
    private static FormulaConstraint Compile(Expression excess)
    {
        var model = new SemiInfiniteProblem(X).Require(excess <= 0, T, 0, 1).Compile();
        model.MoveTo([1]);
        return (FormulaConstraint)model.Constraints[0];
    }

    /// <summary>A number in units of 2^-1200, which is whole for every double.</summary>
    private static BigInteger Exact(double value) =>
        value == 0 ? 0 : new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (1200 - 52 + Math.ILogB(value));
}
