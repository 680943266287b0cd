using MathNet.Numerics.LinearAlgebra;
using Sqp.Quadratic;

namespace Sqp.Tests.Quadratic;

public class QuadraticPropertyTests
{
    private readonly QuadraticProgram program = new();
    private readonly QuadraticSolver solver = new();

    public static TheoryData<Curvature, Rows> Kinds()
    {
        var kinds = new TheoryData<Curvature, Rows>();
        foreach (var curvature in Enum.GetValues<Curvature>())
        {
            Array.ForEach(Enum.GetValues<Rows>(), rows => kinds.Add(curvature, rows));
        }

        return kinds;
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ColdAndWarmSolutionsMeetTheKktConditions(Curvature curvature, Rows rows)
    {
        for (var seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            var (n, m) = seed % 100 == 0 ? (45, 200) : (random.Next(1, 13), random.Next(0, 40));
            RandomPrograms.Fill(program, random, curvature, rows, n, m);
            AssertSolves([], seed);
            var objective = solver.Objective;
            AssertSolves(solver.Sides, seed);
            AssertSolves([.. Enumerable.Range(0, n + m).Select(_ => (Side)random.Next(5))], seed);
            Assert.True(curvature == Curvature.Indefinite || rows == Rows.NearlyParallel || Math.Abs(objective - solver.Objective) < 1e-7);
        }
    }

    [Fact]
    public void AnIndefiniteProgramEndsWithNoNegativeCurvatureAlongItsActiveConstraints()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var n = random.Next(2, 8);
            RandomPrograms.Fill(program, random, Curvature.Indefinite, seed % 2 == 0 ? Rows.Generic : Rows.Degenerate, n, random.Next(4));
            program.Gradient.Clear();
            AssertSolves([], seed);

            var normals = Matrix<double>.Build.Dense(solver.Sides.Length, n, (k, j) =>
                solver.Sides[k] == Side.Inside ? 0 : k >= n ? program.Row(k - n)[j] : k == j ? 1 : 0);
            var tangents = normals.Kernel();
            for (var trial = 0; trial < 50; trial++)
            {
                var direction = new double[n];
                Array.ForEach(tangents, tangent => Dense.AddScaled(direction, 2 * random.NextDouble() - 1, tangent.ToArray()));
                Assert.True(Dense.QuadraticForm(program.Hessian, direction) > -1e-9, $"seed {seed}");
            }
        }
    }

    [Fact]
    public void ARowThatContradictsASumOfOthersMakesTheProgramInfeasible()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            RandomPrograms.Fill(program, random, Curvature.Singular, (Rows)(seed % 3), random.Next(1, 9), random.Next(1, 20));
            var (sum, limit) = (new double[program.VariableCount], 0.0);
            foreach (var i in Enumerable.Range(0, program.RowCount).Where(i => double.IsFinite(program.Limits(i).Upper)))
            {
                Dense.AddScaled(sum, 1, program.Row(i));
                limit += program.Limits(i).Upper;
            }

            sum.CopyTo(program.AddRow(limit + 1e-6, double.PositiveInfinity));
            Assert.True(solver.Solve(program) == QuadraticStatus.Infeasible, $"seed {seed}");
        }
    }

    [Fact]
    public void ARepeatedSolveAllocatesNothingAndAWarmOneIsShort()
    {
        RandomPrograms.Fill(program, new Random(1), Curvature.Definite, Rows.Elastic, 15, 60);
        solver.Solve(program);
        var cold = solver.Iterations;
        var before = GC.GetAllocatedBytesForCurrentThread();
        solver.Solve(program);
        solver.Solve(program, solver.Sides);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(solver.Iterations, 0, cold / 3);
    }

    private void AssertSolves(ReadOnlySpan<Side> guess, int seed)
    {
        var status = solver.Solve(program, guess);
        Assert.True(status == QuadraticStatus.Optimal, $"seed {seed}: {status}");
        var residual = program.Gradient.ToArray();
        var size = 1.0;
        for (var j = 0; j < residual.Length; j++)
        {
            residual[j] += Dense.Dot(program.Hessian.Slice(j * residual.Length, residual.Length), solver.X) + solver.BoundMultipliers[j];
            var bounds = new RowLimits(program.Lower[j], program.Upper[j], double.PositiveInfinity);
            AssertComplementary(solver.X[j], bounds, solver.BoundMultipliers[j], 0);
        }

        for (var i = 0; i < program.RowCount; i++)
        {
            var (multiplier, length) = (solver.RowMultipliers[i], Dense.Norm(program.Row(i)));
            Dense.AddScaled(residual, multiplier, program.Row(i));
            size += Math.Abs(multiplier) * length;
            AssertComplementary(Dense.Dot(program.Row(i), solver.X), program.Limits(i), multiplier, 1e-9 * length);
        }

        Assert.True(Dense.MaxNorm(residual) <= 1e-10 * size, $"seed {seed}: the Lagrangian's gradient is {Dense.MaxNorm(residual)}");

        void AssertComplementary(double value, RowLimits limits, double multiplier, double tolerance)
        {
            var most = value < limits.Lower - tolerance ? -limits.Penalty : value < limits.Upper - tolerance ? 0 : limits.Penalty;
            var least = value > limits.Upper + tolerance ? limits.Penalty : value > limits.Lower + tolerance ? 0 : -limits.Penalty;
            Assert.True(multiplier >= least - 1e-10 && multiplier <= most + 1e-10, $"seed {seed}: {multiplier} at {value} for {limits}");
        }
    }
}
