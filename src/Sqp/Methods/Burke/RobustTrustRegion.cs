using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.Burke;

/// <summary>
/// Burke (1992), section 6, or section 7 if <paramref name="relaxesConstraints"/>: a trust region on the exact penalty function, whose
/// penalty comes from a linear program of fixed radius. The step is measured in the ℓ∞ norm and the violation in the ℓ1 norm.
/// </summary>
internal sealed class RobustTrustRegion(ScaledProblem problem, Subproblem subproblem, bool relaxesConstraints) : Method
{
    /// <summary>ρ₁, the radius within which the violation is minimised, and ρ₂, the largest radius of a step.</summary>
    private const double InnerRadius = 2, OuterRadius = 4;

    /// <summary>θ₀, the share of the reachable fall in violation that is asked for while the linearisation cannot be met.</summary>
    private const double ViolationShare = 0.9;

    /// <summary>ε of (2.9), by which the penalty exceeds the multipliers, is the larger of this and half their norm.</summary>
    private const double PenaltyMargin = 0.01;

    /// <summary>ε̃ of remark 5 in section 2: the penalty may start afresh each time the least violation has fallen by this.</summary>
    private const double FreshStartFall = 0.01;

    /// <summary>The violation φ is stationary when φ(x, 0) - φ(x, ρ₁) ≤ this · φ(x, 0).</summary>
    private const double Stationary = 1e-9;

    private readonly RelaxedLinearisation relaxed = new(problem, subproblem);
    private readonly double[] linearStep = new double[problem.N], cauchyStep = new double[problem.N], step = new double[problem.N];
    private readonly double[] multipliers = new double[problem.M], constants = new double[problem.M];
    private Point trial = problem.NewPoint(), corrected = problem.NewPoint();

    /// <summary>t, the radius as a share of ρ₂; α; and θ(x) [φ(x, 0) - φ(x, ρ₁)].</summary>
    private double share = 0.25, penalty = PenaltyMargin, askedFall;
    private double leastViolation = problem.Current.Violation;
    private bool isLinearStepCurrent;

    private double Radius => share * OuterRadius;

    public override StepOutcome Step()
    {
        if (Radius < ShortestStep || !(isLinearStepCurrent || TryUpdatePenalty()) || !TryChooseStep())
        {
            return StepOutcome.Stalled;
        }

        var length = Dense.MaxNorm(step);
        var (ratio, nextShare) = problem.TryEvaluate(step, trial) ? Judge(length) : (0, Shrunk(length));
        var hasMoved = ratio > 0.05 && problem.TryMoveTo(trial, multipliers);
        share = hasMoved ? Math.Min(nextShare, 1) : Shrunk(length);
        isLinearStepCurrent = !hasMoved;
        return hasMoved ? StepOutcome.Moved : StepOutcome.Stayed;
    }

    /// <summary>Step 1: solves LP(x), and keeps the penalty above its multipliers.</summary>
    private bool TryUpdatePenalty()
    {
        var (violation, reachable) = (problem.Current.Violation, subproblem.LeastViolation(InnerRadius));
        var isCompatible = reachable <= problem.ViolationNoise;
        askedFall = isCompatible ? violation : ViolationShare * (violation - reachable);
        if ((!isCompatible && askedFall <= Stationary * violation)
            || !relaxed.TrySolve([], OuterRadius, violation - askedFall, MostPenalty))
        {
            return false;
        }

        relaxed.Step.CopyTo(linearStep, 0);
        if (violation <= leastViolation - FreshStartFall)
        {
            penalty = 0;
        }

        leastViolation = Math.Min(leastViolation, violation);
        RaisePenalty(relaxed.MultiplierNorm);
        return penalty <= MostPenalty;
    }

    private void RaisePenalty(double multiplierNorm)
    {
        var margin = Math.Max(PenaltyMargin, multiplierNorm / 2);
        if (penalty < multiplierNorm + margin)
        {
            penalty = Math.Max(multiplierNorm + margin, penalty + 4 * margin);
        }
    }

    /// <summary>Step 2 or 2′, with the Cauchy step in its place if it does not meet (6.1).</summary>
    private bool TryChooseStep()
    {
        if (relaxesConstraints && relaxed.TrySolve(problem.Hessian, Radius, problem.Current.Violation - share * askedFall, MostPenalty))
        {
            relaxed.Step.CopyTo(step, 0);
            relaxed.Multipliers.CopyTo(multipliers, 0);
            RaisePenalty(relaxed.MultiplierNorm);
        }
        else if (!TrySolvePenaltyModel(start: []))
        {
            return false;
        }

        FindCauchyStep();
        if (problem.PredictedFall(step, penalty) < problem.PredictedFall(cauchyStep, penalty) - problem.MeritNoise(penalty))
        {
            return TrySolvePenaltyModel(cauchyStep);
        }

        return true;
    }

    /// <summary>QP₁; the solver only descends, so from the Cauchy step it ends at a stationary point that meets (6.1).</summary>
    private bool TrySolvePenaltyModel(ReadOnlySpan<double> start)
    {
        start.CopyTo(subproblem.Begin(Radius, penalty).WithModel(problem.Hessian).Program.Start);
        var status = subproblem.Solve();
        subproblem.Step.CopyTo(step);
        subproblem.Multipliers.CopyTo(multipliers);
        return status == QuadraticStatus.Optimal;
    }

    /// <summary>t̃ s̃: the best multiple, up to t, of the linear program's step.</summary>
    private void FindCauchyStep()
    {
        var slope = Dense.Dot(problem.Gradient, linearStep) - penalty * askedFall;
        var curvature = Dense.QuadraticForm(problem.Hessian, linearStep);
        linearStep.CopyTo(cauchyStep, 0);
        Dense.Scale(cauchyStep, curvature > 0 ? Math.Clamp(-slope / curvature, 0, share) : share);
    }

    /// <summary>Steps 3 to 10: the ratio of the point left in <see cref="trial"/>, and the next t.</summary>
    private (double Ratio, double Share) Judge(double length)
    {
        var noise = 2 * problem.MeritNoise(penalty);
        var predicted = Math.Max(0, problem.PredictedFall(step, penalty)) + noise;
        var ratio = RatioOf(trial);
        if (ratio > 0.75)
        {
            return (ratio, Grown(ratio, length));
        }

        var expected = ratio + CorrectionGain() / predicted;
        if (ratio >= 0.25)
        {
            return (ratio, expected is >= 0.9 and <= 1.1 ? 2 * share : share);
        }

        if (expected >= 0.75 && expected <= 1.25 && problem.TryEvaluate(subproblem.Step, corrected) && RatioOf(corrected) >= ratio)
        {
            (trial, corrected) = (corrected, trial);
            ratio = RatioOf(trial);
        }

        return (ratio, ratio > 0.75 ? Grown(ratio, Dense.MaxNorm(subproblem.Step)) : ratio >= 0.25 ? share : Shrunk(length));

        double RatioOf(Point point) => (problem.Current.Merit(penalty) - point.Merit(penalty) + noise) / predicted;
    }

    /// <summary>Step 4: solves for the corrected step ŝ, and returns P̂(s) - P̂(ŝ).</summary>
    private double CorrectionGain()
    {
        subproblem.CorrectedConstants(step, trial.C, constants);
        step.CopyTo(subproblem.Begin(Radius, penalty).WithModel(problem.Hessian).WithConstants(constants).Program.Start);
        return subproblem.Solve() == QuadraticStatus.Optimal ? Model(step) - Model(subproblem.Step) : 0;

        double Model(ReadOnlySpan<double> s) => problem.ModelChange(s) + penalty * problem.LinearViolation(constants, s);
    }

    /// <summary>
    /// Step 9. In section 7, t also limits how much of the violation a step removes, so there it binds whenever any is left.
    /// </summary>
    private double Grown(double ratio, double length) =>
        length < Radius * OnBoundary && !(relaxesConstraints && askedFall > 0) ? share : ratio > 0.9 ? 4 * share : 2 * share;

    /// <summary>Step 7, as near to half the failed step as [0.1 t, 0.5 t] allows.</summary>
    private double Shrunk(double length) => Math.Max(0.1 * share, 0.5 * length / OuterRadius);
}
