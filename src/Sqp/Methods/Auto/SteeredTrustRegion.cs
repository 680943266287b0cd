using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.Auto;

/// <summary>
/// The default method: Fletcher's trust region on the ℓ1 penalty function with a second-order correction. The penalty is steered up
/// until each step gains a fair share of the feasibility within reach, and falls back towards the multipliers afterwards.
/// </summary>
internal sealed class SteeredTrustRegion(ScaledProblem problem, Subproblem subproblem) : Method
{
    /// <summary>A step is taken when actual fall ≥ this · predicted fall.</summary>
    private const double Acceptable = 1e-4;

    /// <summary>Below this ratio the radius shrinks, and above the next it grows.</summary>
    private const double Poor = 0.25, Good = 0.75;

    /// <summary>
    /// A step must lower the linearised violation by this share of the most that the region allows; to this share, if it allows 0.
    /// </summary>
    private const double FairShare = 0.1;

    /// <summary>
    /// The radius shrinks after a step that leaves a violation above this, if its penalty is under this share of the fall.
    /// </summary>
    private const double Straying = 0.1;

    /// <summary>The penalty stays at least this · the multipliers, and is cut once it is the next times that.</summary>
    private const double PenaltyMargin = 1.5, PenaltyExcess = 4;

    /// <summary>The floor of the penalty, whose cuts are limited in number so that it settles.</summary>
    private const double LeastPenalty = 1e-6;
    private const int MostCuts = 30;

    /// <summary>No step may raise the scaled violation past this, or past twice what it was at first.</summary>
    private readonly double mostViolation = Math.Max(10, 2 * problem.Current.Violation);

    private readonly double[] step = new double[problem.N], multipliers = new double[problem.M], constants = new double[problem.M];
    private Point trial = problem.NewPoint(), corrected = problem.NewPoint();
    private double radius = 1, penalty = Math.Max(1, 2 * Dense.MaxNorm(problem.Multipliers));
    private int penaltyCuts;
    private bool hasMoved = true;

    public override StepOutcome Step()
    {
        if (radius < ShortestStep || !TrySteer())
        {
            return StepOutcome.Stalled;
        }

        var length = Dense.MaxNorm(step);
        var predicted = problem.PredictedFall(step, penalty);
        var ratio = TryStep(predicted);
        var isStraying = ratio >= Acceptable && trial.Violation > Math.Max(Straying, problem.Current.Violation / 2);
        hasMoved = ratio >= Acceptable && problem.TryMoveTo(trial, multipliers);
        radius = !hasMoved ? length / 4
            : ratio < Poor || (isStraying && penalty * trial.Violation < Straying * predicted) ? length / 2
            : ratio > Good ? Math.Max(radius, 2 * length)
            : radius;
        return hasMoved ? StepOutcome.Moved : StepOutcome.Stayed;
    }

    /// <summary>Finds the step and a penalty that suits it.</summary>
    private bool TrySteer()
    {
        var violation = problem.Current.Violation;
        var noise = (problem.ViolationNoise / 10 + radius * problem.GradientNoise * problem.M) * (1 + violation);
        var least = double.NaN;
        for (; penalty <= MostPenalty; penalty *= 10)
        {
            if (subproblem.Begin(radius, penalty).WithModel(problem.Hessian).Solve() != QuadraticStatus.Optimal)
            {
                return false;
            }

            subproblem.Step.CopyTo(step);
            subproblem.Multipliers.CopyTo(multipliers);
            var remaining = problem.LinearViolation(problem.Current.C, step);
            var largest = subproblem.LargestMultiplier;
            if (largest < penalty * OnBoundary)
            {
                FitPenalty(largest, violation - remaining);
                return true;
            }

            least = double.IsNaN(least) ? subproblem.LeastViolation(radius) : least;
            var allowed = least <= noise ? FairShare * violation : violation - FairShare * (violation - least);
            var gain = violation - remaining;
            if (remaining <= allowed + noise && problem.PredictedFall(step, penalty) >= FairShare * penalty * (gain - noise))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>For a step that meets the linearised constraints: a penalty safely above the multipliers, but not far above.</summary>
    private void FitPenalty(double largestMultiplier, double gain)
    {
        var needed = Math.Max(PenaltyMargin * largestMultiplier, gain > Negligible ? 2 * problem.ModelChange(step) / gain : 0);
        if (needed > penalty)
        {
            penalty = needed;
        }
        else if (needed < penalty / PenaltyExcess && hasMoved && penaltyCuts++ < MostCuts)
        {
            penalty = Math.Max(LeastPenalty, Math.Max(2 * needed, penalty / 10));
        }
    }

    /// <summary>
    /// Evaluates the step, with a correction if the constraints' curvature spoils it, and returns actual over predicted fall.
    /// </summary>
    private double TryStep(double predicted)
    {
        if (predicted < -problem.MeritNoise(penalty) || !problem.TryEvaluate(step, trial))
        {
            return double.NegativeInfinity;
        }

        var ratio = Ratio(trial, predicted);
        if (ratio < Poor && IsCorrectionPromising(predicted) && problem.TryEvaluate(subproblem.Step, corrected)
            && Ratio(corrected, predicted) > ratio)
        {
            (trial, corrected) = (corrected, trial);
            return Ratio(trial, predicted);
        }

        return ratio;
    }

    private double Ratio(Point point, double predicted)
    {
        var noise = 2 * problem.MeritNoise(penalty);
        var fall = problem.Current.Merit(penalty) - point.Merit(penalty);
        return point.Violation > mostViolation ? -1 : (fall + noise) / (predicted + noise);
    }

    /// <summary>Solves for the corrected step, and estimates the penalty function there before an evaluation is spent on it.</summary>
    private bool IsCorrectionPromising(double predicted)
    {
        if (trial.Violation <= problem.LinearViolation(problem.Current.C, step) && Dense.AbsoluteDot(multipliers, trial.C) == 0)
        {
            return false;
        }

        subproblem.CorrectedConstants(step, trial.C, constants);
        if (subproblem.Begin(radius, penalty).WithModel(problem.Hessian).WithConstants(constants).SolveAgain() != QuadraticStatus.Optimal)
        {
            return false;
        }

        var objective = trial.F + Dense.Dot(problem.Gradient, subproblem.Step) - Dense.Dot(problem.Gradient, step);
        var estimate = objective + penalty * problem.LinearViolation(constants, subproblem.Step);
        return Dense.Distance(subproblem.Step, step) <= Dense.MaxNorm(step)
            && problem.Current.Merit(penalty) - estimate >= Poor * predicted;
    }
}
