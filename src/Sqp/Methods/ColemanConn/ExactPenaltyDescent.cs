using Sqp.Solving;

namespace Sqp.Methods.ColemanConn;

/// <summary>
/// Coleman and Conn (1980), Algorithms 2 and 3: minimises f + (1/μ) Σ violations by horizontal steps along the ε-active constraints,
/// and near a stationary point by dropping one of them or by a Newton step back onto them; μ falls while the minimum is infeasible.
/// </summary>
internal sealed class ExactPenaltyDescent : Method
{
    /// <summary>δ: a Newton step must lower the penalty function by this · (‖Zᵀ∇p‖² + ‖Φ‖₁).</summary>
    private const double SufficientFall = 1e-8;

    /// <summary>(2.27): a dropping step needs a slope below -this · ‖Zᵀ∇p‖.</summary>
    private const double DroppingSlope = 0.1;

    /// <summary>In a degenerate band, a search must promise this share of what the steepest descent does.</summary>
    private const double BlockedShare = 0.5;

    /// <summary>The first ε, and the first Λ as a share of 1/μ.</summary>
    private const double FirstWidth = 0.1;

    /// <summary>Algorithm 3 divides μ by this.</summary>
    private const double Reduction = 10;

    /// <summary>Case i of Algorithm 3 holds when ‖Zᵀ∇p‖ + ‖Φ‖₁ ≤ this · min(1, the violation outside the band).</summary>
    private const double AllButMinimised = 0.01;

    /// <summary>Case ii holds when the violation exceeds this · (1 + the first violation).</summary>
    private const double Runaway = 10;

    /// <summary>A dual outside its range by at most this, or a violation of at most this, is rounding.</summary>
    private const double RoundingLevel = 1e-12;

    private readonly ScaledProblem problem;
    private readonly ActiveBand band;
    private readonly BreakpointSearch search;
    private readonly double[] direction, step;
    private readonly Point trial, origin;

    /// <summary>ε, Λ and 1/μ.</summary>
    private double width, nearStationary, penalty;
    private bool wasNewtonStep;

    public ExactPenaltyDescent(ScaledProblem problem, Subproblem subproblem)
    {
        (this.problem, band) = (problem, new(problem, subproblem));
        (search, direction, step) = (new(problem, band), new double[problem.N], new double[problem.N]);
        (trial, origin) = (problem.NewPoint(), problem.NewPoint());
        origin.CopyFrom(problem.Current);
        BeginWith(Math.Max(1, 2 * Dense.MaxNorm(problem.Multipliers)));
    }

    /// <summary>The change of the linearised penalty function over a degenerate band's steepest descent.</summary>
    private double SteepestSlope => Dense.Dot(problem.Gradient, band.SteepestDescent)
        + penalty * (problem.LinearViolation(problem.Current.C, band.SteepestDescent) - problem.Current.Violation);

    /// <summary>A constraint that a dependence kept out of the band can block its directions at once, time after time.</summary>
    private double LeastFall => band.IsDegenerate ? -BlockedShare * SteepestSlope : 0;

    public override StepOutcome Step()
    {
        if (problem.Current.Violation > Runaway * (1 + origin.Violation))
        {
            BeginWith(Reduction * penalty);
            return problem.TryMoveTo(origin, problem.Multipliers) ? StepOutcome.Moved : StepOutcome.Stalled;
        }

        if (wasNewtonStep)
        {
            band.Refresh(penalty);
        }
        else
        {
            band.Identify(width, penalty);
        }

        wasNewtonStep = false;
        var slope = band.ProjectedGradient;
        if (slope > nearStationary)
        {
            FindHorizontal();
            return TryHorizontalSearch() || TryLeaveDegenerate() ? StepOutcome.Moved : Narrow();
        }

        var (position, excess) = band.EstimateDuals(penalty);
        if (position >= 0 && Math.Abs(excess) > RoundingLevel)
        {
            return TryDrop(position, excess) || TryLeaveDegenerate() ? StepOutcome.Moved : Narrow();
        }

        return IsNearInfeasibleMinimum(slope) ? ReduceMu() : NewtonStep(slope);
    }

    private void BeginWith(double newPenalty) =>
        (penalty, width, nearStationary, wasNewtonStep) = (newPenalty, FirstWidth, FirstWidth * newPenalty, false);

    private void FindHorizontal()
    {
        problem.SetMultipliers(band.Weights);
        band.Horizontal(direction);
    }

    private bool TryHorizontalSearch() =>
        search.TryMove(direction, Dense.Dot(band.PseudoGradient, direction), reach: 1, penalty, LeastFall);

    private bool TryDrop(int position, double excess)
    {
        var slope = band.Drop(position, excess, penalty, direction);
        var curvature = Dense.QuadraticForm(problem.Hessian, direction);
        return slope < -Math.Max(10 * Negligible, DroppingSlope * band.ProjectedGradient)
            && search.TryMove(direction, slope, curvature > 0 ? -slope / curvature : 1, penalty, LeastFall);
    }

    /// <summary>Follows the steepest descent of the local model, which the band found when it resolved a dependence.</summary>
    private bool TryLeaveDegenerate()
    {
        band.SteepestDescent.CopyTo(direction, 0);
        var slope = SteepestSlope;
        return band.IsDegenerate && slope < -problem.MeritNoise(penalty) && search.TryMove(direction, slope, reach: 1, penalty);
    }

    /// <summary>Tries h + v with unit length; if that fails, narrows the band and searches along h.</summary>
    private StepOutcome NewtonStep(double projectedGradient)
    {
        FindHorizontal();
        direction.CopyTo(step, 0);
        var isShort = Dense.MaxNorm(step) <= Negligible;
        if (Dense.MaxNorm(step) <= LongestStep && search.Room(step, 1) >= 1 && (isShort || problem.TryEvaluate(step, trial)))
        {
            band.AddVertical(isShort ? problem.Current.C : trial.C, step);
            var isSame = !isShort && Dense.Distance(step, direction) <= 10 * ShortestStep;
            var fall = SufficientFall * (projectedGradient * projectedGradient + BandResidual()) - problem.MeritNoise(penalty);
            wasNewtonStep = search.Room(step, 1) >= OnBoundary && (isSame || problem.TryEvaluate(step, trial))
                && trial.Merit(penalty) <= problem.Current.Merit(penalty) - fall && problem.TryMoveTo(trial, band.Weights);
        }

        if (wasNewtonStep)
        {
            return StepOutcome.Moved;
        }

        var outcome = Narrow();
        return (!isShort && TryHorizontalSearch()) || TryLeaveDegenerate() ? StepOutcome.Moved : outcome;
    }

    /// <summary>‖Φ‖₁.</summary>
    private double BandResidual()
    {
        var sum = 0.0;
        for (var i = 0; i < problem.M; i++)
        {
            sum += band.Contains(problem.N + i) ? Math.Abs(problem.Current.C[i]) : 0;
        }

        return sum;
    }

    private StepOutcome Narrow()
    {
        (width, nearStationary) = (width / 2, nearStationary / 2);
        return width > ShortestStep ? StepOutcome.Stayed : StepOutcome.Stalled;
    }

    /// <summary>Case i of Algorithm 3: the penalty function is all but minimised, and constraints outside the band are violated.</summary>
    private bool IsNearInfeasibleMinimum(double projectedGradient)
    {
        var outside = 0.0;
        for (var i = 0; i < problem.M; i++)
        {
            outside += band.Contains(problem.N + i) ? 0 : problem.Excess(i, problem.Current.C[i]);
        }

        return outside > RoundingLevel && projectedGradient + BandResidual() <= AllButMinimised * Math.Min(1, outside);
    }

    private StepOutcome ReduceMu()
    {
        BeginWith(Reduction * penalty);
        return penalty > MostPenalty ? StepOutcome.Stalled : StepOutcome.Stayed;
    }
}
