namespace Sqp.Quadratic;

/// <summary>
/// A dense primal active-set solver for linear and quadratic programs; of an indefinite one it finds a local solution. It holds the
/// workspace and the last answer, so each thread needs its own, and it allocates only when a problem is larger than all before.
/// </summary>
internal sealed class QuadraticSolver
{
    /// <summary>A guessed constraint is taken only if its unit normal is further than this from the span of those before it.</summary>
    private const double GuessIndependence = 1e-7;

    /// <summary>The relative error that rounding alone is taken to leave in a row.</summary>
    private const double LeastRowError = 1e-12;

    /// <summary>A least violation below this · the tolerance may be the rounding of a long path.</summary>
    private const double NearMiss = 1e5;

    private const int MaxAttempts = 3;

    private readonly ConstraintTable constraints = new();
    private readonly WorkingSet working = new();
    private readonly ActiveSetDescent descent;
    private double[] multipliers = [], changes = [];
    private Side[] sides = [];
    private int n;

    public QuadraticSolver() => descent = new(constraints, working);

    /// <summary>A row holds when the distance from x to it is at most this, plus 10 |x| times the rows' relative error.</summary>
    public double FeasibilityTolerance { get; set; } = 1e-12;

    public ReadOnlySpan<double> X => descent.X;

    /// <summary>The objective at <see cref="X"/>, with the penalties of elastic rows.</summary>
    public double Objective { get; private set; }

    /// <summary>
    /// λ in Hx + c + Aᵀλ + μ = 0: positive at an upper limit, negative at a lower. All zero unless the status is optimal.
    /// </summary>
    public ReadOnlySpan<double> RowMultipliers => multipliers.AsSpan(n, constraints.Count - n);

    /// <summary>μ, signed as <see cref="RowMultipliers"/>.</summary>
    public ReadOnlySpan<double> BoundMultipliers => multipliers.AsSpan(0, n);

    /// <summary>The final working set, variables first and then rows, as <see cref="Solve"/> takes it for a guess.</summary>
    public ReadOnlySpan<Side> Sides => sides.AsSpan(0, constraints.Count);

    /// <summary>Of an unbounded problem, the direction in which the objective falls without limit.</summary>
    public ReadOnlySpan<double> Ray => descent.Direction;

    public int Iterations => descent.Iterations;

    private double Tolerance => FeasibilityTolerance + 10 * constraints.PivotTolerance * Dense.MaxNorm(X);

    /// <summary>Solves a program, warm-started from a guess of the active set (variables, then rows) that may be wrong or short.</summary>
    public QuadraticStatus Solve(QuadraticProgram program, ReadOnlySpan<Side> guess = default)
    {
        n = program.VariableCount;
        Dense.Reserve(ref changes, n);
        descent.Reset(program);
        working.Reset(n);
        descent.X.Clear();
        constraints.PivotTolerance = Math.Max(LeastRowError, program.RowError);
        var isSound = constraints.Load(program)
            && double.IsFinite(Dense.MaxNorm(program.Hessian) + Dense.MaxNorm(program.Gradient) + Dense.MaxNorm(program.Start));
        var status = !isSound ? QuadraticStatus.Failed : HasCrossedLimits() ? QuadraticStatus.Infeasible : Search(program, guess);
        Publish(program, status);
        return status;
    }

    private QuadraticStatus Search(QuadraticProgram program, ReadOnlySpan<Side> guess)
    {
        program.Start.CopyTo(descent.X);
        ClampToBounds();
        if (!guess.IsEmpty)
        {
            // A wrong guess can land far away, where rounding is large, so any verdict but success is sought again from the start.
            if (TryAdopt(guess) && RunPhases() == QuadraticStatus.Optimal)
            {
                return QuadraticStatus.Optimal;
            }

            program.Start.CopyTo(descent.X);
            ForgetWorkingSet();
        }

        return RunPhases();
    }

    private QuadraticStatus RunPhases()
    {
        // A long path can leave more rounding in x than its end allows; a second pass from that end is short.
        for (var attempt = 1; attempt <= MaxAttempts; attempt++)
        {
            var status = FindFeasiblePoint();
            if (status == QuadraticStatus.Optimal)
            {
                constraints.BeginPhase(withObjective: true);
                status = descent.Run(withObjective: true, FeasibilityTolerance);
            }

            ClampToBounds();
            var isInDoubt = status == QuadraticStatus.Optimal
                ? !IsAccurate()
                : status == QuadraticStatus.Infeasible && attempt < MaxAttempts && constraints.WorstViolation() < NearMiss * Tolerance;
            if (!isInDoubt)
            {
                return status;
            }

            ForgetWorkingSet();
        }

        return QuadraticStatus.Failed;
    }

    private bool HasCrossedLimits()
    {
        for (var k = 0; k < constraints.Count; k++)
        {
            if (constraints[k].Lower > constraints[k].Upper)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves to the nearest point of the guessed face; false if that is outside the bounds.</summary>
    private bool TryAdopt(ReadOnlySpan<Side> guess)
    {
        for (var k = 0; k < Math.Min(guess.Length, constraints.Count); k++)
        {
            ref var entry = ref constraints[k];
            entry.Side = guess[k];
            if (entry.IsActive && double.IsFinite(entry.Target) && working.TryAdd(k, constraints.Normal(k), GuessIndependence))
            {
                changes[working.Count - 1] = entry.Target - constraints.Values[k];
            }
            else
            {
                entry.Side = Side.Inside;
            }
        }

        working.AddRangeStep(changes, descent.X);
        return ClampToBounds() <= FeasibilityTolerance;
    }

    private void ForgetWorkingSet()
    {
        working.Reset(n);
        for (var k = 0; k < constraints.Count; k++)
        {
            constraints[k].Side = Side.Inside;
        }

        ClampToBounds();
    }

    /// <summary>Puts x inside its bounds and exactly on the active ones, measures the rows there, and returns how far it moved.</summary>
    private double ClampToBounds()
    {
        var x = descent.X;
        var moved = 0.0;
        for (var j = 0; j < n; j++)
        {
            ref var entry = ref constraints[j];
            var inside = entry.IsActive ? entry.Target : Math.Clamp(x[j], entry.Lower, entry.Upper);
            (moved, x[j]) = (Math.Max(moved, Math.Abs(inside - x[j])), inside);
        }

        constraints.Multiply(x, constraints.Values);
        return moved;
    }

    /// <summary>Phase one: minimises the sum of the distances to the hard rows.</summary>
    private QuadraticStatus FindFeasiblePoint()
    {
        if (constraints.WorstViolation() <= FeasibilityTolerance)
        {
            return QuadraticStatus.Optimal;
        }

        constraints.BeginPhase(withObjective: false);
        var status = descent.Run(withObjective: false, FeasibilityTolerance);
        ClampToBounds();
        return constraints.WorstViolation() <= Tolerance ? QuadraticStatus.Optimal
            : status == QuadraticStatus.Failed ? status : QuadraticStatus.Infeasible;
    }

    private bool IsAccurate()
    {
        var worst = constraints.WorstViolation();
        for (var i = 0; i < working.Count; i++)
        {
            worst = Math.Max(worst, Math.Abs(constraints.Values[working[i]] - constraints[working[i]].Target));
        }

        return worst <= 2 * Tolerance;
    }

    private void Publish(QuadraticProgram program, QuadraticStatus status)
    {
        Dense.Reserve(ref multipliers, constraints.Count);
        Dense.Reserve(ref sides, constraints.Count);
        Objective = Dense.Dot(program.Gradient, X) + Dense.QuadraticForm(program.Hessian, X) / 2;
        for (var k = 0; k < constraints.Count; k++)
        {
            ref var entry = ref constraints[k];
            sides[k] = entry.Side;
            multipliers[k] = status == QuadraticStatus.Optimal && entry.PenaltySlope != 0 ? entry.PenaltySlope / entry.Length : 0;
            Objective += entry.IsHard || entry.IsActive ? 0 : entry.Penalty * Math.Max(0, constraints.Violation(k));
        }

        for (var i = 0; status == QuadraticStatus.Optimal && i < working.Count; i++)
        {
            ref var entry = ref constraints[working[i]];
            var hasWrongSign = entry.Lower < entry.Upper && descent.Multipliers[i] > 0 != (entry.Side == Side.AtUpper);
            multipliers[working[i]] = hasWrongSign ? 0 : descent.Multipliers[i] / entry.Length;
        }
    }
}
