using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>
/// The polynomials of C·(xI - A)⁻¹·B + D by the Faddeev-LeVerrier recursion, in whole numbers, where it loses nothing. A coefficient that
/// rounding the matrices' entries could have made is taken as 0, so that a plant written in decimals keeps its integrator.
/// </summary>
internal static class ExactPolynomials
{
    private const double Rounding = 16 * RealSchur.Epsilon;

    /// <summary>The rising coefficients of the characteristic polynomial, and of each entry's numerator over it, row by row.</summary>
    /// <param name="a">A, before the shift.</param>
    /// <param name="b">B.</param>
    /// <param name="c">C.</param>
    /// <param name="d">D.</param>
    /// <param name="shift">Taken off A's diagonal: 1 gives polynomials in δ = z - 1.</param>
    public static (double[] Denominator, double[][] Numerators) Of(double[,] a, double[,] b, double[,] c, double[,] d, int shift)
    {
        var (n, inputs) = (a.GetLength(0), d.GetLength(1));
        var (state, input, output, direct) = (Dyadic.Of(a), Dyadic.Of(b), Dyadic.Of(c), Dyadic.Of(d));
        var shifted = state.Plus(Dyadic.Identity(n, -shift, 0));
        var (denominator, numerators) = (new double[n + 1], new double[d.Length][]);
        for (var i = 0; i < numerators.Length; i++)
        {
            (numerators[i] = new double[n + 1])[n] = d[i / inputs, i % inputs];
        }

        // The adjugate is the sum of M·x^k, and each coefficient's derivative in A is its M.
        var adjugate = Dyadic.Identity(n, 1, 0);
        denominator[n] = 1;
        for (var k = n - 1; k >= 0; k--)
        {
            var product = shifted.Times(adjugate);
            var coefficient = -Enumerable.Range(0, n).Aggregate(BigInteger.Zero, (trace, i) => trace + product.Entries[i, i]) / (n - k);
            var doubt = Enumerable.Range(0, n * n).Sum(at => Math.Abs(a[at / n, at % n] * adjugate[at % n, at / n]));
            denominator[k] = Unless(Dyadic.Round(coefficient, product.Exponent), doubt);
            var numerator = output.Times(adjugate).Times(input).Plus(direct.Times(Dyadic.Identity(inputs, coefficient, product.Exponent)));
            for (var i = 0; i < numerators.Length; i++)
            {
                var (row, column) = Math.DivRem(i, inputs);
                var terms = Enumerable.Range(0, n * n).Sum(at => Math.Abs(c[row, at / n] * adjugate[at / n, at % n] * b[at % n, column]));
                numerators[i][k] = Unless(numerator[row, column], n * terms + Math.Abs(d[row, column]) * doubt);
            }

            adjugate = product.Plus(Dyadic.Identity(n, coefficient, product.Exponent));
        }

        return (denominator, numerators);
    }

    private static double Unless(double value, double doubt) => Math.Abs(value) <= Rounding * doubt ? 0 : value;

    /// <summary>A matrix of whole numbers, times 2^Exponent.</summary>
    private sealed record Dyadic(BigInteger[,] Entries, int Exponent)
    {
        private const int Digits = 52;

        private double[,]? rounded;

        private int Rows => Entries.GetLength(0);

        private int Columns => Entries.GetLength(1);

        public double this[int row, int column] =>
            (rounded ??= Build(Rows, Columns, (i, j) => Round(Entries[i, j], Exponent)))[row, column];

        public static Dyadic Of(double[,] matrix)
        {
            var exponent = matrix.Cast<double>().Where(entry => entry != 0).Select(entry => Math.ILogB(entry) - Digits).Append(0).Min();
            return new(Build(matrix.GetLength(0), matrix.GetLength(1), (i, j) => Whole(matrix[i, j])), exponent);

            BigInteger Whole(double x) =>
                x == 0 ? 0 : new BigInteger(Math.ScaleB(x, Digits - Math.ILogB(x))) << (Math.ILogB(x) - Digits - exponent);
        }

        public static Dyadic Identity(int size, BigInteger diagonal, int exponent) =>
            new(Build(size, size, (i, j) => i == j ? diagonal : 0), exponent);

        public static double Round(BigInteger whole, int exponent)
        {
            var excess = (int)Math.Max(0, whole.GetBitLength() - 128);
            return Math.ScaleB((double)(whole >> excess), exponent + excess);
        }

        public Dyadic Plus(Dyadic other)
        {
            var least = Math.Min(Exponent, other.Exponent);
            return new(Build(
                Rows, Columns, (i, j) => (Entries[i, j] << (Exponent - least)) + (other.Entries[i, j] << (other.Exponent - least))), least);
        }

        public Dyadic Times(Dyadic other) => new(
            Build(Rows, other.Columns, (i, j) => Enumerable.Range(0, Columns).Where(k => !Entries[i, k].IsZero)
                .Aggregate(BigInteger.Zero, (sum, k) => sum + Entries[i, k] * other.Entries[k, j])),
            Exponent + other.Exponent);

        private static T[,] Build<T>(int rows, int columns, Func<int, int, T> entry)
        {
            var matrix = new T[rows, columns];
            for (var at = 0; at < matrix.Length; at++)
            {
                matrix[at / columns, at % columns] = entry(at / columns, at % columns);
            }

            return matrix;
        }
    }
}
