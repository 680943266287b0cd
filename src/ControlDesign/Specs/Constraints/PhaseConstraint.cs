using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>φ = side·(phase - bound) in radians, where side is 1 for an upper bound and -1 for a lower one.</summary>
internal sealed class PhaseConstraint(FrequencyModel model, (double Low, double High) band, ContinuousPhase phase, int bound, int side)
    : BandConstraint(model, band, [phase.Gate, bound, model.Circuit.Circuit.Apply(GateKind.Log, phase.Gate)], swept: 2)
{
    private const int Bound = 1;
    private const int Logarithm = 2;
    private const double ManyTurns = 4 * Math.Tau;
    private const double FarBelow = 20;

    private double[] real = [];

    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        var guide = phase.Guide;
        var known = guide.End >= Band.Low ? Verify((Band.Low, Math.Min(Band.High, guide.End)), tolerance, cancellation) : Verdict.Proved;
        if (guide.End >= Band.High)
        {
            return known.And(Verdict.Met(guide.IsProved));
        }

        // A delay that has taken the phase many turns down never brings it back.
        return known.And(side > 0 && Sample(guide.End).Value < -ManyTurns
            ? Verdict.Met(isProved: false)
            : Verdict.Undecided(
                FormattableString.Invariant($"its phase cannot be followed past {Math.Exp(guide.End):G4} rad/s; end the band there")));
    }

    public override IndexSample Sample(double place)
    {
        var angle = phase.At(place, Probe.Sample(place));
        var log = Probe.Point(Logarithm);
        var excess = side * (angle - Probe.Point(Bound).Value.Real);
        return new(Usable(excess, place), side * log.Slope.Imaginary, side * log.Curvature.Imaginary);
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        var jets = Probe.Differentiate(place, secondOrder);
        var result = RealJets.Part(jets.Output(Logarithm), -side * Complex.ImaginaryOne, ref real);
        result[0] = side * phase.At(place, jets.Output(0)[0]);
        for (var i = 0; i < result.Length; i++)
        {
            result[i] -= side * jets.Output(Bound)[i].Real;
        }

        jets.Export(result, jet);
    }

    public override BoxClaim[]? OverBox(double level) => Claims(new(Model.Circuit.Circuit, [phase.Gate, bound]), Band, level);

    // A phase that is past its bound at one point is so wherever it cannot have come back to it.
    public override Refutation Refutation(Expression? unit)
    {
        var run = new BoxRun(Model.Circuit.Circuit, [phase.Gate, bound]);
        return new CoverRefutation(Model, run, (place, level) => Claims(run, (place, place), level) ?? []);
    }

    protected override void AdaptMesh() => _ = phase.OnMesh;

    protected override void Fill(int first, Span<double> excesses)
    {
        var angles = phase.OnMesh;
        var limit = Values(Bound)[0].Real;
        for (var i = 0; i < excesses.Length; i++)
        {
            excesses[i] = side * (angles[Math.Min(first + i, angles.Length - 1)] - limit);
        }
    }

    protected override Claim ClaimOf(double tolerance) =>
        new PhaseClaim(Probe, phase.Guide, side, side * Values(Bound)[0].Real + tolerance);

    protected override BoxClaim ClaimOf(BoxRun run, (double Low, double High) part, double level) =>
        new PhaseBoxClaim(run, part, side, level);

    // A negative gain starts at 180° or at -180°, by whether it lags or leads, and that may change within a box.
    private BoxClaim[]? Claims(BoxRun run, (double Low, double High) part, double level)
    {
        var (order, disk) = Model.Circuit.ProbeOf(phase.Gate).EncloseTail(double.NegativeInfinity, Model.Mesh.Core.Low - FarBelow);
        return !((disk.Center * Complex.FromPolarCoordinates(1, -order * Math.PI / 2)).Real > disk.Radius) ? null
            : double.IsFinite(part.Low) ? [ClaimOf(run, part, level), new NonzeroClaim(run, (double.NegativeInfinity, part.Low))]
            : [ClaimOf(run, part, level)];
    }
}
