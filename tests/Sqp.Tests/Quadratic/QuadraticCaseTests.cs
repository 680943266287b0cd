using Sqp.Quadratic;

namespace Sqp.Tests.Quadratic;

public class QuadraticCaseTests
{
    private const double None = double.PositiveInfinity;
    private readonly QuadraticProgram program = new();
    private readonly QuadraticSolver solver = new();

    [Fact]
    public void BealesCyclingExampleEnds()
    {
        Begin([-0.75, 150, -0.02, 6]);
        program.Lower.Clear();
        Row([0.25, -60, -0.04, 9], -None, 0);
        Row([0.5, -90, -0.02, 3], -None, 0);
        Row([0, 0, 1, 0], -None, 1);
        Assert.Equal(QuadraticStatus.Optimal, solver.Solve(program));
        Assert.Equal(-0.05, solver.Objective, 1e-14);
    }

    [Theory]
    [InlineData(0, 0, -1)]
    [InlineData(1, 0, -1)]
    [InlineData(1, -1, 0)]
    public void AnUnboundedProgramGivesItsRay(double first, double second, double slope)
    {
        Begin([0, slope], [first, 0, 0, second]);
        Row([1, -1], -None, 2);
        Assert.Equal(QuadraticStatus.Unbounded, solver.Solve(program));
        Assert.True(solver.Ray[1] > 0 && solver.Ray[0] <= solver.Ray[1] * (1 + 1e-12));
    }

    [Fact]
    public void ASaddleWithAZeroDiagonalIsLeft()
    {
        Begin([0, 0], [0, 1, 1, 0]);
        program.Lower.Fill(-1);
        program.Upper.Fill(1);
        Assert.Equal(QuadraticStatus.Optimal, solver.Solve(program));
        Assert.Equal(-1, solver.Objective, 1e-14);
    }

    [Fact]
    public void CurvaturesSixteenDecadesApartAreBothSeen()
    {
        Begin([-1e8, -1e-4], [1e8, 0, 0, 1e-8]);
        Assert.Equal(QuadraticStatus.Optimal, solver.Solve(program));
        Assert.Equal(1e4, solver.X[1], 1e-8);
    }

    [Fact]
    public void AnInfeasibleProgramGivesTheLeastViolationWithinItsBounds()
    {
        Begin([1, 1]);
        program.Upper.Fill(1);
        Row([1, 1], 3, None);
        Assert.Equal(QuadraticStatus.Infeasible, solver.Solve(program));
        Assert.Equal([1, 1], solver.X.ToArray());
    }

    [Fact]
    public void UndefinedDataFail()
    {
        Begin([1, 1]);
        Row([1, double.NaN], 0, 1);
        Assert.Equal(QuadraticStatus.Failed, solver.Solve(program));
    }

    [Fact]
    public void FiveHundredVariablesAreProjectedOntoASimplex()
    {
        Begin([.. Enumerable.Range(0, 500).Select(j => j % 2 == 0 ? -1.0 : 1.0)]);
        program.Lower.Clear();
        program.AddRow(1, 1).Fill(1);
        for (var j = 0; j < 500; j++)
        {
            program.Hessian[501 * j] = 1;
        }

        Assert.Equal(QuadraticStatus.Optimal, solver.Solve(program));
        Assert.All(solver.X.ToArray(), (value, j) => Assert.Equal(j % 2 == 0 ? 0.004 : 0, value, 1e-12));
    }

    private void Begin(double[] gradient, double[]? hessian = null)
    {
        program.Reset(gradient.Length);
        gradient.CopyTo(program.Gradient);
        hessian.CopyTo(program.Hessian);
    }

    private void Row(double[] row, double lower, double upper) => row.CopyTo(program.AddRow(lower, upper));
}
