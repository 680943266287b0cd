using ControlDesign.Boxes;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>
/// A constraint over all frequencies, held only on one side of an edge that the parameters move. A place is the distance from that edge.
/// </summary>
/// <param name="whole">The constraint.</param>
/// <param name="edge">The edge, as ln ω.</param>
/// <param name="side">-1 to hold it below the edge, 1 above.</param>
internal sealed class EdgedConstraint(BandConstraint whole, Setting edge, int side) : FunctionalConstraint, IOverBox, IRefutable
{
    private double[] places = [], excesses = [];
    private int count;

    public override ReadOnlySpan<double> Mesh
    {
        get
        {
            Sweep();
            return places.AsSpan(0, count);
        }
    }

    /// <summary>The edge, within the frequencies that the loop has.</summary>
    public double Edge => Math.Clamp(edge.At(), whole.Band.Low, whole.Band.High);

    // Nothing is known past the loop's last frequency, so an edge out there is a miss.
    private double Overreach => Math.Abs(edge.At() - Edge);

    public override ReadOnlySpan<double> Sweep()
    {
        var values = whole.Sweep();
        var mesh = whole.Mesh;
        Dense.Reserve(ref places, mesh.Length + 1);
        Dense.Reserve(ref excesses, mesh.Length + 1);
        var (at, extra) = (Edge, Overreach);
        count = side > 0 ? 1 : 0;
        for (var i = 0; i < mesh.Length; i++)
        {
            (places[count], excesses[count]) = (mesh[i] - at, values[i] + extra);
            count += side * places[count] > 1e-9 ? 1 : 0;
        }

        var own = side > 0 ? 0 : count++;
        (places[own], excesses[own]) = (0, Sample(0).Value);
        return excesses.AsSpan(0, count);
    }

    public override IndexSample Sample(double place)
    {
        var sample = whole.Sample(place + Edge);
        return sample with { Value = sample.Value + Overreach };
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        whole.Differentiate(place + Edge, secondOrder: false, jet);
        Follow(jet);
    }

    public override void DifferentiateBranches(double place, Func<Jet> nextJet)
    {
        var branches = new List<Jet>();
        whole.DifferentiateBranches(place + Edge, () =>
        {
            branches.Add(nextJet());
            return branches[^1];
        });
        branches.ForEach(Follow);
    }

    public override void Insert(double place) => whole.Insert(place + Edge);

    public override bool Refine() => whole.Refine();

    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        if (!(Math.Abs(Edge) < FrequencyDomain.FrequencyMesh.Reach) || Overreach > Math.Max(tolerance, 0))
        {
            return Verdict.Broken(isProved: true);
        }

        var verdict = whole.Verify(side > 0 ? (Edge, whole.Band.High) : (whole.Band.Low, Edge), tolerance - Overreach, cancellation);
        return verdict.Violations.Count == 0
            ? verdict.And(whole.Proviso?.Invoke() ?? Verdict.Proved)
            : Verdict.Broken(verdict.Evidence == SemiInfinite.Evidence.Proved, [.. verdict.Violations.Select(place => place - Edge)]);
    }

    public BoxClaim[]? OverBox(double level)
    {
        var span = Intervals.Of(edge.Formula);
        return whole.Model.Circuit.Circuit.Tables.Count == 0 && span.High <= whole.Band.High
            ? [whole.ClaimOver(side > 0 ? (0, whole.Band.High - span.Low)
                : (double.NegativeInfinity, 0), level, Expression.Exp(edge.Formula))]
            : null;
    }

    public Refutation? Refutation() =>
        double.IsInfinity(whole.Band.High) && whole.Model.Circuit.Circuit.Tables.Count == 0
            ? whole.Refutation(Expression.Exp(edge.Formula))
            : null;

    private void Follow(Jet jet)
    {
        jet.Value += Overreach;
        edge.AddGradient(Overreach > 0 ? Math.Sign(edge.At() - Edge) : jet.Slope, jet.Gradient);
    }
}
