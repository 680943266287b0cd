using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite.Tests;

public class MethodTests
{
    public static TheoryData<string, SemiInfiniteMethod> Cases()
    {
        var cases = new TheoryData<string, SemiInfiniteMethod>();
        foreach (var name in Catalogue.Solved.Keys)
        {
            cases.Add(name, SemiInfiniteMethod.Auto);
            cases.Add(name, SemiInfiniteMethod.PolakTits);
            cases.Add(name, SemiInfiniteMethod.PolakTitsB);
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void ReachesTheKnownMinimumWithProof(string name, SemiInfiniteMethod method)
    {
        var (problem, objective) = Catalogue.Solved[name];
        var result = problem.Solve(new() { Method = method });

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(objective, result.Objective, 1e-7);
        Assert.All(result.Constraints, constraint => Assert.Equal((true, Evidence.Proved), (constraint.IsSatisfied, constraint.Evidence)));
    }

    [Theory]
    [InlineData(SemiInfiniteMethod.Auto)]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    [InlineData(SemiInfiniteMethod.PolakTitsB)]
    [InlineData(SemiInfiniteMethod.PolakTitsLocal)]
    public void ConvergesQuadraticallyOnASmallMesh(SemiInfiniteMethod method)
    {
        var model = Catalogue.Watson5(1.02, -0.16, -0.36).Compile();
        var errors = new List<double>();
        ModelSolver.Solve(model, new()
        {
            Method = method,
            Tolerance = 1e-13,
            Progress = _ => errors.Add(model.X.ToArray().Zip(Catalogue.Watson5Solution, (a, b) => Math.Abs(a - b)).Max()),
        });

        var steps = errors.Zip(errors.Skip(1)).Where(step => step.First is < 2e-2 and > 1e-7).ToList();
        Assert.True(steps.Count >= 2 && errors[^1] < 1e-12, string.Join(' ', errors));
        Assert.All(steps, step => Assert.True(step.Second <= 20 * step.First * step.First, string.Join(' ', errors)));
        Assert.InRange(((FunctionalConstraint)model.Constraints[0]).Mesh.Length, 2, 999);
    }

    [Fact]
    public void FeasibleDirectionsStayFeasibleAndDescend()
    {
        var result = Catalogue.Watson5(0, 0, 0).Solve(new() { Method = SemiInfiniteMethod.GonzagaPolakTrahan });
        var phaseOne = result.History.TakeWhile(entry => entry.Violation > 0).ToList();
        var phaseTwo = result.History.Skip(phaseOne.Count).ToList();

        Assert.Equal(4.3011837812447, result.Objective, 1e-7);
        Assert.NotEmpty(phaseOne);
        Assert.All(phaseOne.Zip(phaseOne.Skip(1)), step => Assert.True(step.Second.Violation < step.First.Violation));
        Assert.All(phaseTwo.Zip(phaseTwo.Skip(1)),
            step => Assert.True(step.Second.Violation == 0 && step.Second.Objective < step.First.Objective));
    }

    [Fact]
    public void TheLocalMethodDoesNotClaimWhatItCannotReach()
    {
        var problem = Catalogue.Make([0, 0], "x1 + x2", ("x1*cos(t) + x2*sin(t) - 100*t^2 <= 1", 0, 4));
        var result = problem.Solve(new() { Method = SemiInfiniteMethod.PolakTitsLocal });

        Assert.Equal((Status.Feasible, StopReason.Stalled), (result.Status, result.StopReason));
    }

    [Theory]
    [InlineData(SemiInfiniteMethod.Auto)]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    [InlineData(SemiInfiniteMethod.GonzagaPolakTrahan)]
    public void AnInfeasibleProblemNamesTheConstraintsInConflict(SemiInfiniteMethod method)
    {
        var problem = Catalogue.Make([5, 1], "x1 + x2^2", ("x1 >= 1 + sin(t)", 0, 3), ("x2*t <= 100", 0, 1), ("3*x1 <= t^2", -1, 1));
        var result = problem.Solve(new() { Method = method });

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Equal(1.5, result.Violation, 1e-6);
        Assert.Equal([0.75, 0, 0.25], result.Constraints.Select(constraint => Math.Round(constraint.Multiplier, 4)));
        Assert.Equal(Math.PI / 2, result.Constraints[0].WorstAt!.Value, 1e-6);
    }

    [Fact]
    public void AStartWhereTheViolationIsGreatestIsNotCalledInfeasible()
    {
        var result = Catalogue.Make([0], "x1^2", ("x1^2 >= 1 + t", 0, 1)).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(2, result.Objective, 1e-8);
    }

    [Fact]
    public void AFarFeasibleSetIsNotCalledInfeasible()
    {
        var result = Catalogue.Make([0], "x1", ("x1 >= 1e9*t", 0, 1)).Solve();

        Assert.Equal((Status.Optimal, 1e9), (result.Status, Math.Round(result.Objective)));
    }

    [Fact]
    public void AVariableFarBelowItsNaturalSizeIsNotCalledOptimal()
    {
        var result = Catalogue.Make([0, 0], "-x1 - x2/1e11", ("x1*t <= 1", 0, 1), ("x2*t/1e11 <= 1", 0, 1)).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(-2, result.Objective, 1e-8);
    }

    /// <summary>The first start is a saddle of the constraint, from which f falls along both axes. The rest have no multipliers.</summary>
    [Theory]
    [InlineData(SemiInfiniteMethod.Auto)]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    [InlineData(SemiInfiniteMethod.PolakTitsB)]
    [InlineData(SemiInfiniteMethod.PolakTitsLocal)]
    [InlineData(SemiInfiniteMethod.GonzagaPolakTrahan)]
    public void APointWhereAConstraintsGradientVanishesIsNotCalledOptimal(SemiInfiniteMethod method)
    {
        var options = new SemiInfiniteOptions { Method = method, MaxIterations = 200 };
        var saddle = Catalogue.Make([1e-9, 1e-9], "-x1 - x2 + (x1^2 + x2^2)/10", ("x1*x2 <= t^2", -1, 1)).Solve(options);
        Assert.True(saddle.Status != Status.Optimal || Math.Abs(saddle.Objective + 2.5) < 1e-7);
        Assert.All(
            [
                Catalogue.Make([1, 1], "-x1 + x2^2", ("x1^3 <= t", 0, 1)),
                Catalogue.Make([1], "-x1 + x1^2/10", ("x1*t <= t^2", -2, 2)),
                Catalogue.Make([1, 2], "x1 + x2", ("(x1^2 + x2^2 - 2)^2 <= t", 0, 1)),
            ],
            problem => Assert.NotEqual(Status.Optimal, problem.Solve(options).Status));
    }

    [Fact]
    public void AnInfiniteSlopeAtTheStartIsNotCalledInfeasible()
    {
        var result = Catalogue.Make([0], "x1", ("sqrt(x1) >= 2*t", 0, 1)).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(4, result.Objective, 1e-8);
    }

    [Fact]
    public void AnInterruptedRunKeepsItsProgress()
    {
        using var cancellation = new CancellationTokenSource();
        var problem = Catalogue.Make([0, 0], "x1 + 3*x2", ("exp(x1*cos(t) + x2*sin(t)) <= 5", 0, 7));
        var result = problem.Solve(new() { Cancellation = cancellation.Token, Progress = CancelOnceOutside });

        Assert.Equal((Status.Feasible, StopReason.Cancelled), (result.Status, result.StopReason));
        Assert.InRange(result.Objective, -Math.Log(5) * Math.Sqrt(10), -4);

        void CancelOnceOutside(Iteration entry)
        {
            if (entry.Violation > 1e-6)
            {
                cancellation.Cancel();
            }
        }
    }

    [Fact]
    public void RandomConvexProblemsMeetTheirConstraintsAndTheDualBound()
    {
        var random = new Random(7);
        for (var trial = 0; trial < 60; trial++)
        {
            // Minimise ½ |x - target|² under linear constraints, in units that differ from one variable to the next.
            double[] Draw(double size) => [.. Enumerable.Range(0, 2 + trial % 5).Select(_ => size * (2 * random.NextDouble() - 1))];
            var (target, rates, phases, units) = (Draw(3), Draw(30), Draw(3), Array.ConvertAll(Draw(3), power => Math.Pow(10, power)));
            Variable[] x = [.. units.Select((unit, i) => new Variable(new string('x', i + 1), unit * random.NextDouble()))];
            var (objective, load) = ((Expression)0, (Expression)0);
            for (var i = 0; i < x.Length; i++)
            {
                objective += (x[i] / units[i] - target[i]).Pow(2) / 2;
                load += x[i] / units[i] * Expression.Sin(rates[i] * Catalogue.T + phases[i]);
            }

            var result = new SemiInfiniteProblem(x).Minimize(objective).Require(load <= 1, Catalogue.T, 0, 1).Solve();
            var active = result.Constraints[0].Active;
            var pull = Enumerable.Range(0, x.Length).Select(i => active.Sum(at => at.Multiplier * Wave(i, at.Place))).ToArray();
            var dualBound = pull.Select((force, i) => force * target[i] - force * force / 2).Sum() - active.Sum(at => at.Multiplier);

            Assert.Equal(Status.Optimal, result.Status);
            Assert.Equal(dualBound, result.Objective, 1e-7);
            Assert.True(Enumerable.Range(0, 5001).Max(k => x.Select((v, i) => result[v] / units[i] * Wave(i, k / 5e3)).Sum()) <= 1 + 1e-9);

            double Wave(int i, double t) => Math.Sin(rates[i] * t + phases[i]);
        }
    }

    [Fact]
    public void AnUnboundedProblemIsNamed() =>
        Assert.Equal(Status.Unbounded, Catalogue.Make([0, 0], "x1", ("x1*t + x2 <= 1", 0, 1)).Solve().Status);
}
