using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Poles;

/// <summary>
/// Smooth functions of k numbers, closed under conjugation, that are all positive just when every real part is: the coefficients of
/// ∏(x + number), last first, and then its Hurwitz determinants of order 2 to k - 1.
/// </summary>
internal static class Hurwitz
{
    public const int MostRoots = 8;

    /// <summary>
    /// Above the tuner's tolerance, also once scaled: a miss of ε in a coefficient would move k roots by the k-th root of ε.
    /// </summary>
    private const double LeastMargin = 8e-7;

    private static readonly double[]?[] Margins = new double[MostRoots + 1][];

    public static int Conditions(int roots) => 2 * roots - 2;

    public static Dual Condition(ComplexDual[] roots, int condition)
    {
        var k = roots.Length;
        var coefficients = new ComplexDual[k + 1];
        coefficients[0] = Complex.One;
        foreach (var root in roots)
        {
            for (var j = k; j > 0; j--)
            {
                coefficients[j] += root * coefficients[j - 1];
            }
        }

        // Scaled so that a lone conjugate pair gives its real part.
        return condition < k
            ? (condition == 0 ? 1 : 0.5) * coefficients[k - condition].Real
            : 0.5 * Minor(coefficients, condition - k + 2, 0, 0);
    }

    /// <summary>
    /// How far above 0 a condition is held. The conditions form a cusp at a multiple root, where the determinants' gradients vanish.
    /// The margins are half their values at roots just clear of it, which blunts the cusp.
    /// </summary>
    public static double Margin(int roots, int condition) => (Margins[roots] ??= MarginsOf(roots))[condition];

    private static double[] MarginsOf(int k)
    {
        for (var depth = LeastMargin; ; depth *= 1.2)
        {
            var spacing = Math.Sqrt(depth);
            ComplexDual[] roots = [.. Enumerable.Range(0, k).Select(i => new Complex(depth, spacing * (2 * i - (k - 1))))];
            double[] margins = [.. Enumerable.Range(0, Conditions(k)).Select(condition => Condition(roots, condition).Value / 2)];
            if (margins.Min() >= LeastMargin || depth > 1)
            {
                return margins;
            }
        }
    }

    /// <summary>Laplace's expansion, which has no division to fail where the determinant vanishes.</summary>
    private static Dual Minor(ComplexDual[] coefficients, int order, int row, int usedColumns)
    {
        var (sum, sign) = ((Dual)(row == order ? 1 : 0), 1.0);
        for (var column = 0; column < order && row < order; column++)
        {
            if ((usedColumns >> column & 1) == 0)
            {
                var index = 2 * column + 1 - row;
                if (index >= 0 && index < coefficients.Length)
                {
                    sum += sign * coefficients[index].Real * Minor(coefficients, order, row + 1, usedColumns | 1 << column);
                }

                sign = -sign;
            }
        }

        return sum;
    }
}
