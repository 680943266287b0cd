using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>That a gain has fallen to 1 somewhere by an edge: φ is the least of its logarithm up to there.</summary>
/// <param name="gain">That logarithm, over all frequencies.</param>
/// <param name="loss">Its negative.</param>
/// <param name="edge">The edge, as ln ω.</param>
internal sealed class FallConstraint(BandConstraint gain, BandConstraint loss, Setting edge) : FiniteConstraint, IOverBox, IRefutable
{
    private const int NewtonSteps = 6;

    private readonly Piece[] pieces = new Piece[1];

    public BandConstraint Gain { get; } = gain;

    public double Edge => Math.Clamp(edge.At(), Gain.Band.Low, Gain.Band.High);

    public override ReadOnlySpan<Piece> Evaluate()
    {
        var values = Gain.Sweep();
        var (at, lowest) = (Edge, new Piece(Edge, Gain.Sample(Edge).Value));
        for (var i = 0; i < values.Length && Gain.Mesh[i] < at; i++)
        {
            lowest = values[i] < lowest.Value ? new(Gain.Mesh[i], values[i]) : lowest;
        }

        for (var step = 0; step < NewtonSteps && lowest.Place < at; step++)
        {
            var (_, slope, curvature) = Gain.Sample(lowest.Place);
            var next = curvature > 0 ? Math.Clamp(lowest.Place - slope / curvature, Gain.Mesh[0], at) : lowest.Place;
            lowest = Gain.Sample(next).Value is var value && value < lowest.Value ? new(next, value) : lowest;
        }

        pieces[0] = lowest;
        return pieces;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        var place = Evaluate()[0].Place;
        Gain.Differentiate(place, secondOrder: false, jet);
        edge.AddGradient(place == edge.At() ? jet.Slope : 0, jet.Gradient);
        (jet.Slope, jet.Curvature) = (0, 0);
    }

    // The edge is the one frequency that serves a whole box.
    public BoxClaim[]? OverBox(double level) => edge.HasParameters
        ? Gain.Model.Circuit.Circuit.Tables.Count == 0 ? [Gain.ClaimOver((0, 0), level, Expression.Exp(edge.Formula))] : null
        : [Gain.ClaimOver((Edge, Edge), level)];

    public Refutation? Refutation() => !edge.HasParameters && loss.ClaimOver((loss.Band.Low, Edge), -4 * Limit.Tolerance) is var above
        ? new CoverRefutation(Gain.Model, above.Run, (_, _) => [above])
        : null;

    // One frequency shows that it holds. Its failing rests on the mesh.
    public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
        Evaluate()[0] is var (place, value) && value <= tolerance
            ? Gain.Verify((place, place), tolerance, cancellation).And(Gain.Proviso?.Invoke() ?? Verdict.Proved)
            : Verdict.Broken(isProved: false);
}
