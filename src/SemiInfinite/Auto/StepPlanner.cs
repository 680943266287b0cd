using SemiInfinite.Solving;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Auto;

/// <summary>
/// Chooses a step and the penalty r of the merit function f + r ψ₊ together, after Burke (1992): the step must win a fair share of
/// what a linear program says can be won in feasibility, and r must be large enough to reward that.
/// </summary>
internal sealed class StepPlanner(SolverRun run, Iterate iterate)
{
    /// <summary>The linearised constraints are met when t ≤ this · tolerance.</summary>
    private const double MetShare = 0.05;

    /// <summary>Where they cannot be, ψ - t ≥ this · (ψ - the least t in the box).</summary>
    private const double FeasibilityShare = 0.5;

    /// <summary>The predicted fall of the merit is at least this · r (ψ - t).</summary>
    private const double PenaltyShare = 0.1;

    /// <summary>r ≥ this · the sum of the multipliers, which makes the penalty exact.</summary>
    private const double PenaltyMargin = 1.25;

    /// <summary>The first try prices t at this · r, so that it seldom leaves a constraint unmet that could be met.</summary>
    private const double TrialMarkup = 100;

    /// <summary>The Hessian is assembled again when Σ|multiplier - weight| > this · Σ max(|multiplier|, |weight|).</summary>
    private const double StaleWeights = 0.2;

    /// <summary>Restoration aims as far inside as it is outside, up to this · tolerance, so that rounding cannot keep it out.</summary>
    private const double MaxOvershoot = 10;

    /// <summary>In a hurry it aims this · the violation inside, so that curvature cannot either.</summary>
    private const double HurriedOvershoot = 0.3;

    private StepTerms terms;
    private bool wasBoxed;

    public StepProgram Step { get; } = new(run, iterate.Scales);

    /// <summary>Whether the objective is set aside, and the merit is ψ₊ alone.</summary>
    public bool IsRestoring => iterate.ObjectiveWeight == 0;

    /// <summary>Whether the run is about to end, and needs a feasible point soon.</summary>
    public bool IsHurried { get; set; }

    /// <summary>Whether the last step meets the linearised constraints.</summary>
    public bool IsCompatible => Step.Level <= MetShare * run.Tolerance;

    /// <summary>r; 0 until the first step sets it.</summary>
    public double Penalty { get; private set; }

    public double PredictedFall => FallOf(Step);

    /// <summary>The steepest scaled slope of a row that carries a multiplier.</summary>
    public double ActiveSlope
    {
        get
        {
            var steepest = 0.0;
            foreach (var row in Local.Rows)
            {
                steepest = row.Multiplier == 0 ? steepest : Math.Max(steepest, Stationarity.Slope(row.Gradient, iterate.Scales));
            }

            return steepest;
        }
    }

    /// <summary>The terms of the planned step, with t free to rise at no less than the penalty.</summary>
    public StepTerms Terms => terms with { Penalty = Math.Max(terms.Penalty, Penalty), HighestLevel = double.PositiveInfinity };

    private Linearization Local => iterate.Local;

    private double Violation => iterate.Point.Violation;

    public double Merit(Survey at) => Merit(at.Objective, at.Violation);

    public double Merit(double objective, double violation) => iterate.ObjectiveWeight * objective + Penalty * violation;

    public double FallOf(StepProgram step) => step.Gain + Penalty * (Violation - Math.Max(0, step.Level));

    /// <summary>Changes the merit function, and forgets the multipliers of the old one.</summary>
    public void SetRestoring(bool isRestoring)
    {
        (iterate.ObjectiveWeight, Penalty) = isRestoring ? (0, 1) : (1, 0);
        foreach (var row in Local.Rows)
        {
            row.Weight = 0;
        }
    }

    /// <summary>Lets a penalty that is far above the multipliers fall, since a large one makes curved constraints hard to follow.</summary>
    public void RelaxPenalty()
    {
        if (!IsRestoring && IsCompatible)
        {
            Penalty = Math.Min(Penalty, Math.Max(PenaltyMargin * Step.MultiplierSum, Penalty / 10));
        }
    }

    /// <summary>Finds the step at a point. False if a subproblem failed.</summary>
    public bool Plan(double radius)
    {
        // While the box holds the step back, the multipliers understate what the constraints cost.
        if (!IsRestoring && (Penalty == 0 || wasBoxed))
        {
            Penalty = Math.Max(Penalty, NaturalPenalty());
        }

        if (!SolveWithHessian(radius))
        {
            return false;
        }

        if (AreWeightsStale())
        {
            iterate.AdoptMultipliers();
            if (!SolveWithHessian(radius))
            {
                return false;
            }
        }

        RaisePenalty();
        wasBoxed = TrustRegion.IsOnEdge(Step.Length, radius) || Step.MultiplierSum == 0;
        return true;
    }

    /// <summary>The multiplier at which the row that rises fastest along the objective's steepest descent would balance it.</summary>
    private double NaturalPenalty()
    {
        var slope = Stationarity.Slope(Local.Objective.Gradient, iterate.Scales);
        var steepest = 1.0;
        foreach (var row in slope > 0 ? Local.Rows : [])
        {
            var rise = 0.0;
            for (var i = 0; i < run.Size; i++)
            {
                rise -= row.Gradient[i] * Local.Objective.Gradient[i] * iterate.Scales[i] * iterate.Scales[i] / slope;
            }

            steepest = Math.Max(steepest, row.Kind == RowKind.Equality ? Math.Abs(rise) : rise);
        }

        return (slope > 0 ? slope : 1) / steepest;
    }

    /// <summary>Whether the weights of the Hessian were far from the multipliers that came of it.</summary>
    private bool AreWeightsStale()
    {
        var (change, total) = (0.0, 0.0);
        foreach (var row in Local.Rows)
        {
            change += Math.Abs(row.Multiplier - row.Weight);
            total += Math.Max(Math.Abs(row.Multiplier), Math.Abs(row.Weight));
        }

        return change > StaleWeights * total;
    }

    /// <summary>Learnt negative curvature is mostly stale, and feeds on the multipliers that it inflates, so no step rests on it.</summary>
    private bool SolveWithHessian(double radius)
    {
        if (!iterate.AssembleHessian() || !Solve(radius))
        {
            return false;
        }

        return !iterate.IsHessianPartlyLearnt || Dense.QuadraticForm(iterate.Hessian, Step.Move) >= 0
            || (iterate.AssembleHessian(withLearnt: false) && Solve(radius));
    }

    private bool Solve(double radius)
    {
        var overshoot = Math.Max(Math.Min(Violation, MaxOvershoot * run.Tolerance), IsHurried ? HurriedOvershoot * Violation : 0);
        terms = IsRestoring
            ? new(0, 1, radius, LowestLevel: -overshoot)
            : new(1, TrialMarkup * Penalty, radius);
        if (!Step.Solve(Local, iterate.Hessian, terms))
        {
            return false;
        }

        if (IsRestoring || IsCompatible)
        {
            return true;
        }

        if (!Step.Solve(Local, [], new(0, 1, radius), Step.Move))
        {
            return false;
        }

        var target = IsCompatible ? Step.Level : Math.Max(Step.Level, double.Lerp(Violation, Step.Level, FeasibilityShare));
        terms = new(1, Penalty, radius, HighestLevel: target);
        return Step.Solve(Local, iterate.Hessian, terms, Step.Move);
    }

    private void RaisePenalty()
    {
        if (IsRestoring)
        {
            return;
        }

        // Where t is off its limits the multipliers sum to r whatever r is, and say nothing about it.
        if (IsCompatible || Step.Level >= terms.HighestLevel - MetShare * run.Tolerance)
        {
            Penalty = Math.Max(Penalty, PenaltyMargin * Step.MultiplierSum);
        }

        if (Violation - Step.Level is var won && won > MetShare * run.Tolerance)
        {
            Penalty = Math.Max(Penalty, -Step.Gain / ((1 - PenaltyShare) * won));
        }
    }
}
