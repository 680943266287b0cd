using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Lowering;
using Sqp;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// A loop's responses toward zero frequency, as series in real powers of ω whose coefficients are formulas of the parameters. Terms
/// that cancel at a point that is in no way special cancel everywhere, which is how 1 - T loses its constant under integral action.
/// </summary>
internal sealed class LowFrequencySeries(LoopCircuit loop)
{
    private const int MostTerms = 5;
    private const double SameOrder = 1e-9;

    /// <summary>A sum is 0 if it is at most Cancels · the size that its rounding error is a share of.</summary>
    private const double Cancels = 2e-14;

    private static readonly Series Unknown = new([], double.NegativeInfinity);

    /// <summary>The limit of response/ωᵖᵒʷᵉʳ, as a signal that is the same at every frequency; null where it is infinite.</summary>
    /// <exception cref="InputException">It cannot be taken.</exception>
    public Signal? LimitOf(Signal response, int power = 0)
    {
        var (series, lowering) = (Of(response.ToGate()), loop.Lowering);
        return series.Order > power + SameOrder ? lowering.One * 0
            : series.Terms is not [var (order, lead), ..]
                ? throw new InputException("this response's limit at zero frequency cannot be taken", "limit its gain in a low band")
            : order < power - SameOrder ? null
            : lowering.Coefficient(lead.Real) + lowering.Coefficient(lead.Imaginary) * Complex.ImaginaryOne;
    }

    private static Series Constant(Number value) =>
        value.IsZero ? new([], double.PositiveInfinity) : new([(0, value)], double.PositiveInfinity);

    private static Series Gathered(IEnumerable<(double Order, Number Value)> terms, double restOrder)
    {
        var sums = terms.Where(term => term.Order < restOrder - SameOrder).GroupBy(term => Math.Round(term.Order, 9))
            .Select(group => (Order: group.Key, Value: group.Select(term => term.Value).Aggregate((a, b) => a + b)))
            .Where(term => !term.Value.IsZero).OrderBy(term => term.Order).Take(MostTerms + 1).ToArray();
        return sums.Length > MostTerms ? new(sums[..MostTerms], sums[MostTerms].Order) : new(sums, restOrder);
    }

    private static Series Add(Series a, Series b) => Gathered(a.Terms.Concat(b.Terms), Math.Min(a.RestOrder, b.RestOrder));

    private static Series Multiply(Series a, Series b) => a.IsZero ? a : b.IsZero ? b : Gathered(
        a.Terms.SelectMany(_ => b.Terms, (left, right) => (left.Order + right.Order, left.Value * right.Value)),
        Math.Min(a.RestOrder + b.Order, b.RestOrder + a.Order));

    // The first terms of a power series in something that vanishes.
    private static Series Expand(Series small, Func<int, Complex> coefficient)
    {
        var sum = new Series([], 0);
        for (var k = MostTerms - 1; k >= 0; k--)
        {
            sum = Add(Multiply(small, sum), Constant(Number.Of(coefficient(k))));
        }

        return sum;
    }

    private static double Factorial(int k) => k <= 1 ? 1 : k * Factorial(k - 1);

    private static double Choose(double p, int k) => k == 0 ? 1 : Choose(p, k - 1) * (p - k + 1) / k;

    private static Series Power(Series a, double exponent)
    {
        if (a.Terms is not [var (order, lead), ..] || (exponent == -1 ? lead.Inverse() : lead.Power(exponent)) is not { } raised)
        {
            return Unknown;
        }

        var change = Multiply(a with { Terms = a.Terms[1..] }, new([(-order, lead.Inverse())], double.PositiveInfinity));
        return Multiply(Expand(change, k => Choose(exponent, k)), new([(order * exponent, raised)], double.PositiveInfinity));
    }

    private static Series Exp(Series a) =>
        a.Order > 0 ? Expand(a, static k => 1 / Factorial(k))
        : a.Terms is [(0, var lead), ..] ? Multiply(Exp(a with { Terms = a.Terms[1..] }), Constant(lead.Exp()))
        : Unknown;

    private Series Of(int output)
    {
        var routine = new Routine(loop.Circuit, output);
        var slots = new Series[routine.Gates.Length];
        for (var i = 0; i < slots.Length; i++)
        {
            var gate = routine.Gates[i];
            var (a, b) = (slots[gate.A], slots[gate.B]);
            slots[i] = gate.Kind switch
            {
                GateKind.Frequency => new([(1, Number.Of(1))], double.PositiveInfinity),
                GateKind.Constant => Constant(Number.Of(gate.Offset)),
                GateKind.Coefficient => Constant(Generic(loop.Circuit.Coefficients[gate.Index])),
                GateKind.Add or GateKind.AddCoefficient => Add(a, b),
                GateKind.Multiply or GateKind.MultiplyCoefficient => Multiply(a, b),
                GateKind.Affine => Add(Multiply(a, Constant(Number.Of(gate.Scale))), Constant(Number.Of(gate.Offset))),
                GateKind.Inverse => Power(a, -1),
                GateKind.Power => Power(a, gate.Scale.Real),
                GateKind.Exp => Exp(a),
                GateKind.Turn when a.Order > 0 => Expand(a, static k => k == 0 ? 0 : Complex.Pow(Complex.ImaginaryOne, k) / Factorial(k)),
                GateKind.Table when loop.Circuit.Tables[gate.Index] is var table && table.Knots[0] is var first => new(
                    [(table.LowSlope, Number.Of(Complex.Exp(table.At(first).Value - table.LowSlope * first)))], double.PositiveInfinity),
                _ => Unknown,
            };
        }

        return slots[routine.Outputs[0]];
    }

    private Number Generic(Expression formula)
    {
        var point = loop.Coefficients.Point;
        var value = formula.Evaluate(variable =>
            (point.ValueOf(variable) is not 0 and var own ? own : 1) * (
                1 + 0.1 * Math.Sin(1 + point.Parameters.ToList().IndexOf(variable))));
        value = double.IsFinite(value) ? value : formula.Evaluate(point.ValueOf);
        return new(formula, 0, value, Math.Abs(value));
    }

    /// <summary>Terms of rising order, and the order of what they leave out.</summary>
    private sealed record Series((double Order, Number Value)[] Terms, double RestOrder)
    {
        public double Order => Terms.Length > 0 ? Terms[0].Order : RestOrder;

        public bool IsZero => double.IsPositiveInfinity(Order);
    }

    /// <summary>A complex formula, its value at the generic point, and the size that the value's rounding error is a share of.</summary>
    private sealed record Number(Expression Real, Expression Imaginary, Complex Value, double Size)
    {
        public bool IsZero => Real.Is(0) && Imaginary.Is(0);

        public static Number operator +(Number a, Number b)
        {
            var (value, size) = (a.Value + b.Value, a.Size + b.Size);
            return new(
                Math.Abs(value.Real) <= Cancels * size ? 0 : a.Real + b.Real,
                Math.Abs(value.Imaginary) <= Cancels * size ? 0 : a.Imaginary + b.Imaginary,
                value,
                size);
        }

        public static Number operator *(Number a, Number b) => new(
            a.Real * b.Real - a.Imaginary * b.Imaginary,
            a.Real * b.Imaginary + a.Imaginary * b.Real,
            a.Value * b.Value,
            Math.Max(a.Size * b.Value.Size(), a.Value.Size() * b.Size));

        public static Number Of(Complex value) => new(value.Real, value.Imaginary, value, value.Size());

        public Number Inverse()
        {
            var norm = Real * Real + Imaginary * Imaginary;
            var (real, imaginary) = Imaginary.Is(0) ? (1 / Real, 0)
                : Real.Is(0) ? (0, -1 / Imaginary)
                : (Real / norm, -Imaginary / norm);
            return new(real, imaginary, Value.Inverse(), Size / Value.Size() / Value.Size());
        }

        /// <summary>Null unless its angle is the same for all parameters.</summary>
        public Number? Power(double exponent) =>
            Real.IsConstant && Imaginary.IsConstant ? Of(Complex.Pow(Value, exponent))
            : Real.Is(0) || Imaginary.Is(0)
                ? Of(Complex.FromPolarCoordinates(1, exponent * Value.Phase)) * new Number(
                    ((Real + Imaginary) * Math.Sign(Value.Real + Value.Imaginary)).Pow(exponent),
                    0,
                    Math.Pow(Value.Size(), exponent),
                    Math.Pow(Value.Size(), exponent))
            : null;

        public Number Exp() => new(
            Expression.Exp(Real) * Expression.Cos(Imaginary),
            Expression.Exp(Real) * Expression.Sin(Imaginary),
            Complex.Exp(Value),
            Math.Exp(Value.Real) * (1 + Size));
    }
}
