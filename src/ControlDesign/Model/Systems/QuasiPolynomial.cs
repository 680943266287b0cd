using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>A polynomial, with coefficients in rising powers, times exp(-Delay·s).</summary>
internal readonly record struct DelayedPolynomial(Expression Delay, Expression[] Coefficients);

/// <summary>A sum of delayed polynomials whose coefficients may depend on parameters. Zero has no terms.</summary>
internal sealed class QuasiPolynomial
{
    private QuasiPolynomial(DelayedPolynomial[] terms)
    {
        Terms = terms;
        foreach (var term in terms)
        {
            Degree = Math.Max(Degree, term.Coefficients.Length - 1);
        }

        if (Degree > Tf.MostStates || terms.Length > Tf.MostStates)
        {
            throw new InputException(Invariant($"the system passes the limit of {Tf.MostStates} states"));
        }
    }

    /// <summary>The variable itself.</summary>
    public static QuasiPolynomial Identity { get; } = Of(0, 1);

    /// <summary>Terms with distinct delays, each with a leading coefficient that is not the constant 0.</summary>
    public DelayedPolynomial[] Terms { get; }

    public int Degree { get; }

    /// <summary>The coefficients in rising powers, or null where there is a delay or this is zero.</summary>
    public Expression[]? Polynomial => Terms is [var only] && only.Delay.Is(0) ? only.Coefficients : null;

    public static QuasiPolynomial operator +(QuasiPolynomial left, QuasiPolynomial right)
    {
        var terms = new List<DelayedPolynomial>(left.Terms);
        foreach (var term in right.Terms)
        {
            Accumulate(terms, term);
        }

        return new([.. terms]);
    }

    public static QuasiPolynomial operator *(QuasiPolynomial left, QuasiPolynomial right)
    {
        var terms = new List<DelayedPolynomial>();
        foreach (var (leftDelay, a) in left.Terms)
        {
            foreach (var (rightDelay, b) in right.Terms)
            {
                var product = new Expression[a.Length + b.Length - 1];
                for (var i = 0; i < a.Length; i++)
                {
                    for (var j = 0; j < b.Length; j++)
                    {
                        product[i + j] = product[i + j] is { } sum ? sum + a[i] * b[j] : a[i] * b[j];
                    }
                }

                Accumulate(terms, new(leftDelay + rightDelay, product));
            }
        }

        return new([.. terms]);
    }

    /// <summary>The polynomial with these coefficients, in rising powers.</summary>
    public static QuasiPolynomial Of(params Expression[] coefficients) => Delayed(0, coefficients);

    public static QuasiPolynomial Delayed(Expression delay, params Expression[] coefficients) =>
        Trimmed(coefficients) is { Length: > 0 } kept ? new([new(delay, kept)]) : new([]);

    /// <summary>Whether two expressions are written alike. Very deep ones count as different, which only forgoes a cancellation.</summary>
    public static bool Alike(Expression? a, Expression? b, int depth = 12) =>
        a == b || (a is not null && b is not null && depth > 0 && a.Operation == b.Operation && a.Operation != Operation.Variable
            && a.Number == b.Number && Alike(a.Left, b.Left, depth - 1) && Alike(a.Right, b.Right, depth - 1));

    public bool IsLike(QuasiPolynomial other)
    {
        var same = Terms.Length == other.Terms.Length;
        for (var i = 0; same && i < Terms.Length; i++)
        {
            var (mine, theirs) = (Terms[i].Coefficients, other.Terms[i].Coefficients);
            same = mine.Length == theirs.Length && Alike(Terms[i].Delay, other.Terms[i].Delay);
            for (var k = 0; same && k < mine.Length; k++)
            {
                same = Alike(mine[k], theirs[k]);
            }
        }

        return same;
    }

    private static void Accumulate(List<DelayedPolynomial> terms, DelayedPolynomial term)
    {
        var coefficients = term.Coefficients;
        var at = terms.FindIndex(known => Alike(known.Delay, term.Delay));
        if (at >= 0)
        {
            var (a, b) = (terms[at].Coefficients, coefficients);
            coefficients = new Expression[Math.Max(a.Length, b.Length)];
            for (var k = 0; k < coefficients.Length; k++)
            {
                coefficients[k] = k >= a.Length ? b[k] : k >= b.Length ? a[k] : Sum(a[k], b[k]);
            }

            terms.RemoveAt(at);
        }

        if (Trimmed(coefficients) is { Length: > 0 } kept)
        {
            terms.Insert(at >= 0 ? at : terms.Count, new(term.Delay, kept));
        }
    }

    // Constants that cancel to rounding cancel exactly, so that z² - 1.9z + 0.9 keeps its integrator when written in z - 1.
    private static Expression Sum(Expression a, Expression b) =>
        a.IsConstant && b.IsConstant && Math.Abs(a.Number + b.Number) <= 1e-15 * (Math.Abs(a.Number) + Math.Abs(b.Number)) ? 0 : a + b;

    private static Expression[] Trimmed(Expression[] coefficients)
    {
        var length = coefficients.Length;
        while (length > 0 && coefficients[length - 1].Is(0))
        {
            length--;
        }

        return length == coefficients.Length ? coefficients : coefficients[..length];
    }
}
