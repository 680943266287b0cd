using SemiInfinite.Auto;
using SemiInfinite.Grids;
using SemiInfinite.Model;
using SemiInfinite.PolakTits;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite;

/// <summary>The entry point for any <see cref="SemiInfiniteModel"/>.</summary>
internal static class ModelSolver
{
    public static ModelSolution Solve(SemiInfiniteModel model, SemiInfiniteOptions options)
    {
        options.Validate();
        var run = new SolverRun(model, options);
        IMethod method = options.Method == SemiInfiniteMethod.Auto ? new TrustRegionMethod(run)
            : options.IsFiniteMethod ? new FiniteMethod(run)
            : new PolakTitsMethod(run);
        return new Supervisor(run, method).Solve();
    }

    /// <summary>Verifies one constraint at its model's current point, and finds its highest peak.</summary>
    public static ConstraintSolution Inspect(Constraint constraint, double tolerance, CancellationToken cancellation)
    {
        var verdict = constraint.Verify(tolerance, cancellation);
        foreach (var place in verdict.Violations)
        {
            (constraint as FunctionalConstraint)?.Insert(place);
        }

        return new(verdict, Surveyor.Highest(constraint, tolerance), []);
    }
}
