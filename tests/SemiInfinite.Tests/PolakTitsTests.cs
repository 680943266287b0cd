using Sqp;

namespace SemiInfinite.Tests;

/// <summary>Holds the four algorithms of Polak and Tits (1980) to the paper: its iterates, and its theorems.</summary>
public class PolakTitsTests
{
    private static readonly double[][] Starts = Draw();

    [Fact]
    public void TheLocalMethodTakesWholeNewtonSteps() => Compare(SemiInfiniteMethod.PolakTitsLocal);

    [Fact]
    public void GonzagaPolakTrahanTakesTheStepsOfAlgorithm41() => Compare(SemiInfiniteMethod.GonzagaPolakTrahan);

    [Fact]
    public void VersionAKeepsItsLocalStepsAndWaitsForTheBandToFall() =>
        Assert.Contains(Compare(SemiInfiniteMethod.PolakTits), byHand => byHand.WithheldSteps > 0);

    [Fact]
    public void VersionBUndoesAFailedRunOfLocalSteps() =>
        Assert.Contains(Compare(SemiInfiniteMethod.PolakTitsB), byHand => byHand.UndoneSteps > 0);

    /// <summary>Theorems 4.2 and 5.2, from starts of which Algorithm 5.1 alone loses many.</summary>
    [Theory]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    [InlineData(SemiInfiniteMethod.PolakTitsB)]
    public void StabilisingMakesConvergenceGlobalAndLeavesItQuadratic(SemiInfiniteMethod method)
    {
        Assert.Contains(Starts, start => Errors(SemiInfiniteMethod.PolakTitsLocal, start)[^1] > 0.1);
        Assert.All(Starts, start =>
        {
            var errors = Errors(method, start);
            var tail = errors.Skip(Array.FindLastIndex(errors, error => error > 1e-2) + 1).TakeWhile(error => error > 1e-10);
            Assert.True(errors[^1] < 1e-7 && tail.Count() <= 3, string.Join(' ', errors));
        });
    }

    [Fact]
    public void TheFirstOrderMethodIsGlobalButOnlyLinear() => Assert.All(Starts, start =>
    {
        var errors = Errors(SemiInfiniteMethod.GonzagaPolakTrahan, start);
        Assert.True(errors[^1] < 1e-5 && errors.Count(error => error is < 1e-2 and > 1e-7) > 4, string.Join(' ', errors));
    });

    private static double[][] Draw()
    {
        var random = new Random(5);
        return [.. Enumerable.Range(0, 40).Select(_ => new[] { 12 * random.NextDouble() - 6, 12 * random.NextDouble() - 8 })];
    }

    private static List<double[]> Trail(SemiInfiniteMethod method, double[] start)
    {
        var (model, trail) = (PolakTitsByHand.Problem(start).Compile(), new List<double[]>());
        var options = new SemiInfiniteOptions { Method = method, Tolerance = 1e-12, MaxIterations = 300 };
        ModelSolver.Solve(model, options with { Progress = _ => trail.Add([.. model.X]) });
        return trail;
    }

    /// <summary>The distances from the solution, which bisection finds on the parabola x₂ = 1 - x₁²/2.</summary>
    private static double[] Errors(SemiInfiniteMethod method, double[] start)
    {
        var (low, high) = (0.0, 1.0);
        for (var i = 0; i < 60; i++)
        {
            var a = (low + high) / 2;
            (low, high) = (a - 1) / double.Hypot(1, a - 1) + a * a * a / 2 / double.Hypot(1, a * a / 2) < 0 ? (a, high) : (low, a);
        }

        return [.. Trail(method, start).Select(x => Dense.Distance(x, [low, 1 - low * low / 2]))];
    }

    private static PolakTitsByHand[] Compare(SemiInfiniteMethod method) => Array.ConvertAll(Starts, start =>
    {
        var (byHand, trail) = (new PolakTitsByHand(method, start, count: 10), Trail(method, start));
        Assert.InRange(trail.Count, byHand.Trail.Count, int.MaxValue);
        Assert.All(byHand.Trail, (x, step) => Assert.True(
            Dense.Distance(x, trail[step]) <= 1e-8 * (1 + Dense.MaxNorm(x)),
            $"({x[0]}, {x[1]}), not ({trail[step][0]}, {trail[step][1]})"));
        return byHand;
    });
}
