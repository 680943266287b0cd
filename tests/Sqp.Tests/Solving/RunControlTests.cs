using static Sqp.Tests.Catalogue;

namespace Sqp.Tests.Solving;

public class RunControlTests
{
    public static TheoryData<SqpMethod> Methods => Catalogue.Methods;

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryLimitIsKeptAndTheBestPointReturned(SqpMethod method)
    {
        foreach (var problem in new[] { Number71, Rosenbrock, TwoDiscs })
        {
            for (var limit = 1; limit < 60; limit += 2)
            {
                var calls = 0;
                var result = problem.BuildBlackBox(withGradients: false, _ => calls++)
                    .Solve(new() { Method = method, MaxEvaluations = limit });
                Assert.InRange(result.Evaluations, 1, limit);
                Assert.InRange(calls, result.Evaluations, result.Evaluations + result.GradientEvaluations);
                Assert.True(result.StopReason is StopReason.EvaluationLimit or StopReason.Converged);
                var violation = result.Residuals.Violation;
                Assert.True(result.Status is Status.Feasible or Status.Optimal ? violation <= 1e-7 : violation > 0);
                Assert.InRange(problem.Build().Solve(new() { Method = method, MaxIterations = limit - 1 }).Iterations, 0, limit - 1);
            }
        }

        var stopped = Rosenbrock.Build().Solve(new() { Method = method, MaxIterations = 5 });
        Assert.Equal((Status.Feasible, StopReason.IterationLimit), (stopped.Status, stopped.StopReason));
        Assert.Equal(stopped.History.Min(entry => entry.Objective), stopped.Objective);
    }

    [Fact]
    public void ProgressSeesTheHistoryAndCanCancel()
    {
        using var source = new CancellationTokenSource();
        var seen = new List<Iteration>();
        var result = Rosenbrock.Build().Solve(new()
        {
            Cancellation = source.Token,
            Progress = entry =>
            {
                seen.Add(entry);
                if (entry.Number == 3)
                {
                    source.Cancel();
                }
            },
        });
        Assert.Equal((StopReason.Cancelled, 3), (result.StopReason, result.Iterations));
        Assert.Equal(seen, result.History);
        Assert.Equal(24.2, seen[0].Objective, 1e-12);
    }

    [Fact]
    public void NoTimeGivesTheStart()
    {
        var result = Number71.Build().Solve(new() { TimeLimit = TimeSpan.Zero });
        Assert.Equal((Status.Stopped, StopReason.TimeLimit), (result.Status, result.StopReason));
        Assert.Equal((16, 12), (result.Objective, result.Constraints[1]));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ADomainErrorShortensTheStep(SqpMethod method)
    {
        var refusals = 0;
        var result = new NonlinearProblem(new Variable("x", 5))
            .Minimize(x => x[0] > 0.9 ? x[0] - Math.Log(x[0]) : throw new ArithmeticException($"refusal {++refusals}")).Solve(method);
        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(1, result.Values[0], 1e-6);
        Assert.True(refusals > 0);
    }

    [Fact]
    public void AnUndefinedStartIsAResultButAFaultInADelegateIsNot()
    {
        var result = new Case(Free(-1), "sqrt(a)", []).Build().Solve();
        Assert.Equal((Status.Stopped, StopReason.UndefinedStart, -1), (result.Status, result.StopReason, result.Values[0]));
        Assert.Throws<IndexOutOfRangeException>(() => new NonlinearProblem(Free(1)).Minimize(x => x[1]).Solve());
    }

    [Fact]
    public void BadInputIsRefused()
    {
        var x = new Variable("x");
        Assert.Throws<InputException>(() => new NonlinearProblem());
        Assert.Throws<InputException>(() => new NonlinearProblem(x, x));
        Assert.Contains("500", Assert.Throws<InputException>(() => new NonlinearProblem(Free(new double[501]))).Message);
        var stranger = new NonlinearProblem(x).Minimize(new Variable("y"));
        Assert.Contains("y is not", Assert.Throws<InputException>(() => stranger.Solve()).Message);
        Assert.Throws<InputException>(() => new NonlinearProblem(x).Solve()[new("x")]);
        Assert.All<SqpOptions>(
            [new() { Method = (SqpMethod)9 }, new() { FeasibilityTolerance = double.NaN }, new() { MaxEvaluations = 0 }],
            options => Assert.Throws<InputException>(() => new NonlinearProblem(x).Solve(options)));
    }

    [Fact]
    public void OneProblemSolvesAlikeOnManyThreads()
    {
        var problem = Number71.Build();
        var expected = problem.Solve().Values.ToArray();
        Parallel.For(0, 16, _ => Assert.Equal(expected, problem.Solve().Values));
    }

    [Fact]
    public void TheDerivativeCheckerPassesRightGradientsAndNamesAWrongEntry()
    {
        Assert.All([Number71, RosenSuzuki, Rosenbrock, FritzJohn], problem =>
            Assert.Empty(problem.BuildBlackBox(true).CheckDerivatives()));

        Variable a = new("a", 2e-6, min: 2e-6), b = new("b", 3e5);
        var mismatch = Assert.Single(new NonlinearProblem(a, b)
            .Maximize(x => Math.Log(x[0]), (x, gradient) => gradient[0] = 1 / x[0])
            .RequireAtMostZero(x => x[0] + x[1])
            .RequireZero(x => x[0] * x[1], (x, gradient) => (gradient[0], gradient[1]) = (x[1], 1.001 * x[0]))
            .CheckDerivatives());
        Assert.Equal((1, b), (mismatch.Constraint, mismatch.Variable));
        Assert.Equal(2e-6, mismatch.Estimated, 1e-14);
    }
}
