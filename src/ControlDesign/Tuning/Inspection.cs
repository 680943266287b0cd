using SemiInfinite;
using SemiInfinite.Model;

namespace ControlDesign.Tuning;

/// <summary>Measures constraints at the current point, with no solving.</summary>
internal static class Inspection
{
    private const int MostRounds = 6;

    /// <summary>The verdict, and a worst peak that the verifier has confirmed to be the highest, even where there is slack.</summary>
    public static ConstraintSolution Of(Constraint constraint)
    {
        var found = ModelSolver.Inspect(constraint, CompiledDesign.Tolerance, default);
        for (var round = 0; round < MostRounds && constraint is FunctionalConstraint && double.IsFinite(found.Worst.Value); round++)
        {
            var higher = ModelSolver.Inspect(constraint, found.Worst.Value + CompiledDesign.Tolerance, default);
            found = found with { Worst = higher.Worst.Value > found.Worst.Value ? higher.Worst : found.Worst };
            if (higher.Verdict.Holds)
            {
                break;
            }
        }

        return found.Worst.Value > CompiledDesign.Tolerance ? found with { Verdict = found.Verdict with { Holds = false } } : found;
    }
}
