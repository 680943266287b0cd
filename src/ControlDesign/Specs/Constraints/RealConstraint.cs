using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Proofs;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>
/// φ = asinh of a real function of frequency and parameters. Near 0 that is the function itself; far from it, it is tamed to a
/// logarithm, since near an integrator the function can span twenty decades.
/// </summary>
internal sealed class RealConstraint(FrequencyModel model, (double Low, double High) band, Signal excess)
    : BandConstraint(model, band, [excess.ToGate()])
{
    private double[] real = [];

    public override IndexSample Sample(double place)
    {
        Probe.Sample(place);
        Span<double> jet = [Probe.Point().Value.Real, Probe.Point().Slope.Real, Probe.Point().Curvature.Real];
        Tame(jet, 1);
        return new(Usable(jet[0], place), jet[1], jet[2]);
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        var jets = Probe.Differentiate(place, secondOrder);
        var result = RealJets.RealPart(jets.Output(0), ref real);
        Tame(result, jets.Dimension);
        result[0] = Usable(result[0], place);
        jets.Export(result, jet);
    }

    public override Refutation Refutation(Expression? unit) => new EigenvalueRefutation(RunOf(unit), 1, Math.Asinh);

    protected override void Fill(int first, Span<double> excesses)
    {
        var values = Values();
        for (var i = 0; i < excesses.Length; i++)
        {
            excesses[i] = Math.Asinh(values[first + i].Real);
        }
    }

    protected override Claim ClaimOf(double tolerance) => new EigenvalueClaim(Probe, new(1), Math.Sinh(tolerance));

    protected override BoxClaim ClaimOf(BoxRun run, (double Low, double High) part, double level) =>
        new EigenvalueBoxClaim(run, part, 1, Math.Sinh(level));

    private static void Tame(Span<double> jet, int dimension)
    {
        var first = 1 / Math.Sqrt(1 + jet[0] * jet[0]);
        RealJets.Chain(jet, dimension, Math.Asinh(jet[0]), first, -jet[0] * first);
    }
}
