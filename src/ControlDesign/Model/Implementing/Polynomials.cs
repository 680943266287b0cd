using Sqp;

namespace ControlDesign.Implementing;

/// <summary>Polynomials whose coefficients are formulas, in rising powers. Their lengths do not depend on any value.</summary>
internal static class Polynomials
{
    public static Expression At(this Expression[] polynomial, int power) =>
        power >= 0 && power < polynomial.Length ? polynomial[power] : 0;

    public static Expression[] Plus(this Expression[] a, Expression[] b) =>
        [.. Enumerable.Range(0, Math.Max(a.Length, b.Length)).Select(k => a.At(k) + b.At(k))];

    public static Expression[] Times(this Expression[] a, params Expression[] b) =>
    [
        .. Enumerable.Range(0, Math.Max(0, a.Length + b.Length - 1))
            .Select(k => a.Index().Aggregate((Expression)0, (sum, term) => sum + term.Item * b.At(k - term.Index))),
    ];

    public static Expression[] Product(IEnumerable<Expression[]> factors) => factors.Aggregate((Expression[])[1], Times);

    public static Expression[] Monic(this Expression[] polynomial) =>
        [.. polynomial[..^1].Select(coefficient => coefficient / polynomial[^1]), 1];

    /// <summary>Long division. The remainder has one coefficient for each root of the divisor.</summary>
    public static (Expression[] Quotient, Expression[] Remainder) Over(this Expression[] dividend, Expression[] monic)
    {
        var (degree, work) = (monic.Length - 1, dividend.Plus([.. monic[1..].Select(_ => (Expression)0)]));
        for (var top = work.Length - 1; top >= degree; top--)
        {
            for (var k = 0; k < degree; k++)
            {
                work[top - degree + k] -= work[top] * monic[k];
            }
        }

        return (work[degree..], work[..degree]);
    }

    /// <summary>The polynomial of δ = z - 1.</summary>
    public static Tf InDelta(this Expression[] polynomial) =>
        Enumerable.Reverse(polynomial).Aggregate((Tf)0, (sum, coefficient) => sum * (Tf.Z - 1) + coefficient);
}
