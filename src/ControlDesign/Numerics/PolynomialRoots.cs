using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>
/// The roots of a real polynomial: closed forms to degree 2, and beyond that the eigenvalues of its balanced companion matrix.
/// </summary>
internal static class PolynomialRoots
{
    private const int MostOnStack = 24;

    /// <summary>
    /// One root per degree, once zero leading coefficients are dropped. Roots at the origin are exact and come first, complex ones come
    /// in adjacent conjugate pairs, and coefficients that are not finite give NaN.
    /// </summary>
    public static Complex[] Of(ReadOnlySpan<double> risingCoefficients)
    {
        var polynomial = risingCoefficients.TrimEnd(0.0);
        var roots = new Complex[Math.Max(polynomial.Length - 1, 0)];
        Find(polynomial, roots);
        return roots;
    }

    /// <summary>The same without allocating, for a polynomial whose leading coefficient is not zero.</summary>
    public static void Find(ReadOnlySpan<double> risingCoefficients, Span<Complex> roots)
    {
        var c = risingCoefficients.TrimStart(0.0);
        var degree = Math.Max(c.Length - 1, 0);
        roots.Clear();
        roots = roots[^degree..];
        if (degree == 1)
        {
            roots[0] = -c[0] / c[1];
        }
        else if (degree == 2)
        {
            (roots[0], roots[1]) = OfQuadratic(-c[1] / c[2] / 2, c[0] / c[2]);
        }
        else if (degree > 2)
        {
            var companion = degree <= MostOnStack ? stackalloc double[degree * degree] : new double[degree * degree];
            for (var k = 0; k < degree; k++)
            {
                companion[k] = -c[degree - 1 - k] / c[degree];
            }

            for (var k = 1; k < degree; k++)
            {
                companion[k * degree + k - 1] = 1;
            }

            RealSchur.Eigenvalues(companion, roots);
        }
    }

    private static (Complex, Complex) OfQuadratic(double mean, double product)
    {
        var discriminant = Math.FusedMultiplyAdd(mean, mean, -product);
        if (discriminant < 0)
        {
            return (new(mean, Math.Sqrt(-discriminant)), new(mean, -Math.Sqrt(-discriminant)));
        }

        var larger = mean + Math.CopySign(Math.Sqrt(discriminant), mean);
        return (larger, product / larger);
    }
}
