using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Auto;

/// <summary>
/// Chooses a step and the penalty r of the merit function f + r ψ₊ together, after Burke (1992): the step must win a fair share of
/// what a linear program says can be won in feasibility, and r must be large enough to reward that.
/// </summary>
internal sealed class StepPlanner(SolverRun run, double[] scales)
{
    /// <summary>The linearised constraints are met when t ≤ this · tolerance.</summary>
    private const double MetShare = 0.05;

    /// <summary>Where they cannot be, ψ - t ≥ this · (ψ - the least t in the box).</summary>
    private const double FeasibilityShare = 0.5;

    /// <summary>The predicted fall of the merit is at least this · r (ψ - t).</summary>
    private const double PenaltyShare = 0.1;

    /// <summary>r ≥ this · the sum of the multipliers, which makes the penalty exact.</summary>
    private const double PenaltyMargin = 1.5;

    /// <summary>The first try prices t at this · r, so that it seldom leaves a constraint unmet that could be met.</summary>
    private const double TrialMarkup = 100;

    /// <summary>The Hessian is assembled again when Σ|multiplier - weight| > this · Σ max(|multiplier|, |weight|).</summary>
    private const double StaleWeights = 0.2;

    /// <summary>Restoration aims as far inside as it is outside, up to this · tolerance, so that rounding cannot keep it out.</summary>
    private const double MaxOvershoot = 10;

    private StepTerms terms;

    public StepProgram Step { get; } = new(run, scales);

    public LagrangianHessian Hessian { get; } = new(run.Size);

    /// <summary>Whether the objective is set aside, and the merit is ψ₊ alone.</summary>
    public bool IsRestoring { get; private set; }

    /// <summary>Whether the last step meets the linearised constraints.</summary>
    public bool IsCompatible => Step.Level <= MetShare * run.Tolerance;

    public double ObjectiveWeight => IsRestoring ? 0 : 1;

    /// <summary>r; 0 until the first step sets it.</summary>
    public double Penalty { get; private set; }

    public double Merit(Survey point) => ObjectiveWeight * point.Objective + Penalty * point.Violation;

    public double PredictedFall(Survey point) => Step.Gain + Penalty * (point.Violation - Math.Max(0, Step.Level));

    /// <summary>Changes the merit function, and forgets the multipliers and curvature of the old one.</summary>
    public void SetRestoring(bool isRestoring, Linearization local)
    {
        (IsRestoring, Penalty) = (isRestoring, isRestoring ? 1 : 0);
        Hessian.Forget();
        foreach (var row in local.Rows)
        {
            row.Weight = 0;
        }
    }

    /// <summary>Lets a penalty that is far above the multipliers fall, since a large one makes curved constraints hard to follow.</summary>
    public void RelaxPenalty()
    {
        if (!IsRestoring && IsCompatible && Step.MultiplierSum > 0)
        {
            Penalty = Math.Min(Penalty, Math.Max(2 * PenaltyMargin * Step.MultiplierSum, Penalty / 10));
        }
    }

    /// <summary>Finds the step at a point. False if a subproblem failed.</summary>
    public bool Plan(Survey point, Linearization local, double radius)
    {
        if (Penalty == 0)
        {
            Penalty = NaturalPenalty(local);
        }

        if (!Assemble(local) || !Solve(point, local, radius))
        {
            return false;
        }

        if (AdoptMultipliers(local) && !(Assemble(local) && Solve(point, local, radius)))
        {
            return false;
        }

        RaisePenalty(point);
        return true;
    }

    /// <summary>Solves the last program again with the rows' shifts: the second-order correction.</summary>
    public bool Correct(Linearization local) =>
        Step.Solve(local, Hessian.Matrix, terms with { HighestLevel = double.PositiveInfinity, Penalty = Math.Max(terms.Penalty, Penalty) }, fromLastStep: true);

    /// <summary>The multiplier that the highest row would need to balance the objective.</summary>
    private double NaturalPenalty(Linearization local)
    {
        var steepest = 0.0;
        foreach (var row in local.Rows)
        {
            steepest = Math.Max(steepest, Stationarity.Slope(row.Gradient, scales));
        }

        var slope = Stationarity.Slope(local.Objective.Gradient, scales);
        return (slope > 0 ? slope : 1) / Math.Max(steepest, 1);
    }

    private bool Assemble(Linearization local)
    {
        foreach (var row in local.Rows)
        {
            if (row.Weight != 0 && (row.Order < 2 || row.Summit?.Order < 2) && !run.Revisit(local.X))
            {
                return false;
            }
        }

        Hessian.Assemble(local, ObjectiveWeight);
        return true;
    }

    /// <summary>Takes the step's multipliers as the weights, if those were far from them.</summary>
    private static bool AdoptMultipliers(Linearization local)
    {
        var (change, total) = (0.0, 0.0);
        foreach (var row in local.Rows)
        {
            change += Math.Abs(row.Multiplier - row.Weight);
            total += Math.Max(Math.Abs(row.Multiplier), Math.Abs(row.Weight));
        }

        foreach (var row in change > StaleWeights * total ? local.Rows : [])
        {
            row.Weight = row.Multiplier;
        }

        return change > StaleWeights * total;
    }

    private bool Solve(Survey point, Linearization local, double radius)
    {
        terms = IsRestoring
            ? new(0, 1, radius, LowestLevel: -Math.Min(point.Violation, MaxOvershoot * run.Tolerance))
            : new(1, TrialMarkup * Penalty, radius);
        if (!Step.Solve(local, Hessian.Matrix, terms))
        {
            return false;
        }

        if (IsRestoring || IsCompatible)
        {
            return true;
        }

        if (!Step.Solve(local, [], new(0, 1, radius), fromLastStep: true))
        {
            return false;
        }

        var target = IsCompatible ? Step.Level : Math.Max(Step.Level, double.Lerp(point.Violation, Step.Level, FeasibilityShare));
        terms = new(1, Penalty, radius, HighestLevel: target);
        return Step.Solve(local, Hessian.Matrix, terms, fromLastStep: true);
    }

    private void RaisePenalty(Survey point)
    {
        if (IsRestoring)
        {
            return;
        }

        // Where t is off its limits the multipliers sum to r whatever r is, and say nothing about it.
        if (IsCompatible || Step.MultiplierSum > 1.001 * Penalty)
        {
            Penalty = Math.Max(Penalty, PenaltyMargin * Step.MultiplierSum);
        }

        if (point.Violation - Step.Level is var won && won > MetShare * run.Tolerance)
        {
            Penalty = Math.Max(Penalty, -Step.Gain / ((1 - PenaltyShare) * won));
        }
    }
}
