using SemiInfinite.Model;

namespace SemiInfinite;

/// <summary>The entry point for any <see cref="SemiInfiniteModel"/>.</summary>
internal static class ModelSolver
{
    public static ModelSolution Solve(SemiInfiniteModel model, SemiInfiniteOptions options) => throw new NotImplementedException();

    /// <summary>Verifies one constraint at its model's current point, and finds its highest peak.</summary>
    public static ConstraintSolution Inspect(Constraint constraint, double tolerance, CancellationToken cancellation) =>
        throw new NotImplementedException();
}
