namespace SemiInfinite.Model;

/// <summary>
/// φ(x, u) ≤ 0 for every u from the first point of <see cref="Mesh"/> to the last. The constraint owns its mesh, so that it can cache
/// whatever does not depend on x, share a sweep with its siblings, and add points as x moves. φ may have kinks or jumps in u at
/// mesh points, may be negative infinity, and may be flat over long stretches.
/// </summary>
internal abstract class FunctionalConstraint : Constraint
{
    /// <summary>Rising index values. Read it after <see cref="Sweep"/>; it holds until the next move, insertion or refinement.</summary>
    public abstract ReadOnlySpan<double> Mesh { get; }

    /// <summary>Whether only the mesh points count, as with the samples of a discrete response. Peaks are then not refined.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>φ on the mesh. The span holds as long as <see cref="Mesh"/> does.</summary>
    public abstract ReadOnlySpan<double> Sweep();

    /// <summary>φ, φ_u and φ_uu at one place: the cheap call that peak refinement repeats.</summary>
    public abstract IndexSample Sample(double place);

    /// <summary>Fills a cleared jet at one place. Without <paramref name="secondOrder"/>, only the value and gradient are needed.</summary>
    public abstract void Differentiate(double place, bool secondOrder, Jet jet);

    /// <summary>
    /// Where φ is itself a maximum over smooth branches that nearly meet at this place (singular values), adds the value and gradient
    /// of each further branch, none above φ, to a cleared jet taken from <paramref name="nextJet"/>. Each is one more row of the QP.
    /// </summary>
    public virtual void DifferentiateBranches(double place, Func<Jet> nextJet)
    {
    }

    /// <summary>Adds a place to the mesh for good, with whatever neighbours resolve a peak there.</summary>
    public abstract void Insert(double place);

    /// <summary>Halves the mesh spacing; false once the mesh is at its cap.</summary>
    public abstract bool Refine();
}

/// <summary>φ and its first two derivatives in the index.</summary>
internal readonly record struct IndexSample(double Value, double Slope, double Curvature);
