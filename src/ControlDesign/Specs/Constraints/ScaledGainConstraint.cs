using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Proofs;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>φ = ln of the <see cref="ScaledGain"/> of a square matrix.</summary>
internal sealed class ScaledGainConstraint(FrequencyModel model, (double Low, double High) band, SignalMatrix matrix)
    : BandConstraint(model, band, matrix.Gates())
{
    private readonly ScaledGain gain = new(matrix.Rows);
    private readonly Complex[] entries = new Complex[matrix.Rows * matrix.Rows];

    public override IndexSample Sample(double place)
    {
        Probe.Sample(place);
        var jet = new double[3];
        Take((k, i) => i == 0 ? Probe.Point(k).Value : i == 1 ? Probe.Point(k).Slope : Probe.Point(k).Curvature, 1, jet);
        return new(Usable(jet[0], place), jet[1], jet[2]);
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        var jets = Probe.Differentiate(place, secondOrder);
        var result = new double[jets.Length];
        Take((k, i) => jets.Output(k)[i], jets.Dimension, result);
        result[0] = Usable(result[0], place);
        jets.Export(result, jet);
    }

    public override void DifferentiateBranches(double place, Func<Jet> nextJet)
    {
        var jets = Probe.Differentiate(place, secondOrder: false);
        Choose(k => jets.Output(k)[0]);
        foreach (var branch in gain.Branches((k, i) => jets.Output(k)[i], jets.Dimension))
        {
            Log(branch, jets.Dimension);
            jets.Export(branch, nextJet());
        }
    }

    public override Refutation Refutation(Expression? unit) => new ScaledGainRefutation(RunOf(unit), new(gain.Size));

    protected override void Fill(int first, Span<double> excesses)
    {
        for (var i = 0; i < excesses.Length; i++)
        {
            var at = first + i;
            excesses[i] = Math.Log(Choose(k => Values(k)[at]));
        }
    }

    protected override Claim ClaimOf(double tolerance) => new ScaledGainClaim(Probe, gain, Math.Exp(tolerance) * (1 - 4 * Ball.Roundoff));

    protected override BoxClaim ClaimOf(BoxRun run, (double Low, double High) part, double level) =>
        new ScaledGainBoxClaim(run, part, new(gain.Size), Math.Exp(level) * (1 - 64 * Ball.Roundoff));

    private static void Log(Span<double> jet, int dimension) => RealJets.Chain(jet, dimension, Math.Log(jet[0]), 1 / jet[0], -1);

    private double Choose(Func<int, Complex> entry)
    {
        for (var k = 0; k < entries.Length; k++)
        {
            entries[k] = entry(k);
        }

        return Array.TrueForAll(entries, Complex.IsFinite) ? gain.Minimise(entries) : double.NaN;
    }

    private void Take(Func<int, int, Complex> entry, int dimension, double[] jet)
    {
        if (double.IsFinite(jet[0] = Choose(k => entry(k, 0))))
        {
            gain.Differentiate(entry, dimension, jet);
        }

        Log(jet, dimension);
    }
}
