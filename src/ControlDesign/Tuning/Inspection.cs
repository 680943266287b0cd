using SemiInfinite;
using SemiInfinite.Model;
using SemiInfinite.Tracking;

namespace ControlDesign.Tuning;

/// <summary>Measures constraints at the current point, with no solving.</summary>
internal static class Inspection
{
    private const int MostRounds = 6;

    /// <summary>The verdict, and a worst peak that the verifier has confirmed to be the highest, even where there is slack.</summary>
    public static ConstraintSolution Of(Constraint constraint)
    {
        var found = ModelSolver.Inspect(constraint, CompiledDesign.Tolerance, default);
        var worst = constraint is FunctionalConstraint functional ? Confirm(functional, found.Worst, CompiledDesign.Tolerance) : found.Worst;
        return new(found.Verdict with { Holds = found.Verdict.Holds && !(worst.Value > CompiledDesign.Tolerance) }, worst, []);
    }

    /// <summary>A peak that nothing else passes by more than <paramref name="tolerance"/>.</summary>
    public static Piece Highest(FunctionalConstraint constraint, double tolerance) =>
        Confirm(constraint, Surveyor.Highest(constraint, tolerance), tolerance);

    private static Piece Confirm(FunctionalConstraint constraint, Piece worst, double tolerance)
    {
        for (var round = 0; round < MostRounds && double.IsFinite(worst.Value); round++)
        {
            var verdict = constraint.Verify(worst.Value + tolerance, default);
            if (verdict.Holds)
            {
                break;
            }

            foreach (var place in verdict.Violations)
            {
                constraint.Insert(place);
            }

            worst = Surveyor.Highest(constraint, tolerance);
        }

        return worst;
    }
}
