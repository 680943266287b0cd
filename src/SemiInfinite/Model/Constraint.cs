namespace SemiInfinite.Model;

/// <summary>
/// Something that must be at most 0 at its model's current point: a <see cref="FunctionalConstraint"/> or a
/// <see cref="FiniteConstraint"/>.
/// </summary>
internal abstract class Constraint
{
    /// <summary>
    /// Decides, without trusting the solver's mesh, whether the constraint is at most <paramref name="tolerance"/> everywhere.
    /// </summary>
    public abstract Verdict Verify(double tolerance, CancellationToken cancellation);
}

/// <summary>What verification found.</summary>
/// <param name="Holds">Whether nothing above the tolerance was found.</param>
/// <param name="Evidence">Proved only where enclosures or an exact test cover everything.</param>
/// <param name="Violations">Places above the tolerance, worst first, which the solver inserts in the mesh before it resumes.</param>
internal sealed record Verdict(bool Holds, Evidence Evidence, IReadOnlyList<double> Violations);
