using Sqp.Quadratic;

namespace Sqp.Solving;

/// <summary>A linear or quadratic program in the step, over the bounds and the linearised constraints.</summary>
internal sealed class Subproblem(ScaledProblem problem)
{
    /// <summary>The penalty of a row that must hold.</summary>
    public const double Hard = double.PositiveInfinity;

    private readonly ScreeningSolver solver = new(feasibilityTolerance: 10 * Method.ShortestStep);

    public QuadraticProgram Program { get; } = new() { RowError = problem.GradientNoise };

    public ReadOnlySpan<double> Step => solver.X;

    public ReadOnlySpan<double> Multipliers => solver.RowMultipliers;

    public ReadOnlySpan<double> BoundMultipliers => solver.BoundMultipliers;

    /// <summary>The variables' sides, and then the constraints'.</summary>
    public ReadOnlySpan<Side> Sides => solver.Sides;

    /// <summary>The largest multiplier of a constraint that the penalty function has to enforce.</summary>
    public double LargestMultiplier
    {
        get
        {
            var largest = 0.0;
            for (var i = 0; i < problem.M; i++)
            {
                largest = problem.IsHeld(i) ? largest : Math.Max(largest, Math.Abs(Multipliers[i]));
            }

            return largest;
        }
    }

    /// <summary>Begins with no objective, each entry of the step within a radius, and the constraints at a penalty.</summary>
    public Subproblem Begin(double radius, double penalty)
    {
        Program.Reset(problem.N);
        for (var j = 0; j < problem.N; j++)
        {
            (Program.Lower[j], Program.Upper[j]) = (Math.Max(-radius, problem.LeastStep(j)), Math.Min(radius, problem.MostStep(j)));
        }

        for (var i = 0; i < problem.M; i++)
        {
            problem.Row(i).CopyTo(Program.AddRow(0, 0));
        }

        return WithConstants(problem.Current.C).WithPenalty(penalty);
    }

    /// <summary>Makes the constraints <paramref name="constants"/> + Jacobian · step.</summary>
    public Subproblem WithConstants(ReadOnlySpan<double> constants)
    {
        for (var i = 0; i < problem.M; i++)
        {
            ref var limits = ref Program.Limits(i);
            (limits.Lower, limits.Upper) = (problem.IsEquality(i) ? -constants[i] : double.NegativeInfinity, -constants[i]);
        }

        return this;
    }

    /// <summary>Prices the violation of each constraint but the linear ones that already hold.</summary>
    public Subproblem WithPenalty(double penalty)
    {
        for (var i = 0; i < problem.M; i++)
        {
            Program.Limits(i).Penalty = problem.IsHeld(i) ? Hard : penalty;
        }

        return this;
    }

    /// <summary>Sets the objective to the gradient's term, plus that of a Hessian (or none) with a shift on its diagonal.</summary>
    public Subproblem WithModel(ReadOnlySpan<double> hessian, double shift = 0)
    {
        problem.Gradient.CopyTo(Program.Gradient);
        Program.Hessian.Clear();
        hessian.CopyTo(Program.Hessian);
        Dense.AddToDiagonal(Program.Hessian, problem.N, shift);
        return this;
    }

    /// <summary>Sets the objective to half the squared length of the step.</summary>
    public Subproblem WithLeastNorm()
    {
        WithModel([], shift: 1).Program.Gradient.Clear();
        return this;
    }

    /// <summary>Solves from the zero step, so that of several local solutions it finds one near by.</summary>
    public QuadraticStatus Solve() => solver.Solve(Program);

    /// <summary>Solves from the last solution's active set.</summary>
    public QuadraticStatus SolveAgain() => solver.Solve(Program, solver.Sides);

    /// <summary>The least sum of linearised violations within a radius.</summary>
    public double LeastViolation(double radius) => problem.Current.Violation > 0 && Begin(radius, 1).Solve() == QuadraticStatus.Optimal
        ? Math.Min(problem.Current.Violation, problem.LinearViolation(problem.Current.C, Step))
        : problem.Current.Violation;

    /// <summary>
    /// After a step with these constraint values at its end, the constants whose linearisation is exact there: solving with them
    /// gives the step with its second-order correction (Fletcher 1982).
    /// </summary>
    public void CorrectedConstants(ReadOnlySpan<double> step, ReadOnlySpan<double> valuesAtStep, Span<double> constants)
    {
        for (var i = 0; i < problem.M; i++)
        {
            constants[i] = valuesAtStep[i] - Dense.Dot(problem.Row(i), step);
        }
    }
}
