using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>
/// exp(At) - I and the integral of exp(Aτ) from 0 to t, by scaling and squaring of the Taylor series. The identity is never added,
/// so that a short step, or a slow mode beside a fast one, keeps its digits.
/// </summary>
internal static class MatrixExponential
{
    /// <summary>The scaled step has |At| ≤ 1/8, where 8⁻ᵏ / (k + 1)! is below rounding from k = Terms on.</summary>
    private const int Terms = 11;

    public static (Complex[] LessIdentity, Complex[] Integral) Of(Complex[] a, int n, double time)
    {
        if (n == 0)
        {
            return ([], []);
        }

        if (n == 1)
        {
            var change = ComplexDense.ExpMinusOne(a[0] * time);
            return ([change], [a[0] * time == 0 ? time : change / a[0]]);
        }

        var norm = a.Chunk(n).Max(row => row.Sum(ComplexDense.Size)) * time;
        var squarings = norm > 0 ? Math.Clamp(Math.ILogB(norm), -4, 1024) + 4 : 0;
        var step = Math.ScaleB(time, -squarings);
        var integral = new Complex[n * n];
        for (var k = Terms; k >= 1; k--)
        {
            var product = ComplexDense.Multiply(a, integral, n);
            for (var i = 0; i < product.Length; i++)
            {
                integral[i] = (product[i] + (i % (n + 1) == 0 ? 1 : 0)) * (step / k);
            }
        }

        var lessIdentity = ComplexDense.Multiply(a, integral, n);
        for (var k = 0; k < squarings; k++)
        {
            (integral, lessIdentity) = (Doubled(integral), Doubled(lessIdentity));
        }

        return (lessIdentity, integral);

        Complex[] Doubled(Complex[] half)
        {
            var whole = ComplexDense.Multiply(lessIdentity, half, n);
            ComplexDense.AddScaled(whole, 2, half);
            return whole;
        }
    }
}
