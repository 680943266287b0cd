using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>A factor of a <see cref="Fraction"/>; a negative power puts it in the denominator.</summary>
internal readonly record struct Factor(QuasiPolynomial Base, int Power);

/// <summary>
/// A scalar transfer function as gain · exp(-delay·s) · ∏ factorᵖᵒʷᵉʳ. Factors stay as the user wrote them; only a sum multiplies out,
/// and only the numerator that its terms do not share. Factors that are written alike merge, and so cancel.
/// </summary>
internal sealed class Fraction
{
    private static readonly Fraction Variable = Of(QuasiPolynomial.Identity);

    private Fraction(Expression gain, Expression delay, Factor[] factors)
    {
        (Gain, Delay, Factors) = (gain, delay, gain.Is(0) ? [] : factors);
        foreach (var (polynomial, power) in Factors)
        {
            NumeratorDegree += Math.Max(power, 0) * polynomial.Degree;
            DenominatorDegree += Math.Max(-power, 0) * polynomial.Degree;
        }

        if (Math.Max(NumeratorDegree, DenominatorDegree) > Tf.MostStates)
        {
            throw new InputException(Invariant($"the system passes the limit of {Tf.MostStates} states"));
        }
    }

    public Expression Gain { get; }

    public Expression Delay { get; }

    public Factor[] Factors { get; }

    public int NumeratorDegree { get; }

    public int DenominatorDegree { get; }

    public static Fraction operator *(Fraction left, Fraction right) =>
        new(left.Gain * right.Gain, left.Delay + right.Delay, Combine(left.Factors, right.Factors, static (a, b) => a + b));

    public static Fraction operator +(Fraction left, Fraction right)
    {
        if (left.Gain.Is(0) || right.Gain.Is(0))
        {
            return left.Gain.Is(0) ? right : left;
        }

        var sharedDelay = QuasiPolynomial.Alike(left.Delay, right.Delay) ? left.Delay
            : left.Delay.IsConstant && right.Delay.IsConstant ? Math.Min(left.Delay.Number, right.Delay.Number)
            : (Expression)0;
        var shared = new Fraction(1, sharedDelay, Combine(left.Factors, right.Factors, Math.Min));
        return shared * Of(Remainder(left) + Remainder(right));

        QuasiPolynomial Remainder(Fraction term) => new Fraction(
            term.Gain,
            QuasiPolynomial.Alike(term.Delay, sharedDelay) ? 0 : term.Delay - sharedDelay,
            Combine(term.Factors, shared.Factors, static (a, b) => a - b)).Numerator();
    }

    public static Fraction Constant(Expression gain) => new(gain, 0, []);

    /// <summary>A single factor, with any power of the variable and a lone delay split off.</summary>
    public static Fraction Of(QuasiPolynomial polynomial)
    {
        if (polynomial.Terms is not [var (delay, coefficients)])
        {
            return polynomial.Terms.Length == 0 ? Constant(0) : new(1, 0, [new(polynomial, 1)]);
        }

        var zeros = Array.FindIndex(coefficients, static coefficient => !coefficient.Is(0));
        Factor[] origin = zeros > 0 ? [new(QuasiPolynomial.Identity, zeros)] : [];
        return zeros == coefficients.Length - 1
            ? new(coefficients[zeros], delay, origin)
            : new(1, delay, [.. origin, new(QuasiPolynomial.Of(coefficients[zeros..]), 1)]);
    }

    /// <summary>
    /// The form of a scalar from <see cref="Tf.ScalarAt"/>, in s or z; null where it is irrational in a way other than by delays.
    /// </summary>
    /// <param name="scalar">The formula.</param>
    /// <param name="leaf">
    /// Gives the form of a response or an entry of one, and may give another for s or z (such as 1 + δ for z); null leaves a node as it is.
    /// </param>
    public static Fraction? Of(Tf scalar, Func<Tf, Fraction?>? leaf = null)
    {
        if (scalar.Kind is TfKind.S or TfKind.Z or TfKind.Response or TfKind.Entry && leaf?.Invoke(scalar) is { } given)
        {
            return given;
        }

        switch (scalar.Kind)
        {
            case TfKind.Coefficient:
                return Constant(scalar.Coefficient!);
            case TfKind.S or TfKind.Z:
                return Variable;
            case TfKind.Sum when leaf is null && scalar.KnownSum is { } known:
                return known;
            case TfKind.Sum or TfKind.Product when Of(scalar.Operands[0], leaf) is { } left && Of(scalar.Operands[1], leaf) is { } right:
                return scalar.Kind == TfKind.Product ? left * right : leaf is null ? scalar.KnownSum = left + right : left + right;
            case TfKind.Power when double.IsInteger(scalar.Exponent):
                return Of(scalar.Operands[0], leaf)?.Pow((int)scalar.Exponent);
            case TfKind.Function when scalar.Function == Operation.Exp && DelayOf(scalar) is { } delay:
                return new(1, delay, []);
            default:
                return null;
        }
    }

    /// <summary>The form of a scalar in the variable that is 0 at zero frequency: s, or δ = z - 1.</summary>
    public static Fraction? AboutZeroFrequency(Tf scalar) =>
        Of(scalar, static leaf => leaf.Kind == TfKind.Z ? Of(QuasiPolynomial.Of(1, 1)) : null);

    /// <summary>θ where the node is exp(-θ·s), else null.</summary>
    public static Expression? DelayOf(Tf node) => node switch
    {
        not { Kind: TfKind.Function, Function: Operation.Exp } => null,
        { Operands: [{ Kind: TfKind.Product, Operands: [{ Coefficient: { } rate }, { Kind: TfKind.S }] }] } when !rate.Is(0) => -rate,
        _ when node.Has(TfContent.S) && Of(node.Operands[0]) is { Factors: [{ Power: 1 } factor] } exponent
            && factor.Base == QuasiPolynomial.Identity && exponent.Delay.Is(0) => -exponent.Gain,
        _ => null,
    };

    public Fraction Pow(int power) =>
        Gain.Is(0) && power < 0
            ? throw new InputException("this divides by zero")
            : new(Gain.Pow(power), Delay * power, Combine(Factors, [], (a, _) => a * power));

    /// <summary>The gain, the delay and the factors with positive powers, multiplied out.</summary>
    public QuasiPolynomial Numerator() => MultiplyOut(QuasiPolynomial.Delayed(Delay, Gain), 1);

    /// <summary>The factors with negative powers, multiplied out.</summary>
    public QuasiPolynomial Denominator() => MultiplyOut(QuasiPolynomial.Of(1), -1);

    private static Factor[] Combine(Factor[] left, Factor[] right, Func<int, int, int> combine)
    {
        var (factors, count) = (left.Length + right.Length == 0 ? left : new Factor[left.Length + right.Length], 0);
        foreach (var (polynomial, power) in left)
        {
            Keep(polynomial, combine(power, PowerIn(right, polynomial)));
        }

        foreach (var (polynomial, power) in right)
        {
            Keep(polynomial, PowerIn(left, polynomial) == 0 ? combine(0, power) : 0);
        }

        return count == factors.Length ? factors : factors[..count];

        void Keep(QuasiPolynomial polynomial, int power)
        {
            if (power != 0)
            {
                factors[count++] = new(polynomial, power);
            }
        }
    }

    private static int PowerIn(Factor[] factors, QuasiPolynomial polynomial)
    {
        foreach (var factor in factors)
        {
            if (factor.Base == polynomial || factor.Base.IsLike(polynomial))
            {
                return factor.Power;
            }
        }

        return 0;
    }

    private QuasiPolynomial MultiplyOut(QuasiPolynomial product, int side)
    {
        foreach (var (polynomial, power) in Factors)
        {
            for (var k = 0; k < side * power; k++)
            {
                product *= polynomial;
            }
        }

        return product;
    }
}
