using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.FrequencyDomain;

/// <summary>The jet of one entry of a Hermitian matrix's upper triangle; nothing for one that is 0.</summary>
internal delegate ReadOnlySpan<Complex> EntryOf<TSource>(TSource source, int output);

/// <summary>Derivatives of the largest eigenvalue of a Hermitian matrix, from those of its entries.</summary>
internal sealed class EigenvalueJets(int size)
{
    // A second eigenvalue within this share of the largest gets rows of its own in the QP.
    private const double NearlyMeeting = 0.1;

    // The curvature from an eigenvalue at a relative distance g is 1/g; below this g, those rows stand in for the rest of it.
    private const double LeastGap = 1e-4;

    private static readonly Complex[] Mixes = [0, 1, -1, Complex.ImaginaryOne, -Complex.ImaginaryOne];

    private readonly Complex[] upper = new Complex[size * (size + 1) / 2];
    private readonly Complex[] top = new Complex[size];
    private readonly Complex[] other = new Complex[size];
    private Complex[] coupling = [];

    public HermitianEigen Eigen { get; } = new(size);

    /// <summary>Whether the top eigenvalue of the last matrix stood well apart.</summary>
    public bool IsApart => !IsNear(1);

    /// <summary>λ′ = vᴴG′v, and λ″ = vᴴG″v + 2 Σ |wᴴG′v|² / (λ - μ) over the other eigenpairs (μ, w).</summary>
    public void Largest<TSource>(TSource source, EntryOf<TSource> entry, int dimension, Span<double> jet)
    {
        Decompose(source, entry);
        QuadraticForm(source, entry, top, jet);

        coupling = coupling.Length <= dimension ? new Complex[dimension + 1] : coupling;
        for (var k = 1; k < size && jet.Length > 1 + dimension; k++)
        {
            Eigen.CopyVector(k, other);
            var weight = 2 / Math.Max(Eigen.Value(0) - Eigen.Value(k), LeastGap * Eigen.Value(0));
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

    /// <summary>
    /// Any unit vector v gives a lower bound vᴴGv on λ. Where two eigenvalues meet, λ is a cone over their plane, and these cut it. Each
    /// is a value and a gradient.
    /// </summary>
    public List<double[]> Branches<TSource>(TSource source, EntryOf<TSource> entry, int dimension)
    {
        Decompose(source, entry);
        var branches = new List<double[]>();
        for (var k = 1; k < size && IsNear(k); k++)
        {
            foreach (var mix in Mixes)
            {
                Eigen.CopyVector(k, other);
                for (var i = 0; i < size; i++)
                {
                    other[i] = (other[i] + mix * top[i]) / Math.Sqrt(1 + mix.Norm());
                }

                branches.Add(new double[1 + dimension]);
                QuadraticForm(source, entry, other, branches[^1]);
            }
        }

        return branches;
    }

    private static Complex At(ReadOnlySpan<Complex> jet, int index) => jet.IsEmpty ? 0 : jet[index];

    private bool IsNear(int k) => Eigen.Value(k) > (1 - NearlyMeeting) * Eigen.Value(0);

    private void Decompose<TSource>(TSource source, EntryOf<TSource> entry)
    {
        for (var k = 0; k < upper.Length; k++)
        {
            upper[k] = At(entry(source, k), 0);
        }

        Eigen.Solve(upper);
        Eigen.CopyVector(0, top);
    }

    // vᴴ·H·v at each index of the jets.
    private void QuadraticForm<TSource>(TSource source, EntryOf<TSource> entry, Complex[] v, Span<double> jet)
    {
        jet.Clear();
        for (int i = 0, at = 0; i < size; i++)
        {
            for (var j = i; j < size; j++)
            {
                var weight = i == j ? v[i].Norm() : (Complex.Conjugate(v[i]) * v[j]).Times(2);
                var values = entry(source, at++);
                for (var k = 0; k < jet.Length && k < values.Length; k++)
                {
                    jet[k] += weight.Real * values[k].Real - weight.Imaginary * values[k].Imaginary;
                }
            }
        }
    }

    // leftᴴ·H·right, where H is the matrix at one index of the jets.
    private Complex Form<TSource>(TSource source, EntryOf<TSource> entry, int index, Complex[] left, Complex[] right)
    {
        var sum = Complex.Zero;
        for (int i = 0, at = 0; i < size; i++)
        {
            sum += Complex.Conjugate(left[i]) * right[i] * At(entry(source, at++), index).Real;
            for (var j = i + 1; j < size; j++)
            {
                var value = At(entry(source, at++), index);
                sum += Complex.Conjugate(left[i]) * value * right[j] + Complex.Conjugate(left[j] * value) * right[i];
            }
        }

        return sum;
    }
}
