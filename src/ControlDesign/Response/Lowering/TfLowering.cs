using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Lowering;

/// <summary>Writes formulas into a circuit, on the axis s = jω or z = exp(jωT).</summary>
internal sealed class TfLowering(Circuit circuit, double? sampleTime, Func<Tf, SignalMatrix> response)
{
    // In δ = z - 1 a polynomial is accurate at low frequency, and loses up to a factor of 3 per degree at Nyquist.
    private const int MostDegreeInDelta = 8;

    /// <summary>How far right of the axis s lies, if not on it. It does not move a table.</summary>
    public Expression? Shift { get; init; }

    public Signal One => new(circuit, circuit.Constant(1));

    public Signal Omega => new(circuit, Circuit.Frequency);

    /// <summary>The variable that is 0 at zero frequency: s, or δ = z - 1.</summary>
    public Signal Variable => sampleTime is { } period ? Turn(period) : Laplace;

    private Signal Laplace => Shift is null ? Omega * Complex.ImaginaryOne : Omega * Complex.ImaginaryOne + Coefficient(Shift);

    public Signal Coefficient(Expression value) => new(circuit, circuit.Coefficient(value));

    public Signal Table(LogTable table) => new(circuit, circuit.Table(table));

    /// <summary>exp(s·seconds) - 1.</summary>
    public Signal Turn(Expression seconds) =>
        Shift is null ? OnAxis(seconds) : OnAxis(seconds) * Growth(seconds) + Coefficient(Expression.Exp(Shift * seconds) - 1);

    public Signal Delay(Expression seconds) =>
        seconds.Is(0) ? One : Shift is null ? (OnAxis(-seconds) + 1).Held() : (OnAxis(-seconds) + 1).Held() * Growth(-seconds);

    public SignalMatrix Lower(Tf tf) => tf.Kind switch
    {
        TfKind.Coefficient => Coefficient(tf.Coefficient!),
        TfKind.S => Laplace,
        TfKind.Z => sampleTime is null ? throw new InputException("z needs a loop with a sample time") : Variable + 1,
        TfKind.Omega => Omega,
        TfKind.Response => response(tf),
        TfKind.Sum => InDelta(tf) ?? Lower(tf.Operands[0]) + Lower(tf.Operands[1]),
        TfKind.Product => Lower(tf.Operands[0]) * Lower(tf.Operands[1]),
        TfKind.Power when double.IsInteger(tf.Exponent) => WholePower(tf.Operands[0], (int)tf.Exponent),
        TfKind.Power => Scalar(tf.Operands[0]).Apply(GateKind.Power, tf.Exponent),
        TfKind.Function => Fraction.DelayOf(tf) is { } delay ? Delay(delay) : Function(tf.Function, Scalar(tf.Operands[0]), 1),
        TfKind.RealPart => Scalar(tf.Operands[0]).RealPart(),
        TfKind.ImaginaryPart => (Scalar(tf.Operands[0]) * -Complex.ImaginaryOne).RealPart(),
        TfKind.Magnitude => LargestSingularValue(Lower(tf.Operands[0])),
        TfKind.Matrix => new(tf.Rows, tf.Columns, (i, j) => Scalar(tf.Operands[i * tf.Columns + j])),
        TfKind.Stack => Stack(tf),
        _ => Lower(tf.Operands[0])[tf.Position.Row, tf.Position.Column],
    };

    /// <summary>A quasi-polynomial in <see cref="Variable"/>. Terms that cancel at ω = 0, as in a Smith predictor, do so exactly.</summary>
    public Signal Lower(QuasiPolynomial polynomial)
    {
        var (atZero, rest) = ((Expression)0, One * 0);
        foreach (var (delay, coefficients) in polynomial.Terms)
        {
            var rising = One * 0;
            for (var k = coefficients.Length - 1; k > 0; k--)
            {
                rising = (rising + Coefficient(coefficients[k])) * Variable;
            }

            atZero += coefficients[0];
            rest += delay.Is(0) ? rising : rising * Delay(delay) + Coefficient(coefficients[0]) * Turn(-delay);
        }

        return rest + Coefficient(atZero);
    }

    private static Signal LargestSingularValue(SignalMatrix matrix)
    {
        var gram = matrix.Gram();
        if (gram.Rows > 2)
        {
            throw new InputException("abs() takes a response with at most two rows or two columns", "use a gain spec for a larger one");
        }

        var largest = gram.IsScalar
            ? gram.Scalar
            : (gram[0, 0] + gram[1, 1]) * 0.5
                + ((gram[0, 0] - gram[1, 1]).Apply(GateKind.Norm) * 0.25 + gram[0, 1].Apply(GateKind.Norm)).Apply(GateKind.Root);
        return largest.Apply(GateKind.Root);
    }

    // Hyperbolic functions are written with exp(-x), which decays where x is the square root of s; cosh(x) itself would overflow.
    private static Signal Function(Operation function, Signal x, int power)
    {
        var (j, twice) = (Complex.ImaginaryOne, x * -2);
        return function switch
        {
            Operation.Exp => (x * power).Apply(GateKind.Exp),
            Operation.Log => x.Apply(GateKind.Log).Power(power),
            Operation.Cosh => Function(Operation.Exp, x, power) * ((twice.Apply(GateKind.Exp) + 1) * 0.5).Power(power),
            Operation.Sinh => Function(Operation.Exp, x, power) * ((twice.Apply(GateKind.Exp) + -1) * -0.5).Power(power),
            Operation.Tanh => ((twice.Apply(GateKind.Exp) + 1).Power(-1) * 2 + -1).Power(power),
            Operation.Cos => Function(Operation.Cosh, x * j, power),
            Operation.Sin => Function(Operation.Sinh, x * j, power) * Complex.Pow(-j, power),
            Operation.Tan => Function(Operation.Tanh, x * j, power) * Complex.Pow(-j, power),
            _ => (((x * j + 1).Apply(GateKind.Log) - (x * -j + 1).Apply(GateKind.Log)) * (-j / 2)).Power(power),
        };
    }

    // Even in s, so real on the axis, where its roots are then likely to lie.
    private static bool IsUndamped(Tf divisor) =>
        divisor is { Kind: TfKind.Sum, NodeCount: < 60 } && divisor.Has(TfContent.S)
        && Fraction.Of(divisor) is { Factors: [.., { Power: 1, Base.Polynomial: { } coefficients }] }
        && coefficients.Where((_, k) => k % 2 == 1).All(coefficient => coefficient.Is(0));

    // A resonance that a range moves is everywhere in its sweep at once, where only its inverse has a bound.
    private static bool MayResonate(Tf divisor) =>
        divisor is { Kind: TfKind.Sum, HasRanges: true } && divisor.Has(TfContent.S) && Fraction.Of(divisor) is { NumeratorDegree: > 1 };

    private static bool MayResonate(QuasiPolynomial divisor) => divisor.Degree > 1
        && divisor.Terms.Any(
            term => term.Coefficients.Any(coefficient => coefficient.Variables().Any(variable => variable is RangedValue)));

    // In δ, z² - 2·cos(θ)·z + 1 has two equal lower coefficients.
    private static bool IsUndampedInDelta(QuasiPolynomial divisor) =>
        divisor.Polynomial is [{ IsConstant: true } constant, { IsConstant: true } linear, _]
        && Math.Abs(constant.Number - linear.Number) <= 1e-15 * Math.Abs(divisor.Polynomial[2].Number);

    private Signal OnAxis(Expression seconds) => (Omega * Coefficient(seconds)).Apply(GateKind.Turn);

    private Signal Growth(Expression seconds) => Coefficient(Expression.Exp(Shift! * seconds));

    private Signal Scalar(Tf tf) => Lower(tf).Scalar;

    // The power goes to each factor, so that a large denominator underflows harmlessly where its product would overflow.
    private Signal WholePower(Tf scalar, int exponent) => scalar.Kind switch
    {
        TfKind.Product when scalar.Operands[0].IsScalar =>
            WholePower(scalar.Operands[0], exponent) * WholePower(scalar.Operands[1], exponent),
        TfKind.Power when double.IsInteger(scalar.Exponent) && Math.Abs(scalar.Exponent * exponent) <= Tf.MostStates =>
            WholePower(scalar.Operands[0], (int)scalar.Exponent * exponent),
        TfKind.Function when Fraction.DelayOf(scalar) is null && !scalar.Has(TfContent.Parameters) =>
            Function(scalar.Function, Scalar(scalar.Operands[0]), exponent),
        TfKind.Z when exponent < 0 && sampleTime is { } period => Delay(-exponent * period),
        _ when exponent < 0 && (IsUndamped(scalar) || MayResonate(scalar)) => Scalar(scalar).Held().Power(exponent),
        _ => InDelta(scalar, exponent)?.Scalar ?? Scalar(scalar).Power(exponent),
    };

    private SignalMatrix? InDelta(Tf sum, int exponent = 1)
    {
        if (sampleTime is null || sum is not { Kind: TfKind.Sum, IsScalar: true, NodeCount: < 200 } || !sum.Has(TfContent.Z)
            || Fraction.AboutZeroFrequency(sum) is not { } form
            || Math.Max(form.NumeratorDegree, form.DenominatorDegree) > MostDegreeInDelta)
        {
            return null;
        }

        var product = Coefficient(form.Gain).Power(exponent);
        foreach (var (polynomial, power) in form.Factors)
        {
            product *= (power * exponent < 0 && (IsUndampedInDelta(polynomial) || MayResonate(polynomial)) ? Lower(polynomial).Held()
                : Lower(polynomial))
                .Power(power * exponent);
        }

        return product;
    }

    private SignalMatrix Stack(Tf stack)
    {
        var rows = stack.Operands.Select(Lower).SelectMany(part => Enumerable.Range(0, part.Rows).Select(row => (part, row))).ToArray();
        return new(stack.Rows, stack.Columns, (i, j) => rows[i].part[rows[i].row, j]);
    }
}
