using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Proofs;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// φ = ½ ln λ ≤ 0, where λ is the largest eigenvalue of a Hermitian matrix G. With G = MᴴM / bound², φ is the log of the largest
/// singular value of M over its bound.
/// </summary>
internal sealed class GainConstraint : BandConstraint
{
    // A second eigenvalue within this share of the largest gets rows of its own in the QP.
    private const double NearlyMeeting = 0.1;

    // The curvature from an eigenvalue at a relative distance g is 1/g; below this g, those rows stand in for the rest of it.
    private const double LeastGap = 1e-4;

    private readonly HermitianEigen eigen;
    private readonly Complex[] upper;
    private readonly Complex[] top;
    private readonly Complex[] other;
    private double[] real = [];
    private Complex[] coupling = [];

    // Where the last derivative found the top eigenvalue well apart, which spares differentiating again to look for branches.
    private (double Place, int Version)? lastApart;

    public GainConstraint(FrequencyModel model, (double Low, double High) band, SignalMatrix gram)
        : base(model, band, gram.UpperTriangle())
    {
        eigen = new(gram.Rows);
        (upper, top, other) = (new Complex[eigen.Packed], new Complex[gram.Rows], new Complex[gram.Rows]);
    }

    private delegate Complex EntryOf<TSource>(TSource source, int output, int index);

    /// <summary>Whether φ is sure to be unbounded at an infinite end of the band.</summary>
    public bool GrowsWithoutLimit() =>
        (double.IsNegativeInfinity(Band.Low) && Grows(double.NegativeInfinity, Model.Mesh.Core.Low - 10))
        || (double.IsPositiveInfinity(Band.High) && Grows(Model.Mesh.Core.High + 10, double.PositiveInfinity));

    /// <summary>The constraint whose top is the log of a response's peak gain.</summary>
    public static GainConstraint PeakOf(FrequencyModel model, Tf response) =>
        new(model, model.Clip(ControlDesign.Band.Everything), model.Lower(response).Gram());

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
            LargestEigenvalue(
                Probe,
                static (probe, k, i) => i == 0 ? probe.Point(k).Value : i == 1 ? probe.Point(k).Slope : probe.Point(k).Curvature,
                1,
                jet);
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
            LargestEigenvalue(jets, static (jets, k, i) => jets.Output(k)[i], jets.Dimension, result);
            lastApart = eigen.Value(1) > (1 - NearlyMeeting) * eigen.Value(0) ? null : (place, Model.Circuit.Coefficients.Point.Version);
        }

        HalfLog(result, jets.Dimension);
        result[0] = Usable(result[0], place);
        jets.Export(result, jet);
    }

    // Any unit vector v gives a lower bound vᴴGv on λ. Where two eigenvalues meet, λ is a cone over their plane, and these cut it.
    public override void DifferentiateBranches(double place, Func<Jet> nextJet)
    {
        if (eigen.Size == 1 || lastApart == (place, Model.Circuit.Coefficients.Point.Version))
        {
            return;
        }

        var jets = Probe.Differentiate(place, secondOrder: false);
        Decompose(jets, static (jets, k, i) => jets.Output(k)[i]);
        for (var k = 1; k < eigen.Size && eigen.Value(k) > (1 - NearlyMeeting) * eigen.Value(0); k++)
        {
            foreach (var mix in (ReadOnlySpan<Complex>)[0, 1, -1, Complex.ImaginaryOne, -Complex.ImaginaryOne])
            {
                eigen.CopyVector(k, other);
                for (var i = 0; i < other.Length; i++)
                {
                    other[i] = (other[i] + mix * top[i]) / Math.Sqrt(1 + mix.Norm());
                }

                var result = RealJets.RealPart(jets.Output(0), ref real);
                for (var i = 0; i < result.Length; i++)
                {
                    result[i] = Form(jets, static (jets, k, i) => jets.Output(k)[i], i, other, other).Real;
                }

                HalfLog(result, jets.Dimension);
                jets.Export(result, nextJet());
            }
        }
    }

    protected override void Fill(int first, Span<double> excesses)
    {
        var values = Values();
        for (var i = 0; i < excesses.Length; i++)
        {
            upper[0] = values[first + i];
            for (var k = 1; k < upper.Length; k++)
            {
                upper[k] = Values(k)[first + i];
            }

            excesses[i] = upper.Length == 1 ? upper[0].Real : eigen.Largest(upper);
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

    private static void HalfLog(Span<double> jet, int dimension) =>
        RealJets.Chain(jet, dimension, 0.5 * Math.Log(jet[0]), 0.5 / jet[0], -2);

    private bool Grows(double low, double high) => Probe.EncloseTail(low, high) is { Order: < 0, Disk.Smallest: > 0 };

    private void Decompose<TSource>(TSource source, EntryOf<TSource> entry)
    {
        for (var k = 0; k < upper.Length; k++)
        {
            upper[k] = entry(source, k, 0);
        }

        eigen.Solve(upper);
        eigen.CopyVector(0, top);
    }

    // λ′ = vᴴG′v, and λ″ = vᴴG″v + 2 Σ |wᴴG′v|² / (λ - μ) over the other eigenpairs (μ, w).
    private void LargestEigenvalue<TSource>(TSource source, EntryOf<TSource> entry, int dimension, Span<double> jet)
    {
        Decompose(source, entry);
        for (var i = 0; i < jet.Length; i++)
        {
            jet[i] = Form(source, entry, i, top, top).Real;
        }

        coupling = coupling.Length <= dimension ? new Complex[dimension + 1] : coupling;
        for (var k = 1; k < eigen.Size && jet.Length > 1 + dimension; k++)
        {
            eigen.CopyVector(k, other);
            var weight = 2 / Math.Max(eigen.Value(0) - eigen.Value(k), LeastGap * eigen.Value(0));
            for (int i = 1, at = 1 + dimension; i <= dimension; i++)
            {
                coupling[i] = Form(source, entry, i, other, top);
                for (var j = 1; j <= i; j++)
                {
                    jet[at++] += weight * (coupling[i] * Complex.Conjugate(coupling[j])).Real;
                }
            }
        }
    }

    // leftᴴ·H·right, where H is the matrix at one index of the jets.
    private Complex Form<TSource>(TSource source, EntryOf<TSource> entry, int index, Complex[] left, Complex[] right)
    {
        var sum = Complex.Zero;
        for (int i = 0, at = 0; i < eigen.Size; i++)
        {
            sum += Complex.Conjugate(left[i]) * right[i] * entry(source, at++, index).Real;
            for (var j = i + 1; j < eigen.Size; j++)
            {
                var value = entry(source, at++, index);
                sum += Complex.Conjugate(left[i]) * value * right[j] + Complex.Conjugate(left[j] * value) * right[i];
            }
        }

        return sum;
    }
}
