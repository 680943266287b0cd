using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.Burke;

/// <summary>
/// Minimises a linear or quadratic model over the set LΩ of (2.1): steps within a radius whose linearised violation is at most ν.
/// The ℓ1 ball would need a slack per row, so it is met through its one multiplier, which is the penalty of an elastic program.
/// </summary>
internal sealed class RelaxedLinearisation(ScaledProblem problem, Subproblem subproblem)
{
    private const int MostCuts = 30;

    /// <summary>A step ties with the two in hand when it beats them by at most this · the size of the terms.</summary>
    private const double Tie = 1e-9;

    private readonly double[] outside = new double[problem.N];

    public double[] Step { get; } = new double[problem.N];

    public double[] Multipliers { get; } = new double[problem.M];

    /// <summary>‖y‖₀, the dual norm of the multipliers.</summary>
    public double MultiplierNorm { get; private set; }

    /// <summary>False where no multiplier exists, as when ν is the least violation within reach.</summary>
    public bool TrySolve(ReadOnlySpan<double> hessian, double radius, double allowed, double mostPenalty)
    {
        subproblem.Begin(radius, Subproblem.Hard).WithModel(hessian);
        if (allowed == 0 && subproblem.Solve() == QuadraticStatus.Optimal)
        {
            Keep();
            return true;
        }

        allowed += 10 * Method.ShortestStep;
        Candidate? broken = null;
        for (var penalty = 0.0; penalty <= mostPenalty; penalty = Math.Max(0.1, 10 * penalty))
        {
            if (SolveAt(penalty, hessian) is not { } candidate)
            {
                return false;
            }

            if (candidate.Violation <= allowed)
            {
                Keep();
                if (broken is { } other)
                {
                    Narrow(other, candidate, hessian, allowed);
                }

                return true;
            }

            broken = candidate;
            subproblem.Step.CopyTo(outside);
        }

        return false;
    }

    /// <summary>
    /// Tries the penalty at which a step outside the ball and one inside tie, until none beats them; then blends the two.
    /// </summary>
    private void Narrow(Candidate broken, Candidate met, ReadOnlySpan<double> hessian, double allowed)
    {
        for (var cut = 0; cut < MostCuts; cut++)
        {
            var penalty = Math.Max(0, (met.Model - broken.Model) / (broken.Violation - met.Violation));
            if (SolveAt(penalty, hessian) is not { } next)
            {
                break;
            }

            var gain = met.Model - next.Model + penalty * (met.Violation - next.Violation);
            if (gain <= Tie * (Math.Abs(met.Model) + penalty * problem.Current.Violation))
            {
                subproblem.Multipliers.CopyTo(Multipliers);
                MultiplierNorm = penalty;
                break;
            }

            if (next.Violation <= allowed)
            {
                met = next;
                Keep();
            }
            else
            {
                broken = next;
                subproblem.Step.CopyTo(outside);
            }
        }

        var share = (allowed - met.Violation) / (broken.Violation - met.Violation);
        Dense.Scale(Step, 1 - share);
        Dense.AddScaled(Step, share, outside);
    }

    private Candidate? SolveAt(double penalty, ReadOnlySpan<double> hessian)
    {
        if (subproblem.WithPenalty(penalty).Solve() != QuadraticStatus.Optimal)
        {
            return null;
        }

        var step = subproblem.Step;
        var model = hessian.IsEmpty ? Dense.Dot(problem.Gradient, step) : problem.ModelChange(step);
        return new(model, problem.LinearViolation(problem.Current.C, step));
    }

    private void Keep()
    {
        subproblem.Step.CopyTo(Step);
        subproblem.Multipliers.CopyTo(Multipliers);
        MultiplierNorm = subproblem.LargestMultiplier;
    }

    private readonly record struct Candidate(double Model, double Violation);
}
