using ControlDesign.Specs;
using SemiInfinite;
using SemiInfinite.Model;
using SemiInfinite.Tracking;

namespace ControlDesign.Tuning;

/// <summary>Measures constraints at the current point, with no solving.</summary>
internal static class Inspection
{
    private const int MostRounds = 16;

    /// <summary>The verdict, and a worst peak that the verifier has confirmed to be the highest, even where there is slack.</summary>
    public static ConstraintSolution Of(Constraint constraint)
    {
        var found = ModelSolver.Inspect(constraint, Limit.Tolerance, default);
        var worst = constraint is FunctionalConstraint functional
            ? Confirm(functional, found.Worst, Limit.Tolerance).Worst
            : found.Worst;
        var isBelied = found.Verdict.Outcome != Outcome.Broken && worst.Value > Limit.Tolerance;
        return new(isBelied ? Verdict.Broken(isProved: false) : found.Verdict, worst, []);
    }

    /// <summary>A value that nothing passes by more than <paramref name="tolerance"/>; NaN where that cannot be shown.</summary>
    public static double Highest(Constraint constraint, double tolerance) =>
        constraint is not FunctionalConstraint functional ? Surveyor.Highest(constraint, tolerance).Value
        : Confirm(functional, Surveyor.Highest(constraint, tolerance), tolerance) is (var worst, true) ? worst.Value
        : double.NaN;

    private static (Piece Worst, bool IsHighest) Confirm(FunctionalConstraint constraint, Piece worst, double tolerance)
    {
        for (var round = 0; round < MostRounds && double.IsFinite(worst.Value); round++)
        {
            var verdict = constraint.Verify(worst.Value + tolerance, default);
            if (verdict.Violations.Count == 0)
            {
                return (worst, verdict.Holds);
            }

            foreach (var place in verdict.Violations)
            {
                constraint.Insert(place);
            }

            worst = Surveyor.Highest(constraint, tolerance);
        }

        return (worst, double.IsInfinity(worst.Value));
    }
}
