using SemiInfinite.Model;
using SemiInfinite.Verification;

namespace SemiInfinite.Formulas;

/// <summary>A delegate that must be at most 0 over an interval. Nothing can be proved of it between samples.</summary>
internal sealed class BlackBoxConstraint(ProblemModel model, BlackBox excess, double from, double to) : IntervalConstraint(model, from, to)
{
    /// <summary>The verifier's samples per mesh cell.</summary>
    private const int Density = 64;

    public override IndexSample Sample(double place) => new(excess.Value(place), double.NaN, double.NaN);

    public override void Differentiate(double place, bool secondOrder, Jet jet) => excess.Differentiate(secondOrder, jet, place);

    protected override Verdict Search(double tolerance, CancellationToken cancellation) =>
        SampledSearch.Verify(this, tolerance, cancellation, Density);

    protected override void Sweep(Span<double> results, bool isMeshNew)
    {
        for (var i = 0; i < results.Length; i++)
        {
            results[i] = excess.Value(Mesh[i]);
        }
    }
}
