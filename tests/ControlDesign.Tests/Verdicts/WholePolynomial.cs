using System.Numerics;

namespace ControlDesign.Tests.Verdicts;

/// <summary>A polynomial with whole, rising coefficients, in exact arithmetic that shares nothing with the library.</summary>
internal sealed class WholePolynomial(params BigInteger[] rising)
{
    public static WholePolynomial One { get; } = new(1);

    public BigInteger[] Coefficients { get; } = rising[..(Array.FindLastIndex(rising, coefficient => !coefficient.IsZero) + 1)];

    public int Degree => Coefficients.Length - 1;

    private BigInteger this[int k] => k >= 0 && k <= Degree ? Coefficients[k] : 0;

    public static WholePolynomial operator +(WholePolynomial a, WholePolynomial b) =>
        new([.. Enumerable.Range(0, Math.Max(a.Degree, b.Degree) + 1).Select(k => a[k] + b[k])]);

    public static WholePolynomial operator *(WholePolynomial a, WholePolynomial b) =>
        new([.. Enumerable.Range(0, Math.Max(0, a.Degree + b.Degree + 1))
            .Select(k => Enumerable.Range(0, k + 1).Aggregate(BigInteger.Zero, (sum, i) => sum + a[i] * b[k - i]))]);

    public static WholePolynomial operator *(BigInteger a, WholePolynomial b) => new WholePolynomial(a) * b;

    public static WholePolynomial Product(IEnumerable<WholePolynomial> factors) =>
        factors.Aggregate(One, (product, factor) => product * factor);

    /// <summary>The greatest common divisor, with no common factor in its coefficients.</summary>
    public static WholePolynomial Common(WholePolynomial a, WholePolynomial b)
    {
        while (b.Degree >= 0)
        {
            while (a.Degree >= b.Degree)
            {
                a = (b[b.Degree] * a + -a[a.Degree] * Power(a.Degree - b.Degree) * b).Primitive();
            }

            (a, b) = (b, a);
        }

        return a.Primitive();
    }

    /// <summary>det(xI - A), by Laplace's expansion.</summary>
    public static WholePolynomial Characteristic(int[,] a) =>
        Determinant(a.GetLength(0), (i, j) => new(-a[i, j], i == j ? 1 : 0));

    public static WholePolynomial Determinant(int size, Func<int, int, WholePolynomial> entry)
    {
        var minors = new WholePolynomial[1 << size];
        minors[0] = One;
        for (var columns = 1; columns < minors.Length; columns++)
        {
            var (row, sign) = (BitOperations.PopCount((uint)columns) - 1, 1);
            minors[columns] = new();
            for (var column = size - 1; column >= 0; column--)
            {
                if ((columns >> column & 1) == 1)
                {
                    (minors[columns], sign) = (minors[columns] + sign * entry(row, column) * minors[columns ^ (1 << column)], -sign);
                }
            }
        }

        return minors[^1];
    }

    /// <summary>The quotient by a divisor that leaves no remainder.</summary>
    public WholePolynomial Over(WholePolynomial divisor)
    {
        var (rest, quotient) = (this, new WholePolynomial());
        while (rest.Degree >= divisor.Degree)
        {
            var term = rest[rest.Degree] / divisor[divisor.Degree] * Power(rest.Degree - divisor.Degree);
            (rest, quotient) = (rest + -1 * term * divisor, quotient + term);
        }

        return quotient;
    }

    /// <summary>Routh's test: whether every root is left of the axis.</summary>
    public bool IsHurwitz()
    {
        var sign = this[Degree].Sign;
        BigInteger[] Row(int top) => [.. Enumerable.Range(0, Degree / 2 + 2).Select(k => sign * this[top - 2 * k])];
        var (upper, lower) = (Row(Degree), Row(Degree - 1));
        for (var left = Degree; left > 0; left--)
        {
            if (lower[0].Sign <= 0)
            {
                return false;
            }

            BigInteger[] next = [.. Enumerable.Range(1, upper.Length - 1).Select(k => lower[0] * upper[k] - upper[0] * lower[k]), 0];
            var common = next.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor);
            (upper, lower) = (lower, Array.ConvertAll(next, entry => common.IsZero ? entry : entry / common));
        }

        return sign != 0;
    }

    /// <summary>False only where no root is on the axis: such a root is also one of the mirror image.</summary>
    public bool MayTouchTheAxis() => Common(this, new([.. Coefficients.Select((c, k) => k % 2 == 0 ? c : -c)])).Degree != 0;

    /// <summary>The polynomial in w whose roots are left of the axis just where those x = unit·z have |z| under 1.</summary>
    public WholePolynomial FromTheUnitDisk(int unit) => Enumerable.Range(0, Degree + 1).Aggregate(new WholePolynomial(), (sum, k) =>
        sum + this[k] * Product(Enumerable.Range(0, Degree).Select(i => i < k ? new WholePolynomial(unit, unit) : new(1, -1))));

    /// <summary>The polynomial multiplied out, in a variable that is a formula.</summary>
    public Tf Formula(Tf variable, double unit = 1) =>
        Coefficients.Select((c, k) => (double)c * Math.Pow(unit, k) * variable.Pow(k)).Reverse()
            .Aggregate((Tf)0, (sum, term) => sum + term);

    private static WholePolynomial Power(int degree) => new([.. new BigInteger[degree], 1]);

    private WholePolynomial Primitive() =>
        Coefficients.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor) is var common
            ? new([.. Coefficients.Select(c => c / common)])
            : this;
}
