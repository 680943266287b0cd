using System.Runtime.InteropServices;
using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;
using Sqp;
using Sqp.Quadratic;

namespace SemiInfinite.PolakTits;

/// <summary>
/// The optimality function θ of (4.1) and the direction h of (4.2), from the dual of (4.1): minimise ½ |h|² + τ subject to
/// ∇f·h - γ ψ₊ ≤ τ and η - ψ₊ + ∇η·h ≤ τ for each ε-active row. An equality, which has no inside, stands as |g| ≤ the least ε so far.
/// </summary>
internal sealed class DirectionProgram(SolverRun run, Iterate iterate, Stationarity stationarity)
{
    /// <summary>γ: how firmly a violation sets the objective aside.</summary>
    private const double ViolationWeight = 5;

    /// <summary>The constraints' unit is this · max(1, the violation). The smaller, the nearer a step keeps to the boundary.</summary>
    private const double ConstraintShare = 0.5;

    /// <summary>The limits of <see cref="stretch"/>. Convergence needs only that there are some.</summary>
    private const double LeastStretch = 0.01, MostStretch = 16;

    private const double WidestEquality = 0.5;

    /// <summary>A weight μ⁰ of the objective below this counts as 0.</summary>
    private const double NegligibleWeight = 1e-12;

    private readonly QuadraticProgram program = new();
    private readonly QuadraticSolver solver = new();
    private readonly List<(Row Row, int Sign)> active = [];
    private readonly int n = run.Size;
    private double constraintUnit = 1, equalityWidth = WidestEquality;

    /// <summary>The square of the unit in which |h| is measured, over the variables' scales.</summary>
    private double stretch = 1;

    /// <summary>h, in the model's units.</summary>
    public double[] Move { get; } = new double[run.Size];

    public double Length => Dense.MaxNorm(solver.X[..n]);

    public double Theta => solver.Objective;

    /// <summary>What the objective is divided by.</summary>
    public double ObjectiveUnit { get; private set; }

    /// <summary>ψ of (2.2), in the units of the last solve.</summary>
    public double Worst(Survey survey)
    {
        var worst = double.NegativeInfinity;
        foreach (ref var peak in CollectionsMarshal.AsSpan(survey.Peaks))
        {
            var isEquality = run.Model.Constraints[peak.Constraint] is FiniteConstraint { IsEquality: true };
            worst = Math.Max(worst, peak.Value / constraintUnit - (isEquality ? equalityWidth : 0));
        }

        return worst;
    }

    public bool Solve(double band)
    {
        var (local, scales) = (iterate.Local, iterate.Scales);
        ObjectiveUnit = stationarity.ObjectiveSize(double.PositiveInfinity);
        constraintUnit = ConstraintShare * Math.Max(1, iterate.Point.Violation);
        equalityWidth = Math.Min(equalityWidth, band);
        var violation = Math.Max(0, Worst(iterate.Point));
        program.Reset(n + 1);
        for (var i = 0; i < n; i++)
        {
            program.Hessian[i * (n + 2)] = 1 / stretch;
            (program.Lower[i], program.Upper[i]) = run.RoomOf(i, local.X[i], scales[i]);
        }

        program.Gradient[n] = 1;
        AddRow(local.Objective.Gradient, 1 / ObjectiveUnit, -ViolationWeight * violation);
        active.Clear();
        foreach (var row in local.Rows)
        {
            var isEquality = row.Kind == RowKind.Equality;
            for (var sign = 1; sign >= (isEquality ? -1 : 1); sign -= 2)
            {
                var depth = sign * row.Value / constraintUnit - (isEquality ? equalityWidth : 0) - violation;
                if (depth >= -band)
                {
                    AddRow(row.Gradient, sign / constraintUnit, Math.Min(0, depth));
                    active.Add((row, sign));
                }
            }
        }

        var isSolved = solver.Solve(program) == QuadraticStatus.Optimal;
        for (var i = 0; i < n; i++)
        {
            Move[i] = solver.X[i] * scales[i];
        }

        return isSolved;
    }

    /// <summary>The search only ever cuts h, so the unit grows after a whole step, and shrinks with a cut one.</summary>
    public void Rescale(double shareTaken) => stretch = Math.Clamp(stretch * (shareTaken == 1 ? 2 : shareTaken), LeastStretch, MostStretch);

    /// <summary>Gives the rows μ/μ⁰, or μ itself where μ⁰ = 0.</summary>
    public void WriteMultipliers() =>
        Write(ObjectiveUnit / constraintUnit / (solver.RowMultipliers[0] > NegligibleWeight ? solver.RowMultipliers[0] : 1));

    /// <summary>Gives the rows their shares of the violation; false if the objective has most of the weight.</summary>
    public bool WriteShares()
    {
        var rest = 1 - solver.RowMultipliers[0];
        Write(rest > 0.5 ? 1 / rest : 0);
        return rest > 0.5;
    }

    private void Write(double factor)
    {
        foreach (var row in iterate.Local.Rows)
        {
            row.Multiplier = 0;
        }

        for (var k = 0; k < active.Count; k++)
        {
            active[k].Row.Multiplier += active[k].Sign * factor * solver.RowMultipliers[k + 1];
        }
    }

    private void AddRow(ReadOnlySpan<double> gradient, double factor, double value)
    {
        var coefficients = program.AddRow(double.NegativeInfinity, -value);
        for (var i = 0; i < n; i++)
        {
            coefficients[i] = factor * gradient[i] * iterate.Scales[i];
        }

        coefficients[n] = -1;
    }
}
