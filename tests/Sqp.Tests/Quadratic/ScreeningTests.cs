using Sqp.Quadratic;

namespace Sqp.Tests.Quadratic;

public class ScreeningTests
{
    [Theory]
    [InlineData(Curvature.None, Rows.Generic)]
    [InlineData(Curvature.Definite, Rows.Degenerate)]
    [InlineData(Curvature.Singular, Rows.Elastic)]
    public void ScreeningReachesTheSameMinimumWithValidMultipliers(Curvature curvature, Rows rows)
    {
        var (program, whole, screening) = (new QuadraticProgram(), new QuadraticSolver(), new ScreeningSolver(1e-12));
        for (var seed = 0; seed < 30; seed++)
        {
            RandomPrograms.Fill(program, new Random(seed), curvature, rows, 4, 400);
            for (var i = 0; i < program.RowCount; i++)
            {
                program.Limits(i).Lower -= 0.1;
                program.Limits(i).Upper += 0.1;
            }

            Assert.Equal((QuadraticStatus.Optimal, QuadraticStatus.Optimal), (whole.Solve(program), screening.Solve(program)));
            Assert.InRange(Dense.Distance(whole.X, screening.X), 0, 1e-8);

            var residual = new double[4];
            Dense.Multiply(program.Hessian, screening.X, residual);
            Dense.AddScaled(residual, 1, program.Gradient);
            Dense.AddScaled(residual, 1, screening.BoundMultipliers);
            for (var i = 0; i < program.RowCount; i++)
            {
                Dense.AddScaled(residual, screening.RowMultipliers[i], program.Row(i));
            }

            Assert.InRange(Dense.MaxNorm(residual), 0, 1e-9);
        }
    }
}
