using Sqp.Quadratic;

namespace Sqp.Solving;

/// <summary>
/// Judges the current point for every method alike, with multipliers of its own: the best that the active constraints allow.
/// Each residual is measured against the terms it is made of at this point, so neither units nor a far start can loosen it.
/// </summary>
internal sealed class OptimalityTest(ScaledProblem problem, SqpOptions options, bool usesDifferences)
{
    /// <summary>A constraint is met when its violation is at most the tolerance, and at most this · the size of its terms.</summary>
    private const double RelativeFeasibility = 1e-9;

    /// <summary>A constraint or bound may carry a multiplier when it is within this · the size of its terms from its limit.</summary>
    private const double Activity = 1e-7;

    /// <summary>No sum of terms counts as smaller than this · the largest of its kind.</summary>
    private const double LeastShare = 1e-4;

    private readonly QuadraticProgram program = new();
    private readonly QuadraticSolver solver = new();
    private readonly double[] sizes = new double[problem.N], terms = new double[problem.N], residual = new double[problem.N];
    private readonly int[] activeRows = new int[problem.M];

    /// <summary>The error of a gradient, relative to its function's value, below which nothing can be told.</summary>
    private readonly double gradientNoise = usesDifferences ? 1e-9 : 1e-14;

    /// <summary>The scaled multipliers.</summary>
    public double[] Multipliers { get; } = new double[problem.M];

    public double[] BoundMultipliers { get; } = new double[problem.N];

    public KktResiduals Residuals { get; private set; }

    /// <summary>Whether each violation is negligible beside the constraint's terms, though perhaps above the tolerance.</summary>
    public bool IsNearlyFeasible { get; private set; }

    public bool IsFeasible => IsNearlyFeasible && Residuals.Violation <= options.FeasibilityTolerance;

    public double Error => Math.Max(Residuals.Stationarity, Residuals.Complementarity);

    public bool IsOptimal => IsFeasible && Error <= options.OptimalityTolerance;

    public void Measure()
    {
        BeginProjection();
        var violation = 0.0;
        IsNearlyFeasible = true;
        for (var i = 0; i < problem.M; i++)
        {
            var (value, size) = (problem.Current.C[i], Math.Max(LeastShare, Dense.AbsoluteDot(problem.Row(i), sizes)));
            var excess = problem.Excess(i, problem.Current.Values[i + 1]);
            violation = Math.Max(violation, excess);
            IsNearlyFeasible &= excess <= RelativeFeasibility * size * problem.Scaling.Functions[i + 1];
            if (problem.IsEquality(i) || value >= -Activity * size)
            {
                activeRows[program.RowCount] = i;
                problem.Row(i).CopyTo(program.AddRow(problem.IsEquality(i) ? 0 : double.NegativeInfinity, 0));
            }
        }

        FitMultipliers();
        var (stationarity, complementarity) = RelativeResiduals();
        Residuals = new(violation, stationarity, complementarity);
    }

    /// <summary>The dual of projecting the gradient onto the cone of feasible directions is the sign-constrained least-squares fit.</summary>
    private void BeginProjection()
    {
        program.Reset(problem.N);
        problem.Gradient.CopyTo(program.Gradient);
        Dense.AddToDiagonal(program.Hessian, problem.N, 1);
        for (var j = 0; j < problem.N; j++)
        {
            sizes[j] = problem.Size(j);
            program.Lower[j] = problem.LeastStep(j) >= -Activity * sizes[j] ? 0 : double.NegativeInfinity;
            program.Upper[j] = problem.MostStep(j) <= Activity * sizes[j] ? 0 : double.PositiveInfinity;
        }
    }

    private void FitMultipliers()
    {
        solver.FeasibilityTolerance = 1e-14 * Dense.MaxNorm(problem.Gradient);
        solver.Solve(program);
        solver.BoundMultipliers.CopyTo(BoundMultipliers);
        Array.Clear(Multipliers);
        for (var k = 0; k < program.RowCount; k++)
        {
            Multipliers[activeRows[k]] = solver.RowMultipliers[k];
        }
    }

    private (double Stationarity, double Complementarity) RelativeResiduals()
    {
        BoundMultipliers.CopyTo(residual, 0);
        problem.AddLagrangianGradient(residual, 1, Multipliers);
        var gap = Dense.AbsoluteDot(Multipliers, problem.Current.C);
        for (var j = 0; j < problem.N; j++)
        {
            terms[j] = Math.Abs(problem.Gradient[j]) + problem.Sensitivity(j);
            gap += BoundMultipliers[j] == 0 ? 0 : BoundMultipliers[j] * (BoundMultipliers[j] > 0 ? problem.MostStep(j) : problem.LeastStep(j));
        }

        // Constraint terms that cancel each other must not excuse a residual, so they count only up to the objective's.
        var noise = gradientNoise / options.OptimalityTolerance * Math.Abs(problem.Current.F);
        var (largest, stationarity) = (Dense.MaxNorm(terms), 0.0);
        for (var j = 0; j < problem.N; j++)
        {
            var constraintTerms = 0.0;
            for (var k = 0; k < program.RowCount; k++)
            {
                constraintTerms += Math.Abs(solver.RowMultipliers[k] * program.Row(k)[j]);
            }

            var size = terms[j] + Math.Clamp(constraintTerms, LeastShare * largest, largest) + noise / Math.Max(1, sizes[j]);
            stationarity = residual[j] == 0 ? stationarity : Math.Max(stationarity, Math.Abs(residual[j]) / size);
        }

        var objectiveTerms = Dense.AbsoluteDot(problem.Gradient, sizes) + LeastShare * Dense.Dot(terms, sizes) + noise;
        return (stationarity, gap == 0 ? 0 : gap / objectiveTerms);
    }
}
