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
