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

    /// <summary>A step must lower the linearised violation by this share of the most that any step in the region can.</summary>
    private const double FairShare = 0.1;

    /// <summary>No step may raise the scaled violation past this, or past twice what it was at first.</summary>
    private readonly double mostViolation = Math.Max(10, 2 * problem.Current.Violation);

    private readonly double[] step = new double[problem.N], multipliers = new double[problem.M], constants = new double[problem.M];
    private Point trial = problem.NewPoint(), corrected = problem.NewPoint();
    private double radius = 1, penalty = Math.Max(1, 2 * Dense.MaxNorm(problem.Multipliers));
    private int penaltyCuts;

    public override StepOutcome Step()
    {
        if (radius < ShortestStep || !TrySteer())
        {
            return StepOutcome.Stalled;
        }

        var length = Dense.MaxNorm(step);
        var ratio = TryStep(problem.PredictedFall(step, penalty));
        var hasMoved = ratio >= Acceptable && problem.TryMoveTo(trial, multipliers);
        radius = !hasMoved ? length * 0.25 : ratio < Poor ? length / 2 : ratio > Good ? Math.Max(radius, 2 * length) : radius;
        return hasMoved ? StepOutcome.Moved : StepOutcome.Stayed;
    }

    /// <summary>The subproblem follows negative curvature by itself, so a saddle shows as a predicted fall well above first order.</summary>
    public override bool TryLeaveSaddle()
    {
        for (var reach = 0.5; problem.Source.HasHessian && reach > 1e-3; reach /= 8)
        {
            radius = reach;
            if (!TrySteer() || !(Dense.QuadraticForm(problem.Hessian, step) < -1e-6 * Dense.MaxNorm(problem.Hessian) * reach * reach))
            {
                return false;
            }

            var predicted = problem.PredictedFall(step, penalty);
            if (predicted > 1e3 * problem.MeritNoise(penalty) && TryStep(predicted) >= Poor && problem.TryMoveTo(trial, multipliers))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Finds the step and a penalty that suits it.</summary>
    private bool TrySteer()
    {
        var violation = problem.Current.Violation;
        var (noise, least) = (1e-15 * (1 + problem.M) + 1e-12 * violation, double.NaN);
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
            if (largest < penalty * (1 - 1e-9))
            {
                FitPenalty(largest, violation - remaining);
                return true;
            }

            least = double.IsNaN(least) ? subproblem.LeastViolation(radius) : least;
            var allowed = least <= noise ? 0 * violation : violation - FairShare * (violation - least);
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
        var needed = Math.Max(1.5 * largestMultiplier, gain > 1e-14 ? 2 * problem.ModelChange(step) / gain : 0);
        if (needed > penalty)
        {
            penalty = needed;
        }
        else if (needed < penalty / 4 && penaltyCuts++ < 30)
        {
            penalty = Math.Max(1e-6, Math.Max(2 * needed, penalty / 10));
        }
    }

    /// <summary>Evaluates the step, with a correction if the constraints' curvature spoils it, and returns actual over predicted fall.</summary>
    private double TryStep(double predicted)
    {
        if (predicted < -problem.MeritNoise(penalty) || !problem.TryEvaluate(step, trial))
        {
            return double.NegativeInfinity;
        }

        var ratio = Ratio(trial, predicted);
        if (ratio < 0.25 && IsCorrectionPromising(predicted) && problem.TryEvaluate(subproblem.Step, corrected)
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
        return point.Violation > mostViolation ? -1 : (problem.Current.Merit(penalty) - point.Merit(penalty) + noise) / (predicted + noise);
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

        var (objective, distance) = (trial.F, 0.0);
        for (var j = 0; j < problem.N; j++)
        {
            objective += problem.Gradient[j] * (subproblem.Step[j] - step[j]);
            distance = Math.Max(distance, Math.Abs(subproblem.Step[j] - step[j]));
        }

        var estimate = objective + penalty * problem.LinearViolation(constants, subproblem.Step);
        return distance <= 1 * Dense.MaxNorm(step) && problem.Current.Merit(penalty) - estimate >= Poor * predicted;
    }
}
