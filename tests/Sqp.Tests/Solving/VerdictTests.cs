using static Sqp.Tests.Catalogue;

namespace Sqp.Tests.Solving;

public class VerdictTests
{
    public static TheoryData<SqpMethod> Methods => Catalogue.Methods;

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnInfeasibleProblemReturnsItsPointOfLeastViolation(SqpMethod method)
    {
        AssertLeastViolation(TwoDiscs, [0, 0], 3);
        AssertLeastViolation(new(Free(3, 2), "a + 2b", ["(a - 1)^2 + (b + 1)^2 + 1 == 0"]), [1, -1], 1);
        AssertLeastViolation(new(Free(3, -2), "a^2 + b^2", ["a + b <= 1", "a >= 1", "b >= 1"]), [2.0 / 3, 2.0 / 3], 1.0 / 3);
        AssertLeastViolation(new([new("a", 0.5, 0, 2), new("b", 0.5, 0, 1)], "a^2 + b^2", ["a*b >= 3"]), [2, 1], 1);

        void AssertLeastViolation(Case problem, double[] point, double violation)
        {
            Assert.All([problem.Build().Solve(method), problem.BuildBlackBox(withGradients: true).Solve(method)], result =>
            {
                Assert.Equal((Status.Infeasible, StopReason.Converged), (result.Status, result.StopReason));
                Assert.Equal(violation, result.Residuals.Violation, 1e-7);
                Assert.All(point, (value, j) => Assert.Equal(value, result.Values[j], 1e-4));
            });
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-12)]
    public void ASmallGapIsInfeasibleInAnyUnits(double unit) => Assert.Equal(
        Status.Infeasible, new Case(Free(3, 1), "a + b", ["a^2 + b^2 <= 1", "a >= 1.00001"]).Build(() => unit).Solve().Status);

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnUnboundedProblemIsNamed(SqpMethod method) => Assert.All(
        new Case[] { new(Free(1, 2), "-a - b", ["b >= a^2"]), new(Free(0, 0), "-a - b", ["a - b <= 1"]), new(Free(0), "-exp(a)", []) },
        problem =>
        {
            var result = problem.Build().Solve(method);
            Assert.Equal((Status.Unbounded, StopReason.Diverged), (result.Status, result.StopReason));
        });

    [Theory]
    [InlineData("a*b == 1")]
    [InlineData("a == b^2")]
    public void AnUnboundedCurveIsFollowed(string curve) =>
        Assert.Equal(Status.Unbounded, new Case(Free(1, 1), "-a", [curve]).Build().Solve().Status);

    [Theory]
    [MemberData(nameof(Methods))]
    public void AFarSolutionIsNotUnbounded(SqpMethod method) =>
        Assert.Equal(1e12, new Case(Free(1), "(a - 1e12)^2", []).Build().Solve(method).Values[0], 1e4);

    [Theory]
    [MemberData(nameof(Methods))]
    public void WildProblemsEndInAResultAndNeverInAFalseSuccess(SqpMethod method)
    {
        var optima = 0;
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var (x, y, objective) = (RandomFormulas.X, RandomFormulas.Y, RandomFormulas.Draw(random, 3));
            var relations = Enumerable.Range(0, random.Next(3))
                .Select(_ => new Relation(RandomFormulas.Draw(random, 2) + x - y, isEquality: random.Next(3) == 0)).ToArray();
            var result = new NonlinearProblem(x, y).Minimize(objective).Require(relations)
                .Solve(new() { Method = method, MaxEvaluations = 1000 });
            var excess = relations.Select(relation => (Value: relation.Excess.Evaluate(v => result[v]), relation.IsEquality))
                .Select(entry => entry.IsEquality ? Math.Abs(entry.Value) : entry.Value).Append(0).Max();
            Assert.True(result.Status is not (Status.Optimal or Status.Feasible) || excess <= 1e-7, $"seed {seed}");
            Assert.True(result.Status != Status.Infeasible || excess > 0, $"seed {seed}");
            Assert.InRange(result[x], -2, double.MaxValue);
            optima += result.Status == Status.Optimal ? 1 : 0;
        }

        Assert.InRange(optima, 30, int.MaxValue);
    }

    [Fact]
    public void TheFloorOfANarrowValleyIsNotAnOptimum()
    {
        var result = Rosenbrock.From(1e3, -1e3).Build().Solve();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(1, result.Values[0], 1e-6);
    }

    [Fact]
    public void APlateauIsCrossed() => Assert.Equal(9, new Case(Free(5), "10 - exp(-a^2)", []).Build().Solve().Objective, 1e-10);

    [Fact]
    public void ASaddleIsLeft() => Assert.Equal(-0.25, new Case(Free(0, 0), "a^2 - b^2 + b^4", []).Build().Solve().Objective, 1e-12);

    [Fact]
    public void APointWithNoMultipliersIsNotCalledOptimal()
    {
        var corner = new Case(Free(3), "abs(a - 1)", []).Build().Solve();
        var pole = new Case([new("a", 1, min: 0)], "log(a)", []).Build().Solve();
        var cusp = new Case([new("a", 0, min: 0), new("b", 0, min: 0)], "(a - 2)^2 + b^2", ["b <= (1 - a)^3"]).Build().Solve();
        Assert.All([corner, pole, cusp], result =>
            Assert.Equal((Status.Feasible, StopReason.Stalled), (result.Status, result.StopReason)));
        Assert.Equal(1, corner.Values[0], 1e-9);
        Assert.Equal(1, cusp.Values[0], 1e-6);
    }

    /// <summary>Beside each of these minima a large enough multiplier meets the KKT conditions to any tolerance, but none exists.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void APointWhereConstraintGradientsVanishIsNotCalledOptimal(SqpMethod method) => Assert.All(
        new Case[]
        {
            new([new("a", -2, min: 0), new("b", -2, min: 0)], "(a - 2)^2 + b^2", ["b <= (1 - a)^3"], 1),
            new(Free(1, 1), "-a + b^2", ["a^3 <= 0"], 0),
            new(Free(1, 0), "-a + a^2/10", ["a^2 <= b^3"], 0),
            new(Free(1, 2), "a + b", ["(a^2 + b^2 - 2)^2 <= 0"], -2),
            new([new("a", 1), new("b", 2, min: 1)], "-a + 1000b", ["a^3 <= 0"], 1000),
        },
        problem => Assert.All(
            [problem.Build(), problem.Build(() => 1e-3), problem.BuildBlackBox(withGradients: true)],
            built => Assert.NotEqual(Status.Optimal, built.Solve(new() { Method = method, MaxIterations = 400 }).Status)));

    /// <summary>This start leads to the objective's maximum on the circle, where a squared constraint can push either way.</summary>
    [Fact]
    public void AMaximumOnASquaredConstraintIsNotCalledOptimal() => Assert.NotEqual(
        Status.Optimal, new Case(Free(2, 2), "a + b", ["(a^2 + b^2 - 2)^2 <= 0"]).Build().Solve(SqpMethod.BonnansLaunay).Status);

    [Theory]
    [MemberData(nameof(Methods))]
    public void ASharplyCurvedConstraintStillHasAnOptimum(SqpMethod method)
    {
        var result = new Case(Free(1, 2), "a + b", ["(a - 1)^2 + (b - 1)^2 <= 1e-6"]).Build().Solve(method);
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(2 - Math.Sqrt(2e-6), result.Objective, 1e-7);
    }

    [Theory]
    [InlineData("1/(a - 2)")]
    [InlineData("log(2 - a)")]
    [InlineData("sqrt(2 - a) + b^2")]
    [InlineData("-tan(a + b)")]
    public void ThePoleOrEdgeOfADomainIsNotCalledOptimal(string objective)
    {
        var problem = new Case(Free(0.7, 0.3), objective, []);
        Assert.All(Enum.GetValues<SqpMethod>(), method =>
            Assert.NotEqual(Status.Optimal, problem.Build().Solve(new() { Method = method, MaxIterations = 300 }).Status));
        Assert.NotEqual(Status.Optimal, problem.BuildBlackBox(withGradients: true).Solve().Status);
    }

    [Fact]
    public void AnEqualityTooLargeForTheToleranceIsSolvedButNotCalledMet()
    {
        var problem = new Case(Free(1), "a", ["1e20*(a^2 - 2) == 0"]).Build();
        var result = problem.Solve();
        Assert.Equal(Status.Stopped, result.Status);
        Assert.Equal(Math.Sqrt(2), result.Values[0], 1e-14);
        Assert.Equal(Status.Optimal, problem.Solve(new() { FeasibilityTolerance = 1e6 }).Status);
    }

    [Fact]
    public void AHugeInequalityIsMetFromInside()
    {
        var result = new Case(Free(1), "-a", ["1e20*(a^2 - 2) <= 0"]).Build().Solve();
        Assert.Equal((Status.Optimal, 0), (result.Status, result.Residuals.Violation));
    }
}
