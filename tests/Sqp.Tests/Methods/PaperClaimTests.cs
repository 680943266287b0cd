using static Sqp.Tests.Catalogue;

namespace Sqp.Tests.Methods;

/// <summary>Holds each method to what its paper claims.</summary>
public class PaperClaimTests
{
    public static TheoryData<SqpMethod> Methods => Catalogue.Methods;

    /// <summary>From a point on the circle, the SQP step raises both the objective and the violation, however near the solution.</summary>
    [Theory]
    [InlineData(SqpMethod.Auto)]
    [InlineData(SqpMethod.BonnansLaunay)]
    [InlineData(SqpMethod.BurkeSl1qp)]
    [InlineData(SqpMethod.BurkeSqp)]
    [InlineData(SqpMethod.ColemanConn)]
    public void OneCorrectionLetsTheUnitStepThroughOnTheMaratosProblem(SqpMethod method)
    {
        foreach (var angle in new[] { 0.03, 0.003 })
        {
            var run = new BareRun(Maratos.From(Math.Cos(angle), Math.Sin(angle)).Build(), method);
            Assert.Equal((StopReason.Converged, 2), (run.Reason, run.Costs[1]));
            Assert.InRange(run.Costs.Max(), 1, 2);
            Assert.InRange(run.Errors(1, 0)[1], 0, 2 * angle * angle);
        }
    }

    [Theory]
    [InlineData(0.003)]
    [InlineData(0.0003)]
    public void BonnansTakesUnitStepsThereWithNoExtraEvaluation(double angle)
    {
        var run = new BareRun(Maratos.From(Math.Cos(angle), Math.Sin(angle)).Build(), SqpMethod.Bonnans);
        Assert.Equal(StopReason.Converged, run.Reason);
        Assert.All(run.Costs, cost => Assert.Equal(1, cost));
        Assert.InRange(run.Errors(1, 0)[1], 0, 2 * angle * angle);

        // No merit function of the form f + r |g| could have accepted that step.
        var (x, y) = (run.Points[1][0], run.Points[1][1]);
        Assert.True(2 * (x * x + y * y - 1) - x > -Math.Cos(angle) && x * x + y * y > 1);
    }

    [Theory]
    [InlineData(SqpMethod.Auto)]
    [InlineData(SqpMethod.BonnansLaunay)]
    [InlineData(SqpMethod.Bonnans)]
    [InlineData(SqpMethod.BurkeSl1qp)]
    [InlineData(SqpMethod.BurkeSqp)]
    public void ConvergenceIsQuadraticWithExactHessians(SqpMethod method)
    {
        var errors = new BareRun(RosenSuzuki.Build(), method).Errors(0, 1, 2, -1);
        var last = errors.Zip(errors.Skip(1)).Where(pair => pair.First is < 1e-2 and > 1e-7).TakeLast(2).ToArray();
        Assert.NotEmpty(last);
        Assert.All(last, pair => Assert.True(pair.Second <= 10 * pair.First * pair.First, string.Join(", ", errors)));
        Assert.InRange(errors[^1], 0, 1e-10);
    }

    /// <summary>The paper claims a two-step superlinear rate, since h ignores the curvature that couples it to v.</summary>
    [Fact]
    public void ColemanConnSquaresTheErrorInTwoSteps()
    {
        var errors = new BareRun(RosenSuzuki.Build(), SqpMethod.ColemanConn).Errors(0, 1, 2, -1);
        var last = errors.Zip(errors.Skip(2)).Where(pair => pair.First is < 1e-3 and > 1e-7).ToArray();
        Assert.NotEmpty(last);
        Assert.All(last, pair => Assert.InRange(pair.Second, 0, pair.First * pair.First));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ConvergenceIsSuperlinearWithBfgs(SqpMethod method)
    {
        var errors = new BareRun(RosenSuzuki.BuildBlackBox(withGradients: true), method).Errors(0, 1, 2, -1);
        var (early, late) = (Array.FindLastIndex(errors, error => error > 1e-4), Array.FindIndex(errors, error => error < 1e-10));
        Assert.True(late - early is > 0 and <= 6, string.Join(", ", errors));
    }

    /// <summary>
    /// Near 0 the Newton subproblem d - d²/2 has its global minimum at the far bound, and its local one at the solution.
    /// </summary>
    [Theory]
    [InlineData(0.01)]
    [InlineData(5)]
    public void BonnansLaunayTakesTheLocalSolutionOfAConcaveSubproblem(double start)
    {
        var run = new BareRun(LogBound.From(start).Build(), SqpMethod.BonnansLaunay);
        Assert.Equal((StopReason.Converged, 0), (run.Reason, run.Points[^1][0]));
        Assert.All(run.Points, point => Assert.InRange(point[0], 0, start));
    }

    [Theory]
    [InlineData(SqpMethod.BurkeSl1qp)]
    [InlineData(SqpMethod.BurkeSqp)]
    public void BurkeNeedsNeitherRegularityNorFeasibility(SqpMethod method)
    {
        // Burke's (1.5), its linear row disguised so that the run does not begin by meeting it.
        var deficient = new BareRun((RankDeficient with { Constraints = ["1 - exp(a) == 0", "log(exp(a)) == 0"] }).Build(), method);
        Assert.Equal(StopReason.Converged, deficient.Reason);
        Assert.Equal(0, deficient.Points[^1][0], 1e-10);

        var fritzJohn = new BareRun(FritzJohn.Build(), method);
        Assert.Equal((StopReason.Converged, -25), (fritzJohn.Reason, fritzJohn.Points[^1][0]));

        var infeasible = new BareRun(new Case(Free(3, 2), "a + 2b", ["(a - 1)^2 + (b + 1)^2 + 1 == 0"]).Build(), method);
        Assert.Equal(StopReason.Stalled, infeasible.Reason);
        Assert.InRange(infeasible.Errors(1, -1)[^1], 0, 1e-3);
    }

    /// <summary>
    /// Section 7 conjectures that QP₁ and QP₂ agree near a solution. They do where QP₂ asks for the whole linearisation.
    /// </summary>
    [Theory]
    [InlineData(-0.01, true)]
    [InlineData(0.01, false)]
    public void BurkesTwoSubproblemsAgreeFromAFeasiblePointButNotYetFromAnInfeasibleOne(double offset, bool agree)
    {
        var problem = RosenSuzuki.From(0, 1 + offset, 2 + offset, -1 - offset).Build();
        var gap = Dense.Distance(new BareRun(problem, SqpMethod.BurkeSl1qp).Points[1], new BareRun(problem, SqpMethod.BurkeSqp).Points[1]);
        Assert.Equal(agree, gap < 1e-12);
    }

    [Fact]
    public void ColemanConnReducesMuUntilThePenaltyIsExact()
    {
        // The constraint is steep at the start and shallow at the solution, so the first 1/μ is far below the multiplier.
        var problem = new Case(Free(0.1, 0.1), "-a - b", ["(a^2 + b^2 - 2)^3 + 0.01(a^2 + b^2 - 2) <= 0"]);
        var run = new BareRun(problem.Build(), SqpMethod.ColemanConn);
        Assert.Equal(StopReason.Converged, run.Reason);
        Assert.InRange(run.Errors(1, 1)[^1], 0, 1e-9);
    }
}
