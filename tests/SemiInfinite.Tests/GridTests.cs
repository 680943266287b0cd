using Sqp;

namespace SemiInfinite.Tests;

/// <summary>The finite methods on a grid that grows by the peaks between its points.</summary>
public class GridTests
{
    public static TheoryData<SemiInfiniteMethod> Methods =>
        [.. Enum.GetValues<SemiInfiniteMethod>().Where(method => method >= SemiInfiniteMethod.BonnansLaunay)];

    [Theory]
    [MemberData(nameof(Methods))]
    public void AFiniteMethodNeedsAGrid(SemiInfiniteMethod method) =>
        Assert.Contains("grid", Assert.Throws<InputException>(() => Catalogue.Needle.Solve(new() { Method = method })).Message);

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnyGridReachesTheKnownMinimumWithProof(SemiInfiniteMethod method)
    {
        foreach (var name in new[] { "watson-5", "watson-14", "chebyshev", "kink", "merge and appear", "equality" })
        {
            Assert.All([7, 100], grid =>
            {
                var (problem, objective) = Catalogue.Solved[name];
                var result = problem.Solve(new() { Method = method, Grid = grid });
                Assert.Equal((name, Status.Optimal), (name, result.Status));
                Assert.Equal(objective, result.Objective, 1e-7);
                Assert.All(result.Constraints, constraint => Assert.Equal(Evidence.Proved, constraint.Evidence));
            });
        }
    }

    /// <summary>No mesh sees the first peak. On its two end points the second problem is unbounded, and the third feasible.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void WhatTheGridMissesIsFoundAndAdded(SemiInfiniteMethod method)
    {
        var options = new SemiInfiniteOptions { Method = method, Grid = 2 };
        var needle = Catalogue.Make([0], "(x1 - 2)^2", ("x1 + 0.8*exp(-((t - 0.4567)/0.00001)^2) <= 1", 0, 1)).Solve(options);
        var bounded = Catalogue.Make([0.5], "-x1", ("x1*t*(1 - t) <= 1", 0, 1)).Solve(options);
        var infeasible = Catalogue.Make([0.5], "x1^2", ("x1 >= 4*t*(1 - t)", 0, 1), ("x1 <= 0.5 + t", 0, 1)).Solve(options);

        Assert.Equal([Status.Optimal, Status.Optimal, Status.Infeasible], [needle.Status, bounded.Status, infeasible.Status]);
        Assert.Equal(0.2, needle.Values[0], 1e-8);
        Assert.Equal(4, bounded.Values[0], 1e-7);
        Assert.Equal(0.25, infeasible.Violation, 1e-4);
    }

    /// <summary>At t = 0 the slack constraint has a slope of 1e14 in x2, which starts at 0 and belongs at 1.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void ASteepSlackRowDoesNotFreezeAVariable(SemiInfiniteMethod method)
    {
        var result = Catalogue.Make([3, 0], "1 + (x1 - 2)^2 + (x2 - 1)^2", ("log((x2 + t + 1e-14)^2) <= 5", 0, 1), ("x1*t <= 1", 0, 1))
            .Solve(new() { Method = method, Grid = 5 });

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(2, result.Objective, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void LimitsCoverAllRoundsAndAreNamed(SemiInfiniteMethod method)
    {
        var problem = Catalogue.Make([0.1, 0.1], "-x1 - 2*x2", ("x1*cos(t) + x2*sin(t) <= 1", 0, 2));
        var whole = problem.Solve(new() { Method = method, Grid = 3 });
        var steps = problem.Solve(new() { Method = method, Grid = 3, MaxIterations = whole.Iterations - 2 });
        var points = problem.Solve(new() { Method = method, Grid = 3, MaxEvaluations = whole.Evaluations - 2 });

        Assert.Equal(-Math.Sqrt(5), whole.Objective, 1e-8);
        Assert.Equal((Status.Feasible, StopReason.IterationLimit), (steps.Status, steps.StopReason));
        Assert.Equal(whole.Iterations - 2, steps.Iterations);
        Assert.Equal((Status.Feasible, StopReason.EvaluationLimit), (points.Status, points.StopReason));
        Assert.InRange(points.Evaluations, 1, whole.Evaluations - 2);
        Assert.All([steps, points], result => Assert.InRange(double.Hypot(result.Values[0], result.Values[1]), 0, 1 + 1e-9));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheStepsAreThoseOfTheFiniteMethodOfThatName(SemiInfiniteMethod method)
    {
        var (x, y) = (new Variable("x", 1.9), new Variable("y", 1.45));
        var (objective, circle) = ((x - 2).Pow(2) + 2 * (y - 1.5).Pow(2), x * x + y * y - 1);
        var onGrid = new SemiInfiniteProblem(x, y).Minimize(objective).Require(circle <= Catalogue.T, Catalogue.T, 0, 100)
            .Solve(new() { Method = method, Grid = 2 });
        var finite = new NonlinearProblem(x, y).Minimize(objective).Require(circle <= 0, circle <= 100)
            .Solve(new() { Method = Enum.Parse<SqpMethod>(method.ToString()) });

        Assert.All([1, 2, 3], step => Assert.Equal(finite.History[step].Objective, onGrid.History[step].Objective, 1e-10));
    }
}
