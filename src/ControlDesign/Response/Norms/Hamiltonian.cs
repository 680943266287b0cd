using System.Numerics;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>The frequencies at which a singular value of a system passes a level, as the imaginary eigenvalues of a matrix.</summary>
internal sealed class Hamiltonian(int n, int inputs, int outputs)
{
    private readonly RealMatrix a = new(n, n), b = new(n, inputs), c = new(outputs, n), d = new(outputs, inputs);
    private readonly RealMatrix cAcross = new(n, outputs), dAcross = new(inputs, outputs), wide = new(inputs, n), gain = new(inputs, n);
    private readonly RealMatrix square = new(inputs, inputs), inverse = new(inputs, inputs), corner = new(n, n), whole = new(2 * n, 2 * n);
    private readonly Complex[] eigenvalues = new Complex[2 * n];
    private readonly List<double> crossings = [];

    /// <summary>Those within a band, rising. An eigenvalue off the axis has a mirror image, so no tolerance is needed.</summary>
    public List<double> Crossings(RealMatrix system, double logLevel, double low, double high)
    {
        crossings.Clear();
        if (!TryForm(system, Math.Exp(-logLevel)))
        {
            return crossings;
        }

        RealSchur.Eigenvalues(whole.Entries, eigenvalues);
        foreach (var value in eigenvalues)
        {
            var isOnTheAxis = value.Imaginary > low && value.Imaginary < high;
            for (var j = 0; j < eigenvalues.Length && isOnTheAxis; j++)
            {
                isOnTheAxis = !(ComplexDense.Size(eigenvalues[j] + Complex.Conjugate(value)) < 0.1 * Math.Abs(value.Real));
            }

            if (isOnTheAxis)
            {
                crossings.Add(value.Imaginary);
            }
        }

        crossings.Sort();
        return crossings;
    }

    // With R = I - DᵀD and F = R⁻¹DᵀC, it is [A + BF, BR⁻¹Bᵀ; -Cᵀ(C + DF), -(A + BF)ᵀ].
    private bool TryForm(RealMatrix system, double scale)
    {
        Dense.Scale(c.Take(system, n, 0).Entries, scale);
        Dense.Scale(d.Take(system, n, n).Entries, scale);
        if (!square.Reset(1).AddProduct(-1, dAcross.TakeTransposed(d), d).TryInvert(inverse))
        {
            return false;
        }

        gain.Reset().AddProduct(1, inverse, wide.Reset().AddProduct(1, dAcross, c));
        Put(a.Take(system, 0, 0).AddProduct(1, b.Take(system, 0, n), gain), 0, 0);
        Put(a.Reset().Add(-1, corner.TakeTransposed(whole)), n, n);
        cAcross.TakeTransposed(c);
        Put(corner.Reset().AddProduct(-1, cAcross, c.AddProduct(1, d, gain)), n, 0);
        Put(corner.Reset().AddProduct(1, b, gain.Reset().AddProduct(1, inverse, wide.TakeTransposed(b))), 0, n);
        return true;
    }

    private void Put(RealMatrix block, int top, int left)
    {
        for (var i = 0; i < n; i++)
        {
            block.Row(i).CopyTo(whole.Row(top + i)[left..]);
        }
    }
}
