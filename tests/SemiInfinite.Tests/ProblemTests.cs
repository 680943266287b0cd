using Sqp;
using static SemiInfinite.Tests.Catalogue;

namespace SemiInfinite.Tests;

public class ProblemTests
{
    private readonly Variable x = new("x", 2), y = new("y", 2);

    [Fact]
    public void MinimaxFindsTheChebyshevPolynomialAndItsAlternationPoints()
    {
        Variable[] c = [.. "abcdef".Select(name => new Variable(name.ToString()))];
        var error = c.Index().Aggregate(T.Pow(6), (sum, term) => sum - term.Item * T.Pow(term.Index));
        var result = new SemiInfiniteProblem(c).MinimizeMax(Expression.Abs(error), T, -1, 1).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(1.0 / 32, result.Objective, 1e-9);
        Assert.Equal(
            Enumerable.Range(0, 7).Select(k => -Math.Cos(k * Math.PI / 6)),
            result.Constraints[0].Active.Select(point => point.Place),
            (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void AMultiplierIsThePriceOfItsConstraint()
    {
        var (tight, loose) = (Solve(1), Solve(1.0001));

        Assert.Equal(Math.Sqrt(5), tight.Objective, 1e-8);
        Assert.Equal((loose.Objective - tight.Objective) / 0.0001, tight.Constraints[0].Multiplier, 1e-4);
        Assert.Equal(tight.Objective, tight.History[^1].Objective);

        SemiInfiniteResult Solve(double radius) =>
            new SemiInfiniteProblem(x, y).Maximize(x + 2 * y)
                .Require(x * Expression.Cos(T) + y * Expression.Sin(T) <= radius, T, 0, 7).Solve();
    }

    [Theory]
    [InlineData(SemiInfiniteMethod.Auto)]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    public void BlackBoxesConvergeAndAreOnlySampled(SemiInfiniteMethod method)
    {
        var result = new SemiInfiniteProblem(new Variable("a", 1), new Variable("b", 0.5), new Variable("c"))
            .Minimize(v => Math.Exp(v[0]) + Math.Exp(v[1]) + Math.Exp(v[2]))
            .Require((v, t) => 1 / (1 + t * t) - v[0] - v[1] * t - v[2] * t * t, 0, 1)
            .Require(v => v[0] - 5)
            .Solve(new() { Method = method });

        Assert.Equal((Status.Optimal, Evidence.Sampled), (result.Status, result.Constraints[0].Evidence));
        Assert.Equal(Watson5Solution, result.Values, (a, b) => Math.Abs(a - b) < 1e-4);
        Assert.InRange(result.Evaluations, 1, 40);
    }

    [Fact]
    public void ABlackBoxIsNeverCalledOutsideTheBounds()
    {
        var result = new SemiInfiniteProblem(new Variable("a", 7, 0, 1), new Variable("b", -3, 0, 1))
            .Minimize(v => v[0] - v[1])
            .Require((v, t) => v[0] is >= 0 and <= 1 && v[1] is >= 0 and <= 1 ? v[1] * t - 2 : throw new InvalidOperationException(), 0, 1)
            .Solve();

        Assert.Equal((Status.Optimal, -1.0), (result.Status, result.Objective));
    }

    [Fact]
    public void AProblemWithNoIntervalGoesToTheFiniteSolver()
    {
        var (objective, circle) = (x + y, (x * x + y * y).EqualTo(2));
        var direct = new NonlinearProblem(x, y).Maximize(objective).Require(circle).Solve();
        var result = new SemiInfiniteProblem(x, y).Maximize(objective).Require(circle).Solve();

        Assert.Equal(direct.History, result.History);
        Assert.Equal(1, result[x], 1e-7);
        Assert.Equal(0.5, result.Constraints[0].Multiplier, 1e-7);
    }

    [Fact]
    public void WithNoObjectiveAnyFeasiblePointWillDo()
    {
        var result = new SemiInfiniteProblem(x, y).Require(x * x + y * T <= 1, T, -1, 1).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.True(result[x] * result[x] + Math.Abs(result[y]) <= 1 + 1e-9);
    }

    [Fact]
    public void AnUndefinedTrialPointShortensTheStep()
    {
        var result = Make([5], "x1", ("-log(x1 - t) <= 6", 0, 1)).Solve();

        Assert.Equal(1 + Math.Exp(-6), result.Objective, 1e-9);
    }

    [Fact]
    public void AnUndefinedStartIsAResult()
    {
        var result = Make([0.5], "x1", ("log(x1 - t) <= 6", 0, 1)).Solve();

        Assert.Equal((Status.Stopped, StopReason.UndefinedStart, double.NaN), (result.Status, result.StopReason, result.Objective));
    }

    [Fact]
    public void AVerificationThatOutlastsItsGraceIsUndecided()
    {
        var (calls, options) = (0, new SemiInfiniteOptions { TimeLimit = TimeSpan.Zero });
        var result = new SemiInfiniteProblem(x).Minimize(x).Require(Slow, 0, 1).Solve(options);

        Assert.Equal((Status.Stopped, StopReason.TimeLimit), (result.Status, result.StopReason));
        Assert.Equal(Evidence.Undecided, result.Constraints[0].Evidence);

        // It holds at the start, and only the verifier samples it so often.
        double Slow(ReadOnlySpan<double> values, double t)
        {
            Thread.Sleep(++calls is > 2000 and < 7000 ? 1 : 0);
            return t - values[0];
        }
    }

    [Fact]
    public void ALimitReturnsTheBestVerifiedPoint()
    {
        using var cancellation = new CancellationTokenSource();
        var cases = new (SemiInfiniteOptions Options, StopReason Reason)[]
        {
            (new() { MaxIterations = 3 }, StopReason.IterationLimit),
            (new() { MaxEvaluations = 6 }, StopReason.EvaluationLimit),
            (new() { TimeLimit = TimeSpan.Zero }, StopReason.TimeLimit),
            (new() { Cancellation = cancellation.Token, Progress = entry => CancelAt(entry, 3) }, StopReason.Cancelled),
        };
        foreach (var (options, reason) in cases)
        {
            // The later iterates look feasible on the mesh, and are not.
            var result = Needle.Solve(options);
            var place = 0.45 + 0.3 * Math.Sin(result.Values[0] - 0.7 * result.Values[1]);

            Assert.Equal((Status.Feasible, reason), (result.Status, result.StopReason));
            Assert.True(result.Values[0] * place + result.Values[1] * (1 - place * place) + 0.8 <= 2 + 1e-9);
        }

        void CancelAt(Iteration entry, int number)
        {
            if (entry.Number == number)
            {
                cancellation.Cancel();
            }
        }
    }

    [Fact]
    public void MistakesAreRefused()
    {
        var problem = new SemiInfiniteProblem(x);
        var mistakes = new (Func<object> Act, string Words)[]
        {
            (() => problem.Require(x * T <= 1, T, 1, 0), "lower first"),
            (() => problem.Require(x * T <= 1, T, 0, double.PositiveInfinity), "finite"),
            (() => problem.Require(x * T <= 1), "t is not a variable"),
            (() => problem.Require(x <= 1, x, 0, 1), "both"),
            (() => problem.Require(x.EqualTo(T), T, 0, 1), "equality"),
            (() => problem.Minimize(y), "y is not a variable"),
            (() => problem.Solve(new() { Tolerance = double.NaN }), "tolerance"),
            (() => problem.Solve(new() { Grid = 10 }), "finite methods"),
            (() => problem.Solve()[y], "y is not a variable"),
        };

        Assert.All(mistakes, mistake => Assert.Contains(mistake.Words, Assert.Throws<InputException>(mistake.Act).Message));
    }
}
