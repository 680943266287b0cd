using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>Polynomials with rising coefficients that are each known to within a disk. Zero has none.</summary>
internal static class BallPolynomial
{
    /// <summary>The sum. Coefficients that cancel to within their doubt leave nothing, so that z² - 1.9z + 0.9 has a root at 1.</summary>
    public static Ball[] Add(Ball[] a, Ball[] b)
    {
        var (sum, length) = (new Ball[Math.Max(a.Length, b.Length)], 0);
        for (var k = 0; k < sum.Length; k++)
        {
            sum[k] = Plus(k < a.Length ? a[k] : default, k < b.Length ? b[k] : default);
            length = sum[k] == default ? length : k + 1;
        }

        return length == sum.Length ? sum : sum[..length];
    }

    public static Ball[] Multiply(Ball[] a, Ball[] b)
    {
        var product = new Ball[a.Length == 0 || b.Length == 0 ? 0 : a.Length + b.Length - 1];
        for (var i = 0; i < a.Length; i++)
        {
            for (var j = 0; j < b.Length && a[i] != default; j++)
            {
                product[i + j] = b[j] == default ? product[i + j] : Plus(product[i + j], a[i] * b[j]);
            }
        }

        return product;
    }

    /// <summary>The product with a power of the variable.</summary>
    public static Ball[] Raise(Ball[] a, int power) => power == 0 ? a : [.. new Ball[power], .. a];

    public static T Evaluate<T>(Ball[] a, in T x, Region<T> region)
    {
        if (a.Length < 2)
        {
            return region.Constant(a.Length == 0 ? default : a[0]);
        }

        var sum = region.Scale(x, a[^1]);
        for (var k = a.Length - 2; k >= 0; k--)
        {
            sum = a[k] == default ? sum : region.Shift(sum, a[k]);
            sum = k == 0 ? sum : region.Multiply(sum, x);
        }

        return sum;
    }

    /// <summary>Approximate roots.</summary>
    public static Complex[] Roots(Ball[] a) => PolynomialRoots.Of(Array.ConvertAll(a, coefficient => coefficient.Center.Real));

    /// <summary>About the sizes of the least and the largest root that is not 0, from the ends of the Newton polygon.</summary>
    public static Corners CornersOf(Ball[] a)
    {
        var (first, least, most) = (Array.FindIndex(a, static coefficient => coefficient != default), double.PositiveInfinity, 0.0);
        for (var k = Math.Max(first, 0); k < a.Length; k++)
        {
            least = k == first ? least : Math.Min(least, Math.Pow(a[first].Largest / a[k].Largest, 1.0 / (k - first)));
            most = k == a.Length - 1 ? most : Math.Max(most, Math.Pow(a[k].Largest / a[^1].Largest, 1.0 / (a.Length - 1 - k)));
        }

        return new(least, most);
    }

    private static Ball Plus(Ball a, Ball b) =>
        a == default ? b : b == default ? a : a + b is var sum && sum.IsRoundingOf(a.Center.Bound() + b.Center.Bound()) ? default : sum;
}
