using SemiInfinite.Model;

namespace SemiInfinite.Verification;

/// <summary>Verification for a constraint that has no enclosure: a dense search between the mesh points, with every peak refined.</summary>
internal static class SampledSearch
{
    public static Verdict Verify(FunctionalConstraint constraint, double tolerance, CancellationToken cancellation, int density = 4) =>
        throw new NotImplementedException();
}
