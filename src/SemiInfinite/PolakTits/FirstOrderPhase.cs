using SemiInfinite.Model;
using SemiInfinite.Solving;
using Sqp;

namespace SemiInfinite.PolakTits;

/// <summary>
/// One step of the phase I-II method of Gonzaga, Polak and Trahan: the map A₂ of Procedures 4.1 and 5.1. It lowers the violation
/// until there is none, and from then on lowers the objective and stays feasible.
/// </summary>
internal sealed class FirstOrderPhase(SolverRun run, Iterate iterate, Stationarity stationarity)
{
    /// <summary>ε₀. It is above any |θ|/δ that is likely, so that ε falls, and 5.2a tries its local step, whenever |θ| halves.</summary>
    public const double FirstBand = 100;

    /// <summary>α: the share of the promised fall that a step must deliver, in (5.42) and (5.44).</summary>
    private const double ArmijoShare = 0.2;

    /// <summary>β: the factor by which a step is cut.</summary>
    private const double Backtrack = 0.25;

    /// <summary>δ: a direction is good enough when θ ≤ -δ ε. A small one keeps in the band all rows that the step can reach.</summary>
    private const double DescentShare = 0.003;

    /// <summary>A constraint is a plateau only if most of it lies within ε, and within this, of the top.</summary>
    private const double PlateauDepth = 0.5;

    /// <summary>Below this ε, no step can show a fall above rounding.</summary>
    private const double MinBand = 1e-14;

    private const int MaxBacktracks = 18, MaxFailedSearches = 2;

    /// <summary>a/q and b/q of (5.40) at first. The meshes double, and this halves, when ε and ψ₊ are both below it.</summary>
    private const double FirstMeshThreshold = 1e-3;

    /// <summary>Each maximizer is refined off the mesh, so a finer one serves only to find more of them.</summary>
    private const int MaxRefinements = 2;

    private readonly DirectionProgram direction = new(run, iterate, stationarity);
    private int refinements;

    /// <summary>ε: the rows within this of ψ₊ count as active.</summary>
    public double Band { get; set; } = FirstBand;

    /// <summary>Takes a step. False if the point is as near to stationary as the method can tell.</summary>
    public bool Step()
    {
        for (var failures = 0; failures < MaxFailedSearches && run.Limit is null && FindDirection(); failures++, Band /= 4)
        {
            if (SearchLine())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Estimates the multipliers at the current point from θ, as in (5.45), and says what they show the point to be.</summary>
    public Status Judge(bool isStalled)
    {
        if (!Solve())
        {
            return Status.Stopped;
        }

        if (!iterate.IsFeasible && direction.WriteShares() && stationarity.IsLeastViolation(default, isStalled))
        {
            return Status.Infeasible;
        }

        direction.WriteMultipliers();
        return stationarity.JudgeObjective(default, isStalled);
    }

    /// <summary>Halves ε until θ ≤ -δ ε, and refines the meshes as ε falls: Step 2 of Procedure 5.1.</summary>
    private bool FindDirection()
    {
        for (; Band >= MinBand && Solve(); Band /= 2)
        {
            if (direction.Theta <= -DescentShare * Band)
            {
                return true;
            }

            if (refinements < MaxRefinements && Math.Max(Band, iterate.Point.Violation) <= FirstMeshThreshold / (1 << refinements))
            {
                RefineMeshes();
            }
        }

        Band = Math.Max(Band, MinBand);
        return false;
    }

    /// <summary>Step 1 of Procedure 5.1 would refine a flat constraint for ever; here points of the plateau become rows.</summary>
    private bool Solve()
    {
        if (iterate.Local.Rows.Length <= iterate.Local.BuiltRowCount && run.Revisit(iterate.Point.X))
        {
            ShoulderRows.AddPlateaus(run.Model, iterate, Math.Min(Band, PlateauDepth) * Math.Max(1, iterate.Point.Violation));
            ShoulderRows.AddAtRisk(run, iterate);
        }

        return direction.Solve(Band);
    }

    private void RefineMeshes()
    {
        refinements++;
        foreach (var constraint in run.Revisit(iterate.Point.X) ? run.Model.Constraints : [])
        {
            (constraint as FunctionalConstraint)?.Refine();
        }

        iterate.Return(iterate.Point.X);
    }

    /// <summary>The largest β^t that passes (5.42) and (5.43) at a feasible point, or (5.44) at any other.</summary>
    private bool SearchLine()
    {
        direction.WriteMultipliers();
        var (worst, share) = (direction.Worst(iterate.Point), 1.0);
        for (var t = 0; t < MaxBacktracks && run.Limit is null; t++, share *= Backtrack)
        {
            if (!iterate.Try(direction.Move, share))
            {
                continue;
            }

            var (required, trialWorst) = (ArmijoShare * share * DescentShare * Band, direction.Worst(iterate.Trial));
            var passes = worst <= 0
                ? trialWorst <= 0 && (iterate.Trial.Objective - iterate.Point.Objective) / direction.ObjectiveUnit <= -required
                : trialWorst - worst <= -required;
            if (passes && iterate.Advance(share * direction.Length))
            {
                direction.Rescale(share);
                return true;
            }
        }

        return false;
    }
}
