using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.Bonnans;

/// <summary>
/// Bonnans (1984), Algorithm 1: the step minimises a convex model of the shifted penalty function, and an Armijo search follows it.
/// As p nears the multipliers r can fall towards 0, and the unit step passes with no correction.
/// </summary>
internal sealed class ShiftedPenaltySearch : Method
{
    /// <summary>σ and β of (3.3): the search accepts ρ = βˡ when the merit falls by σ times what its model does.</summary>
    private const double SufficientFall = 1e-4, Backtrack = 0.5;

    /// <summary>Relative to the Hessian's size: the most curvature added along the normals, and the least added everywhere.</summary>
    private const double MostNormalCurvature = 1e3, LeastShift = 1e-6;

    /// <summary>The size that a smaller Hessian is taken to have.</summary>
    private const double LeastCurvature = 1e-8;

    private readonly ScaledProblem problem;
    private readonly Subproblem subproblem;
    private readonly ShiftedPenalty merit;
    private readonly double[] hessian, factor, step, multipliers;
    private readonly Point trial;
    private readonly bool[] wasAtBound;

    public ShiftedPenaltySearch(ScaledProblem problem, Subproblem subproblem)
    {
        (this.problem, this.subproblem, merit, trial) = (problem, subproblem, new(problem), problem.NewPoint());
        (hessian, factor, step) = (new double[problem.N * problem.N], new double[problem.N * problem.N], new double[problem.N]);
        (multipliers, wasAtBound) = ([.. problem.Multipliers], new bool[problem.N]);
        merit.Update(multipliers, merit.Error(multipliers), wasUnitStep: true);
    }

    public override StepOutcome Step()
    {
        MakeHessianDefinite();
        if (merit.Weight > MostPenalty || !TryMinimiseModel())
        {
            return StepOutcome.Stalled;
        }

        var error = merit.Error(multipliers);
        var length = Search();
        merit.Update(multipliers, error, wasUnitStep: length == 1);
        return length > 0 ? StepOutcome.Moved : StepOutcome.Stalled;
    }

    /// <summary>
    /// The paper needs H positive definite. Curvature added along the active normals leaves the step as it is, so that is tried
    /// first, and a multiple of the identity only where it is not enough.
    /// </summary>
    private void MakeHessianDefinite()
    {
        var n = problem.N;
        var size = Math.Max(Dense.MaxNorm(problem.Hessian), LeastCurvature);
        problem.Hessian.CopyTo(hessian);
        for (var weight = 0.1; !Cholesky.TryFactor(hessian, n, 0, factor); weight *= 10)
        {
            problem.Hessian.CopyTo(hessian);
            if (weight > MostNormalCurvature)
            {
                AddNormalCurvature(size);
                Dense.AddToDiagonal(hessian, n, Cholesky.FactorShifted(hessian, n, LeastShift * size, factor));
                return;
            }

            AddNormalCurvature(weight * size);
        }
    }

    private void AddNormalCurvature(double weight)
    {
        var n = problem.N;
        for (var i = 0; i < problem.M; i++)
        {
            var row = problem.Row(i);
            for (var j = 0; j < n && (multipliers[i] != 0 || problem.IsEquality(i)) && Dense.Dot(row, row) > 0; j++)
            {
                Dense.AddScaled(hessian.AsSpan(j * n, n), weight * row[j] / Dense.Dot(row, row), row);
            }
        }

        for (var j = 0; j < n; j++)
        {
            hessian[j * n + j] += wasAtBound[j] ? weight : 0;
        }
    }

    /// <summary>(3.2), and its multipliers λ̃ of (3.5).</summary>
    private bool TryMinimiseModel()
    {
        var program = subproblem.Begin(double.PositiveInfinity, Subproblem.Hard).WithModel(hessian).Program;
        for (var i = 0; i < problem.M; i++)
        {
            var (below, above) = merit.Slopes(i);
            multipliers[i] = problem.IsEquality(i) ? (below + above) / 2 : below;
            program.Limits(i).Penalty = problem.IsHeld(i) ? Subproblem.Hard : above - multipliers[i];
            Dense.AddScaled(program.Gradient, multipliers[i], problem.Row(i));
        }

        if (subproblem.SolveAgain() != QuadraticStatus.Optimal)
        {
            return false;
        }

        Dense.AddScaled(multipliers, 1, subproblem.Multipliers);
        for (var j = 0; j < problem.N; j++)
        {
            wasAtBound[j] = subproblem.BoundMultipliers[j] != 0;
        }

        return true;
    }

    /// <summary>(3.3). Returns ρ, or 0 if no length will do.</summary>
    private double Search()
    {
        var (start, size) = (merit.At(problem.Current), Dense.MaxNorm(subproblem.Step));
        var noise = problem.MeritNoise(merit.Weight + Dense.MaxNorm(multipliers));
        for (var length = 1.0; length * size > ShortestStep; length *= Backtrack)
        {
            subproblem.Step.CopyTo(step);
            Dense.Scale(step, length);
            if (length * size <= LongestStep && problem.TryEvaluate(step, trial)
                && merit.At(trial) - start <= SufficientFall * (Model() - start) + noise && problem.TryMoveTo(trial, multipliers))
            {
                return length;
            }
        }

        return 0;
    }

    /// <summary>(3.1) at the step.</summary>
    private double Model()
    {
        var sum = problem.Current.F + Dense.Dot(problem.Gradient, step) + Dense.QuadraticForm(hessian, step) / 2;
        for (var i = 0; i < problem.M; i++)
        {
            sum += merit.Term(i, problem.Current.C[i] + Dense.Dot(problem.Row(i), step));
        }

        return sum;
    }
}
