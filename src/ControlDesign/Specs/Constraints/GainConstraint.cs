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

/// <summary>
/// φ = ½ ln λ ≤ 0, where λ is the largest eigenvalue of a Hermitian matrix G. With G = MᴴM / bound², φ is the log of the largest
/// singular value of M over its bound.
/// </summary>
internal sealed class GainConstraint : BandConstraint
{
    private readonly EigenvalueJets eigenvalues;
    private readonly HermitianEigen eigen;
    private Complex[]? gathered;
    private double[] real = [];

    // Where the last derivative found the top eigenvalue well apart, which spares differentiating again to look for branches.
    private (double Place, int Version)? lastApart;

    public GainConstraint(FrequencyModel model, (double Low, double High) band, SignalMatrix gram)
        : base(model, band, gram.UpperTriangle())
    {
        eigenvalues = new(gram.Rows);
        eigen = eigenvalues.Eigen;
    }

    /// <summary>Where φ is the log of one response's magnitude, that response.</summary>
    private Signal? Single { get; init; }

    /// <summary>Whether φ is sure to be unbounded at an infinite end of the band.</summary>
    public bool GrowsWithoutLimit() =>
        (double.IsNegativeInfinity(Band.Low) && Grows(double.NegativeInfinity, Model.Mesh.Core.Low - 10))
        || (double.IsPositiveInfinity(Band.High) && Grows(Model.Mesh.Core.High + 10, double.PositiveInfinity));

    /// <summary>The constraint whose top is the log of a response's peak gain.</summary>
    public static GainConstraint PeakOf(FrequencyModel model, Tf response) =>
        Of(model, model.Clip(ControlDesign.Band.Everything), model.Lower(response), isUpper: true);

    /// <summary>The constraint that every singular value of a matrix is at most 1, or at least 1.</summary>
    public static GainConstraint Of(
        FrequencyModel model, (double Low, double High) band, SignalMatrix ratio, bool isUpper, Func<Verdict>? proviso = null)
    {
        // The smallest singular value is at least 1 where the inverse's largest is at most 1.
        var gram = isUpper ? ratio.Gram() : ratio.IsScalar ? ((SignalMatrix)ratio.Scalar.Power(-1)).Gram() : ratio.Gram().Invert().Inverse;
        return new(model, band, gram) { Proviso = proviso, Single = ratio.IsScalar ? ratio.Scalar.Power(isUpper ? 1 : -1) : null };
    }

    public override IndexSample Sample(double place)
    {
        Probe.Sample(place);
        Span<double> jet = stackalloc double[3];
        if (eigen.Size == 1)
        {
            (jet[0], jet[1], jet[2]) = (Probe.Point().Value.Real, Probe.Point().Slope.Real, Probe.Point().Curvature.Real);
        }
        else
        {
            eigenvalues.Largest(Probe, static (probe, k) => IndexJet.AsSpan(in probe.Point(k)), 1, jet);
        }

        HalfLog(jet, 1);
        return new(Usable(jet[0], place), jet[1], jet[2]);
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        var jets = Probe.Differentiate(place, secondOrder);
        var result = RealJets.RealPart(jets.Output(0), ref real);
        if (eigen.Size > 1)
        {
            eigenvalues.Largest(jets, static (jets, k) => jets.Output(k), jets.Dimension, result);
            lastApart = eigenvalues.IsApart ? (place, Model.Circuit.Coefficients.Point.Version) : null;
        }

        HalfLog(result, jets.Dimension);
        result[0] = Usable(result[0], place);
        jets.Export(result, jet);
    }

    public override void DifferentiateBranches(double place, Func<Jet> nextJet)
    {
        if (eigen.Size == 1 || lastApart == (place, Model.Circuit.Coefficients.Point.Version))
        {
            return;
        }

        var jets = Probe.Differentiate(place, secondOrder: false);
        foreach (var branch in eigenvalues.Branches(jets, static (jets, k) => jets.Output(k), jets.Dimension))
        {
            HalfLog(branch, jets.Dimension);
            jets.Export(branch, nextJet());
        }
    }

    public override Refutation Refutation(Expression? unit) => Single is { } ratio
        ? new InverseRefutation(new(Model.Circuit.Circuit, [InverseRefutation.Reciprocal(Model.Circuit.Circuit, ratio.ToGate())], unit))
        : new EigenvalueRefutation(RunOf(unit), eigen.Size, static value => 0.5 * Math.Log(value));

    protected override void Fill(int first, Span<double> excesses)
    {
        if (eigen.Size == 1)
        {
            Values().CopyRealParts(first, excesses);
        }
        else
        {
            FillWithLargestEigenvalues(first, excesses);
        }

        var whole = excesses.Length - excesses.Length % Vector<double>.Count;
        for (var i = 0; i < whole; i += Vector<double>.Count)
        {
            (0.5 * Vector.Log(new Vector<double>(excesses[i..]))).CopyTo(excesses[i..]);
        }

        foreach (ref var excess in excesses[whole..])
        {
            excess = 0.5 * Math.Log(excess);
        }
    }

    protected override Claim ClaimOf(double tolerance) =>
        new EigenvalueClaim(Probe, eigen, Math.Exp(2 * tolerance) * (1 - 4 * Ball.Roundoff));

    protected override BoxClaim ClaimOf(BoxRun run, (double Low, double High) part, double level) =>
        new EigenvalueBoxClaim(run, part, eigen.Size, Math.Exp(2 * level) * (1 - 4 * Ball.Roundoff));

    private static void HalfLog(Span<double> jet, int dimension) =>
        RealJets.Chain(jet, dimension, 0.5 * Math.Log(jet[0]), 0.5 / jet[0], -2);

    private void FillWithLargestEigenvalues(int first, Span<double> largest)
    {
        const int Stretch = 32;
        var upper = eigen.Packed;
        var entries = gathered ??= new Complex[Stretch * upper];
        for (var from = 0; from < largest.Length; from += Stretch)
        {
            var count = Math.Min(Stretch, largest.Length - from);
            for (var k = 0; k < upper; k++)
            {
                var values = Values(k);
                for (var i = 0; i < count; i++)
                {
                    entries[i * upper + k] = values[first + from + i];
                }
            }

            for (var i = 0; i < count; i++)
            {
                Model.Circuit.Coefficients.Point.Deadline.Spend(upper > 3 ? 20L * eigen.Size * upper : 0);
                largest[from + i] = eigen.Largest(entries.AsSpan(i * upper, upper));
            }
        }
    }

    private bool Grows(double low, double high) => Probe.EncloseTail(low, high) is { Order: < 0, Disk.Smallest: > 0 };
}
