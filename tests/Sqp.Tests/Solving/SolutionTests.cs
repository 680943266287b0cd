namespace Sqp.Tests.Solving;

public class SolutionTests
{
    public static TheoryData<SqpMethod> Methods => Catalogue.Methods;

    [Theory]
    [MemberData(nameof(Methods))]
    public void EachCaseIsSolvedFromFormulasFromGradientsAndFromValuesAlone(SqpMethod method) => Assert.All(Catalogue.Solvable, entry =>
    {
        var problem = entry.Value;
        Assert.All([problem.Build(), problem.BuildBlackBox(true, AssertInside), problem.BuildBlackBox(false, AssertInside)], form =>
        {
            var result = form.Solve(method);
            Assert.Equal((Status.Optimal, StopReason.Converged), (result.Status, result.StopReason));
            Assert.Equal(problem.Best, result.Objective, 1e-7);
            Assert.InRange(result.Residuals.Violation, 0, 1e-7);
        });

        void AssertInside(double[] x) => Assert.All(problem.Variables, (variable, j) => Assert.InRange(x[j], variable.Min, variable.Max));
    });

    [Theory]
    [MemberData(nameof(Methods))]
    public void UnitsChangeNeitherTheAnswerNorTheFirstSteps(SqpMethod method)
    {
        var random = new Random(3);
        foreach (var problem in new[] { Catalogue.Number71, Catalogue.RosenSuzuki, Catalogue.Rosenbrock, Catalogue.Maratos })
        {
            var plain = problem.Build().Solve(method);
            for (var trial = 0; trial < 10; trial++)
            {
                var factors = new List<double>();
                var scaled = problem.Build(() =>
                {
                    var isConstraint = factors.Count > problem.Variables.Length;
                    factors.Add(Math.Pow(10, isConstraint ? random.Next(-12, 6) : random.Next(-12, 13)));
                    return factors[^1];
                }).Solve(method);

                Assert.Equal(Status.Optimal, scaled.Status);
                Assert.All(plain.Values, (value, j) => Assert.Equal(value, scaled.Values[j] / factors[j], 1e-6));
                Assert.Equal(plain.History[2].Objective, scaled.History[2].Objective / factors[plain.Values.Length], 1e-7);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void MultipliersAreTheSlopesOfTheOptimalValue(SqpMethod method)
    {
        const double Change = 1e-4;
        var result = Solve(0, 0, 0);
        Assert.Equal(Slope(Solve(Change, 0, 0), Solve(-Change, 0, 0)), result.Multipliers[0], 1e-4);
        Assert.Equal(Slope(Solve(0, Change, 0), Solve(0, -Change, 0)), result.Multipliers[1], 1e-4);
        Assert.Equal(Slope(Solve(0, 0, Change), Solve(0, 0, -Change)), result.BoundMultipliers[2], 1e-4);
        Assert.All([.. result.Multipliers, result.BoundMultipliers[2]], value => Assert.True(Math.Abs(value) > 0.1));

        static double Slope(SqpResult above, SqpResult below) => (above.Objective - below.Objective) / (2 * Change);

        SqpResult Solve(double first, double second, double bound)
        {
            Variable x = new("x", 1), y = new("y", 1), z = new("z", 2, min: 1 + bound);
            return new NonlinearProblem(x, y, z).Maximize(3 * x + y - 2 * z * z)
                .Require(x * x + y * y <= 4 + first, (x - y * z).EqualTo(second)).Solve(method);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void RandomConvexProblemsReachTheirPlantedSolutions(SqpMethod method)
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            double Draw() => 4 * random.NextDouble() - 2;
            var x = Catalogue.Free([.. Enumerable.Range(0, random.Next(2, 7)).Select(_ => 3 * Draw())]);
            var solution = x.Select(_ => Draw()).ToArray();
            var objective = Sum(j => (x[j] - solution[j]).Pow(2) + (x[j] - solution[j]).Pow(4));
            var problem = new NonlinearProblem(x);
            for (var i = 0; i < x.Length + 2; i++)
            {
                // A ball through the solution if active, whose multiplier times its normal is taken off the objective's gradient.
                var (normal, isActive) = (x.Select(_ => Draw()).ToArray(), i < x.Length - 1 && random.Next(3) > 0);
                var plane = Sum(j => normal[j] * (x[j] - solution[j]));
                problem = problem.Require(plane + Sum(j => (x[j] - solution[j]).Pow(2)) / 4 <= (isActive ? 0 : 1));
                objective -= (isActive ? 0.5 + random.NextDouble() : 0) * plane;
            }

            var result = problem.Minimize(objective).Solve(method);
            Assert.True(result.Status == Status.Optimal, $"seed {seed}: {result.Status}");
            Assert.All(solution, (value, j) => Assert.Equal(value, result[x[j]], 1e-5));

            Expression Sum(Func<int, Expression> term) => Enumerable.Range(0, x.Length).Select(term).Aggregate((a, b) => a + b);
        }
    }

    [Fact]
    public void AGridOfThousandsOfRowsGivesTheChebyshevError()
    {
        var x = Catalogue.Free(0, 0, 0, 0, 1);
        var errors = Enumerable.Range(0, 2001).Select(i => Math.Cos(Math.PI * i / 2000))
            .Select(t => Math.Pow(t, 4) - x[0] - x[1] * t - x[2] * (t * t) - x[3] * (t * t * t));
        var result = new NonlinearProblem(x).Minimize(x[4]).Require(errors.SelectMany(e => new[] { e <= x[4], -e <= x[4] })).Solve();
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(0.125, result.Objective, 1e-10);
        Assert.Equal(1, result.Multipliers.Sum(), 1e-8);
    }
}
