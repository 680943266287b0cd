using SemiInfinite.Model;

namespace SemiInfinite;

/// <summary>How one constraint stands at a result's point.</summary>
public sealed class ConstraintResult
{
    internal ConstraintResult(ConstraintSolution solution, bool hasIndex)
    {
        (IsSatisfied, Evidence, Excess) = (solution.Verdict.Holds, solution.Verdict.Evidence, solution.Worst.Value);
        WorstAt = hasIndex && !double.IsNaN(solution.Worst.Place) ? solution.Worst.Place : null;
        Active = hasIndex ? [.. solution.Active] : [];
        Multiplier = solution.Multiplier;
    }

    /// <summary>Whether verification found it within the tolerance everywhere.</summary>
    public bool IsSatisfied { get; }

    /// <summary>What that verdict rests on.</summary>
    public Evidence Evidence { get; }

    /// <summary>By how much it is broken at its worst place; negative where it has room.</summary>
    public double Excess { get; }

    /// <summary>The index's value at the worst place; null for a finite constraint.</summary>
    public double? WorstAt { get; }

    /// <summary>The places where it binds, in rising order; none for a finite constraint.</summary>
    public IReadOnlyList<ActivePoint> Active { get; }

    /// <summary>Its Lagrange multiplier, summed over its places: loosening it by δ improves the objective by about δ times this.</summary>
    public double Multiplier { get; }
}
