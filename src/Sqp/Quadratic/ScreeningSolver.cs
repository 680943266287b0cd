namespace Sqp.Quadratic;

/// <summary>
/// Solves a program with far more rows than variables, such as a constraint sampled on a grid, through a growing subset of its rows.
/// An active-set path would visit the grid's vertices one by one; adding the worst row of each stretch needs a few rounds.
/// </summary>
internal sealed class ScreeningSolver(double feasibilityTolerance)
{
    /// <summary>Rows are screened when there are more than this many to each stretch.</summary>
    private const int LeastStretch = 8;

    /// <summary>After this many rounds the violated rows are taken to be many, and all go in.</summary>
    private const int MostRounds = 25;

    private readonly QuadraticSolver solver = new() { FeasibilityTolerance = feasibilityTolerance };
    private readonly QuadraticProgram subset = new();
    private double[] multipliers = [], lengths = [];
    private Side[] sides = [];
    private int[] chosen = [];
    private bool[] isChosen = [];
    private int n, m;
    private bool isScreened;

    public ReadOnlySpan<double> X => solver.X;

    public ReadOnlySpan<double> BoundMultipliers => solver.BoundMultipliers;

    public ReadOnlySpan<double> RowMultipliers => isScreened ? multipliers.AsSpan(0, m) : solver.RowMultipliers;

    public ReadOnlySpan<Side> Sides => isScreened ? sides.AsSpan(0, n + m) : solver.Sides;

    /// <summary>As <see cref="QuadraticSolver.Solve"/>, but the guess serves only where the rows are few.</summary>
    public QuadraticStatus Solve(QuadraticProgram program, ReadOnlySpan<Side> guess = default)
    {
        (n, m, isScreened) = (program.VariableCount, program.RowCount, false);
        var stretch = m / (2 * n + 16);
        if (stretch <= LeastStretch)
        {
            return solver.Solve(program, guess);
        }

        BeginSubset(program);
        for (var i = 0; i < m; i += stretch)
        {
            Choose(program, i);
        }

        for (var round = 0; round < MostRounds; round++)
        {
            var status = solver.Solve(subset);
            if (status is QuadraticStatus.Unbounded or QuadraticStatus.Failed)
            {
                break;
            }

            if (status == QuadraticStatus.Infeasible || !TryAddViolated(program, stretch))
            {
                Spread();
                return status;
            }
        }

        return solver.Solve(program);
    }

    private void BeginSubset(QuadraticProgram program)
    {
        Dense.Reserve(ref multipliers, m);
        Dense.Reserve(ref lengths, m);
        Dense.Reserve(ref chosen, m);
        Dense.Reserve(ref isChosen, m);
        Dense.Reserve(ref sides, n + m);
        subset.Reset(n);
        subset.RowError = program.RowError;
        program.Hessian.CopyTo(subset.Hessian);
        program.Gradient.CopyTo(subset.Gradient);
        program.Lower.CopyTo(subset.Lower);
        program.Upper.CopyTo(subset.Upper);
        program.Start.CopyTo(subset.Start);
        for (var i = 0; i < m; i++)
        {
            (lengths[i], isChosen[i]) = (Math.Max(Dense.Norm(program.Row(i)), 1e-290), false);
        }
    }

    private void Choose(QuadraticProgram program, int row)
    {
        var (lower, upper, penalty) = program.Limits(row);
        (chosen[subset.RowCount], isChosen[row]) = (row, true);
        program.Row(row).CopyTo(subset.AddRow(lower, upper, penalty));
    }

    private bool TryAddViolated(QuadraticProgram program, int stretch)
    {
        var before = subset.RowCount;
        var x = X;
        for (var first = 0; first < m; first += stretch)
        {
            var (worst, distance) = (-1, feasibilityTolerance);
            for (var i = first; i < Math.Min(m, first + stretch); i++)
            {
                var (value, limits) = (Dense.Dot(program.Row(i), x), program.Limits(i));
                var own = Math.Max(limits.Lower - value, value - limits.Upper) / lengths[i];
                (worst, distance) = own > distance && !isChosen[i] && limits.Penalty > 0 ? (i, own) : (worst, distance);
            }

            if (worst >= 0)
            {
                Choose(program, worst);
            }
        }

        return subset.RowCount > before;
    }

    /// <summary>Gives the subset's answer the whole program's row numbers.</summary>
    private void Spread()
    {
        Array.Clear(multipliers);
        Array.Clear(sides);
        solver.Sides[..n].CopyTo(sides);
        for (var k = 0; k < subset.RowCount; k++)
        {
            (multipliers[chosen[k]], sides[n + chosen[k]]) = (solver.RowMultipliers[k], solver.Sides[n + k]);
        }

        isScreened = true;
    }
}
