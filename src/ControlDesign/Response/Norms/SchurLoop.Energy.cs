using System.Numerics;
using System.Runtime.InteropServices;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Norms;

internal sealed partial class SchurLoop
{
    private readonly Complex[] gramian = new Complex[n * n], dual = new Complex[n * n], work = new Complex[n * n];

    /// <summary>
    /// The energy of the free responses of A - shift from every unit state: the trace of its Gramian P. It is smooth in A even where poles
    /// meet, and grows without limit as one nears the shift.
    /// </summary>
    public double Energy(double shift)
    {
        var trace = 0.0;
        Solve(t, shift, gramian);
        for (var k = 0; k < n; k++)
        {
            trace += gramian[k * (n + 1)].Real;
        }

        return trace;
    }

    /// <summary>Adds a multiple of the last energy's slope in each entry of A, which is 2QP with the dual Gramian Q.</summary>
    public void AddEnergySlopes(double shift, double factor, RealMatrix slopes)
    {
        // Reversing the order of the states makes Tᴴ upper triangular.
        for (var i = 0; i < n; i++)
        {
            for (var j = i; j < n; j++)
            {
                work[i * n + j] = Complex.Conjugate(t[(n - 1 - j) * n + n - 1 - i]);
            }
        }

        Solve(work, shift, dual);
        Array.Reverse(dual);

        // With both in Schur coordinates the slope is (QUᴴ)ᴴ·(PUᴴ), which is real, so each entry is a product of real vectors.
        ByColumns(dual, work);
        ByColumns(gramian, dual);
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
            {
                slopes[i, j] += 2 * factor * Dense.Dot(Parts(work, i), Parts(dual, j));
            }
        }

        Span<double> Parts(Complex[] columns, int j) => MemoryMarshal.Cast<Complex, double>(columns.AsSpan(j * n, n));

        void ByColumns(Complex[] matrix, Complex[] product)
        {
            for (var j = 0; j < n; j++)
            {
                for (var k = 0; k < n; k++)
                {
                    right[k] = back[k * n + j];
                }

                for (var k = 0; k < n; k++)
                {
                    product[j * n + k] = ComplexDense.Dot(matrix.AsSpan(k * n, n), right);
                }
            }
        }
    }

    // Solves (T - shift)·P + P·(T - shift)ᴴ = -I from its last row up (Bartels and Stewart, 1972).
    private void Solve(Complex[] upper, double shift, Complex[] p)
    {
        Array.Clear(p);
        for (var i = n - 1; i >= 0; i--)
        {
            var row = p.AsSpan(i * n, n);
            row[i] = 1;
            for (var k = i + 1; k < n; k++)
            {
                ComplexDense.AddScaled(row[..(i + 1)], upper[i * n + k], p.AsSpan(k * n, i + 1));
                row[k] = Complex.Conjugate(p[k * n + i]);
            }

            for (var j = i; j >= 0; j--)
            {
                row[j] = (row[j] + ComplexDense.Inner(upper.AsSpan(j * (n + 1) + 1, n - j - 1), row[(j + 1)..]))
                    * Reciprocal(2 * shift - upper[i * (n + 1)] - Complex.Conjugate(upper[j * (n + 1)]));
            }
        }
    }
}
