using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static ControlDesign.Stability.BallFormula;

namespace ControlDesign.Stability;

/// <summary>Builds <see cref="BallFormula"/>s. Factors stay as written, and only a sum of low degree multiplies its terms out.</summary>
/// <param name="sampleTime">That of a formula in z, and 0 for one in s.</param>
internal readonly struct BallAlgebra(double sampleTime)
{
    // In δ a polynomial loses up to a factor of 3 per degree at Nyquist; in s, multiplying out loses 2 per degree at its corners.
    private const int MostDegreeToExpand = 12;

    // A number in a formula is within this share of what the user meant, after the few operations that made it.
    private const double Written = 4 * Ball.Roundoff;

    private static readonly Ball One = new(1, 0);

    /// <summary>A scalar from <see cref="Tf.ScalarAt"/>.</summary>
    public BallFormula Of(Tf tf, Func<Variable, double> valueOf) => tf.Kind switch
    {
        TfKind.Coefficient => Constant(tf.Coefficient!.IsConstant ? tf.Coefficient.Number : tf.Coefficient.Evaluate(valueOf)),
        TfKind.S => new Polynomial([default, One]),
        TfKind.Z => new Polynomial([One], [One], -1, sampleTime),
        TfKind.Sum => Add(Of(tf.Operands[0], valueOf), Of(tf.Operands[1], valueOf)),
        TfKind.Product => Multiply(Of(tf.Operands[0], valueOf), Of(tf.Operands[1], valueOf)),
        TfKind.Power when double.IsInteger(tf.Exponent) => Power(Of(tf.Operands[0], valueOf), (int)tf.Exponent),
        TfKind.Power => new Irrational(GateKind.Power, Of(tf.Operands[0], valueOf), tf.Exponent),
        _ => Apply(tf.Function, Of(tf.Operands[0], valueOf)),
    };

    public BallFormula Add(BallFormula a, BallFormula b) =>
        IsZero(a) ? b : IsZero(b) ? a
        : Expand(a, MostDegreeToExpand) is { } left && Expand(b, MostDegreeToExpand) is { } right ? Add(left, right)
        : new Sum(a, b);

    public BallFormula Multiply(BallFormula a, BallFormula b)
    {
        if (IsZero(a) || IsZero(b))
        {
            return Constant(0);
        }

        if (a is Polynomial left && b is Polynomial right && (left.Degree == 0 || right.Degree == 0))
        {
            return Multiply(left, right);
        }

        var ((gain, factors), (otherGain, others)) = (Split(a), Split(b));
        var all = new List<(BallFormula Base, int Power)>(factors);
        gain = gain == One ? otherGain : otherGain == One ? gain : gain * otherGain;
        foreach (var factor in others)
        {
            // Exponentials merge, since one that grows may be tamed by another.
            var twin = IsExponential(factor.Base)
                ? all.FindIndex(known => IsExponential(known.Base) && AreAlike(known.Base, factor.Base))
                : -1;
            if (twin < 0)
            {
                all.Add(factor);
            }
            else
            {
                all[twin] = (Merge(all[twin].Base, factor.Base), 1);
            }
        }

        return new Product(gain, [.. all]);
    }

    public BallFormula Power(BallFormula a, int power)
    {
        if (a is Polynomial { Degree: 0 } monomial)
        {
            Ball[] gain = [Power(monomial.Coefficients[0], power)];
            return new Polynomial(gain, sampleTime > 0 ? gain : null, monomial.Lag * power, sampleTime);
        }

        if (IsZero(a))
        {
            return power > 0 ? a : Constant(Ball.Unknown);
        }

        var (scale, factors) = Split(a);
        var raised = new (BallFormula, int)[factors.Length];
        for (var i = 0; i < raised.Length; i++)
        {
            raised[i] = factors[i].Base switch
            {
                Delay delay => (new Delay(delay.Seconds * power), 1),
                Irrational { Kind: GateKind.Exp } exp => (exp with { Argument = Multiply(Constant(power), exp.Argument) }, 1),
                var other => (other, factors[i].Power * power),
            };
        }

        return new Product(Power(scale, power), raised);
    }

    /// <summary>The formula as one polynomial; null if it is none, or that means multiplying sums out past a degree.</summary>
    public Polynomial? Expand(BallFormula a, int mostDegree)
    {
        if (a is not Product product)
        {
            return a is Sum sum && mostDegree > MostDegreeToExpand && Expand(sum.Left, mostDegree) is { } left
                && Expand(sum.Right, mostDegree) is { } right ? Add(left, right) : a as Polynomial;
        }

        var whole = Constant(product.Gain);
        foreach (var (factor, power) in product.Factors)
        {
            if (power < 0 || Expand(factor, mostDegree) is not { } polynomial
                || (whole.Degree + polynomial.Degree * power > mostDegree && polynomial.Coefficients is not [{ Center.Real: 0 }, _]))
            {
                return null;
            }

            for (var k = 0; k < power; k++)
            {
                whole = Multiply(whole, polynomial);
            }
        }

        return whole;
    }

    /// <summary>The formula as a ratio of two that divide by nothing.</summary>
    public (BallFormula Above, BallFormula Below) Clear(BallFormula a)
    {
        if (a is Sum sum)
        {
            var (left, right) = (Clear(sum.Left), Clear(sum.Right));
            return (Add(Multiply(left.Above, right.Below), Multiply(right.Above, left.Below)), Multiply(left.Below, right.Below));
        }

        (BallFormula Above, BallFormula Below) ratio = (a is Product scaled ? Constant(scaled.Gain) : a, Constant(One));
        foreach (var (factor, power) in a is Product product ? product.Factors : [])
        {
            var (above, below) = Clear(factor);
            (above, below) = power > 0 ? (above, below) : (below, above);
            ratio = (Multiply(ratio.Above, Power(above, Math.Abs(power))), Multiply(ratio.Below, Power(below, Math.Abs(power))));
        }

        return ratio;
    }

    public static (Ball Gain, (BallFormula Base, int Power)[] Factors) Split(BallFormula a) => a switch
    {
        Product product => (product.Gain, product.Factors),
        Polynomial { IsConstant: true, Coefficients: [var gain] } => (gain, []),
        _ => (One, [(a, 1)]),
    };

    private static bool IsZero(BallFormula a) => a is Polynomial { Degree: < 0 };

    private static bool IsExponential(BallFormula a) => a is Delay or Irrational { Kind: GateKind.Exp };

    private static bool AreAlike(BallFormula a, BallFormula b) => a is Delay == b is Delay;

    private static Ball Power(Ball a, int power) =>
        a == One || power == 0 ? One : power < 0 ? Power(a.Inverse(), -power) : power == 1 ? a
        : power % 2 == 1 ? a * Power(a, power - 1) : Power(a * a, power / 2);

    private BallFormula Merge(BallFormula a, BallFormula b) => (a, b) is (Delay first, Delay second)
        ? new Delay(Math.Abs(first.Seconds + second.Seconds) <= Written * Math.Abs(first.Seconds) ? 0 : first.Seconds + second.Seconds)
        : new Irrational(GateKind.Exp, Add(((Irrational)a).Argument, ((Irrational)b).Argument));

    private Polynomial Constant(Complex value) => Constant(new Ball(value, Written * value.Bound()));

    private Polynomial Constant(Ball value)
    {
        Ball[] coefficients = value == default ? [] : [value];
        return new(coefficients, sampleTime > 0 ? coefficients : null, 0, sampleTime);
    }

    private Polynomial Multiply(Polynomial a, Polynomial b) => new(
        BallPolynomial.Multiply(a.Coefficients, b.Coefficients),
        a.InDelta is null || b.InDelta is null || a.Degree + b.Degree > MostDegreeToExpand
            ? null
            : BallPolynomial.Multiply(a.InDelta, b.InDelta),
        a.Lag + b.Lag,
        sampleTime);

    private Polynomial Add(Polynomial a, Polynomial b)
    {
        var lag = Math.Max(a.Lag, b.Lag);
        var sum = BallPolynomial.Add(BallPolynomial.Raise(a.Coefficients, lag - a.Lag), BallPolynomial.Raise(b.Coefficients, lag - b.Lag));
        return sum.Length == 0 ? Constant(0)
            : new(sum, InDelta(a) is { } left && InDelta(b) is { } right ? BallPolynomial.Add(left, right) : null, lag, sampleTime);

        Ball[]? InDelta(Polynomial term)
        {
            var raised = term.Degree + lag - term.Lag <= MostDegreeToExpand ? term.InDelta : null;
            for (var k = term.Lag; k < lag && raised is not null; k++)
            {
                raised = BallPolynomial.Multiply(raised, [One, One]);
            }

            return raised;
        }
    }

    // Hyperbolic functions are written with exp(-2x), which decays where x is the square root of s.
    private BallFormula Apply(Operation function, BallFormula x)
    {
        var j = Complex.ImaginaryOne;
        return function switch
        {
            Operation.Exp => Exp(x),
            Operation.Log => new Irrational(GateKind.Log, x),
            Operation.Cosh => Scale(0.5, Multiply(Exp(x), Echo(1, x))),
            Operation.Sinh => Scale(0.5, Multiply(Exp(x), Echo(-1, x))),
            Operation.Tanh => Multiply(Echo(-1, x), Power(Echo(1, x), -1)),
            Operation.Cos => Apply(Operation.Cosh, Scale(j, x)),
            Operation.Sin => Scale(-j, Apply(Operation.Sinh, Scale(j, x))),
            Operation.Tan => Scale(-j, Apply(Operation.Tanh, Scale(j, x))),
            _ => Scale(-j / 2,
                Add(Apply(Operation.Log, Add(Constant(1), Scale(j, x))), Scale(-1, Apply(Operation.Log, Add(Constant(1), Scale(-j, x)))))),
        };
    }

    private BallFormula Scale(Complex factor, BallFormula x) => Multiply(Constant(factor), x);

    private BallFormula Echo(double sign, BallFormula x) => Add(Constant(1), Scale(sign, Exp(Scale(-2, x))));

    private BallFormula Exp(BallFormula x) => (x, sampleTime == 0 ? Expand(x, 1) : null) switch
    {
        (_, { Degree: < 0 }) => Constant(1),
        (_, { Coefficients: [var offset, { Center.Imaginary: 0 } rate] }) => Multiply(
            Constant(offset == default ? One : offset.Apply(new(GateKind.Exp))), new Delay(-rate.Center.Real)),
        (Product { Gain.Center: { Imaginary: 0, Real: var power }, Factors: [(Irrational { Kind: GateKind.Log } log, 1)] }, _) =>
            double.IsInteger(power) && Math.Abs(power) <= Tf.MostStates
                ? Power(log.Argument, (int)power)
                : new Irrational(GateKind.Power, log.Argument, power),
        _ => new Irrational(GateKind.Exp, x),
    };
}
