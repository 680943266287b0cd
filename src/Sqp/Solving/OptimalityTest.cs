using Sqp.Problems;
using Sqp.Quadratic;

namespace Sqp.Solving;

/// <summary>
/// Judges the current point for every method alike, with multipliers of its own: the best that the active constraints allow.
/// Each residual is measured against the terms it is made of at this point, so neither units nor a far start can loosen it.
/// </summary>
internal sealed class OptimalityTest(ScaledProblem problem, SqpOptions options, Evaluator evaluator)
{
    /// <summary>No sum of terms counts as smaller than this · the largest of its kind.</summary>
    private const double LeastShare = 1e-4;

    /// <summary>
    /// The Lagrangian's curvature counts as a term only up to this · |gradient|, since wild multipliers can make it anything.
    /// </summary>
    private const double MostBending = 100;

    /// <summary>
    /// The fit minimises ½ |residual|² + this · |gradient| · Σ multiplier · slack, so that it prefers the tightest constraints.
    /// </summary>
    private const double SlackPrice = 1e-3;

    /// <summary>A constraint is met when its violation is at most the tolerance, and at most this · the size of its terms.</summary>
    private readonly double relativeFeasibility = Math.Clamp(options.FeasibilityTolerance / 100, 1e-9, 1e-4);

    /// <summary>A constraint or bound may carry a multiplier when it is within this · the size of its terms from its limit.</summary>
    private readonly double activity = Math.Max(1e-7, options.OptimalityTolerance);

    private readonly QuadraticProgram program = new() { RowError = problem.GradientNoise };
    private readonly QuadraticSolver solver = new();
    private readonly ConstraintBends bends = new(problem, evaluator);
    private readonly double[] terms = new double[problem.N], residual = new double[problem.N];
    private readonly int[] activeRows = new int[problem.M];

    /// <summary>The error of a gradient, relative to its function's value, below which nothing can be told.</summary>
    private readonly double gradientNoise = evaluator.UsesDifferences ? 1e-9 : 0;

    /// <summary>The scaled multipliers.</summary>
    public double[] Multipliers { get; } = new double[problem.M];

    public double[] BoundMultipliers { get; } = new double[problem.N];

    public KktResiduals Residuals { get; private set; }

    /// <summary>Whether each violation is negligible beside the constraint's terms, though perhaps above the tolerance.</summary>
    public bool IsNearlyFeasible { get; private set; }

    public bool IsFeasible => IsNearlyFeasible && Residuals.Violation <= options.FeasibilityTolerance;

    public double Error => Math.Max(Residuals.Stationarity, Residuals.Complementarity);

    public bool IsNearlyOptimal => IsNearlyFeasible && Error <= options.OptimalityTolerance;

    public bool HasSmallResiduals => IsFeasible && IsNearlyOptimal;

    /// <summary>Whether the residuals are small, by multipliers that pass the test of <see cref="Regularity"/>.</summary>
    public bool IsOptimal { get; private set; }

    /// <summary>Whether the multipliers cancel the gradient to the root of the tolerance, with no allowance for curvature.</summary>
    public bool IsBalanced { get; private set; }

    public void Measure()
    {
        BeginProjection();
        var violation = 0.0;

        // Gradients that are independent only by their errors would explain any objective, with multipliers past this.
        var slope = Dense.Norm(problem.Gradient);
        var mostForce = slope * LeastShare / problem.GradientNoise;
        IsNearlyFeasible = true;
        for (var i = 0; i < problem.M; i++)
        {
            var (value, size) = (problem.Current.C[i], Math.Max(LeastShare, Dense.AbsoluteDot(problem.Row(i), problem.Sizes)));
            var excess = problem.Excess(i, problem.Current.Values[i + 1]);
            violation = Math.Max(violation, excess);
            IsNearlyFeasible &= excess <= relativeFeasibility * size * problem.Scaling.Functions[i + 1];
            if (problem.IsEquality(i) || value >= -activity * size)
            {
                activeRows[program.RowCount] = i;
                var room = problem.IsEquality(i) ? 0 : SlackPrice * slope * Math.Max(0, -value);
                var most = mostForce / Math.Max(Dense.Norm(problem.Row(i)), 1e-100);
                problem.Row(i).CopyTo(program.AddRow(problem.IsEquality(i) ? 0 : double.NegativeInfinity, room, most));
            }
        }

        FitMultipliers();
        var (stationarity, complementarity, gap) = RelativeResiduals();
        Residuals = new(violation, stationarity, complementarity);
        bends.NotePoint();
        IsOptimal = HasSmallResiduals && IsRegular(gap);
        IsBalanced = Dense.MaxNorm(residual) <= Math.Sqrt(options.OptimalityTolerance) * Dense.MaxNorm(problem.Gradient);
    }

    /// <summary>
    /// The dual of projecting the gradient onto the cone of feasible directions is the sign-constrained least-squares fit.
    /// </summary>
    private void BeginProjection()
    {
        program.Reset(problem.N);
        problem.Gradient.CopyTo(program.Gradient);
        Dense.AddToDiagonal(program.Hessian, problem.N, 1);
        for (var j = 0; j < problem.N; j++)
        {
            program.Lower[j] = problem.LeastStep(j) >= -activity * problem.Sizes[j] ? 0 : double.NegativeInfinity;
            program.Upper[j] = problem.MostStep(j) <= activity * problem.Sizes[j] ? 0 : double.PositiveInfinity;
        }
    }

    private void FitMultipliers()
    {
        solver.FeasibilityTolerance = Method.Negligible * Dense.MaxNorm(problem.Gradient);
        solver.Solve(program);
        solver.BoundMultipliers.CopyTo(BoundMultipliers);
        Array.Clear(Multipliers);
        for (var k = 0; k < program.RowCount; k++)
        {
            Multipliers[activeRows[k]] = solver.RowMultipliers[k];
        }
    }

    /// <summary>Whether each curved constraint whose multiplier counts has a gradient that it can rest on.</summary>
    private bool IsRegular(double gap)
    {
        var size = Dense.AbsoluteDot(problem.Gradient, problem.Sizes) + Dense.Dot(problem.Curvature.Sensitivity, problem.Sizes);
        Span<double> forces = stackalloc double[problem.N], bending = stackalloc double[problem.N];
        for (var i = 0; i < problem.M; i++)
        {
            if (Multipliers[i] == 0 || problem.Source.Rows[i].IsLinear || !Counts(i))
            {
                continue;
            }

            for (var j = 0; j < problem.N; j++)
            {
                forces[j] = Math.Abs(Multipliers[i] * problem.Row(i)[j]) * problem.Sizes[j];
            }

            bends.Write(i, Multipliers[i], bending);
            if (!Regularity.Holds(forces, bending, Math.Abs(Multipliers[i] * problem.Current.C[i]), gap, size))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether a constraint's force is above the tolerance in some variable, beside the objective's terms in that one.</summary>
    private bool Counts(int constraint)
    {
        var least = LeastShare * Dense.MaxNorm(problem.Gradient);
        return Enumerable.Range(0, problem.N).Any(j => Math.Abs(Multipliers[constraint] * problem.Row(constraint)[j])
            > options.OptimalityTolerance * (Math.Abs(problem.Gradient[j]) + problem.Curvature.Sensitivity[j] + least));
    }

    private (double Stationarity, double Complementarity, double Gap) RelativeResiduals()
    {
        BoundMultipliers.CopyTo(residual, 0);
        problem.AddLagrangianGradient(residual, 1, Multipliers);
        var mostBending = MostBending * Dense.MaxNorm(problem.Gradient);
        var gap = Dense.AbsoluteDot(Multipliers, problem.Current.C);
        for (var j = 0; j < problem.N; j++)
        {
            var bending = Math.Min(mostBending, Dense.AbsoluteDot(problem.Hessian.Slice(j * problem.N, problem.N), problem.Sizes));
            terms[j] = Math.Abs(problem.Gradient[j]) + problem.Curvature.Sensitivity[j] + bending;
            var force = BoundMultipliers[j];
            gap += force == 0 ? 0 : force * (force > 0 ? problem.MostStep(j) : problem.LeastStep(j));
        }

        // Constraint terms that cancel each other must not excuse a residual, so they count only up to the objective's.
        var noise = gradientNoise / options.OptimalityTolerance * Math.Abs(problem.Current.F);
        var (largest, stationarity) = (Dense.MaxNorm(terms), 0.0);
        var least = largest * Math.Clamp(Method.Negligible / options.OptimalityTolerance, LeastShare, 1);
        for (var j = 0; j < problem.N; j++)
        {
            var constraintTerms = 0.0;
            for (var k = 0; k < program.RowCount; k++)
            {
                constraintTerms += Math.Abs(solver.RowMultipliers[k] * program.Row(k)[j]);
            }

            var size = terms[j] + Math.Clamp(constraintTerms, least, largest) + noise / Math.Max(1, problem.Sizes[j]);
            stationarity = residual[j] == 0 ? stationarity : Math.Max(stationarity, Math.Abs(residual[j]) / size);
        }

        var objectiveTerms = Dense.AbsoluteDot(problem.Gradient, problem.Sizes) + noise
            + LeastShare * LeastShare * Dense.Dot(terms, problem.Sizes);

        // Towards a pole the gradient outgrows any gap, so its terms count only up to a multiple of the objective's own size.
        var objectiveSize = Math.Abs(problem.Current.F) + problem.FirstObjectiveUnit;
        return (stationarity, gap == 0 ? 0 : gap / Math.Min(objectiveTerms, objectiveSize / LeastShare), gap);
    }
}
