using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>
/// Encloses a complex function over one piece of the frequency axis: for every h in [-1, 1], where ln ω = middle + h·halfWidth,
/// its value is within <see cref="Remainder"/> of C0 + C1·h + C2·h² + C3·h³. Rounding errors go into the remainder.
/// </summary>
internal readonly record struct TaylorModel(Complex C0, Complex C1, Complex C2, Complex C3, double Remainder)
{
    // Each coefficient of a product is a sum of at most four complex products, within this share of the sum of their sizes.
    private const double Rounding = 8 * Ball.Roundoff;

    // Past this change relative to its size, a series converges too slowly to beat a plain disk.
    private const double SeriesReach = 0.7;

    /// <summary>A disk that holds every value.</summary>
    public Ball Range => new(C0, (C1.Size() + C2.Bound() + C3.Bound() + Remainder) * Ball.Outward);

    private double Bound
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => C0.Bound() + C1.Bound() + (C2.Bound() + C3.Bound());
    }

    /// <summary>The half-width has room for the rounding of the middle, and of the logarithms that gave a band's ends.</summary>
    public static (double Middle, double HalfWidth) Piece(double low, double high) =>
        ((low + high) / 2, (high - low) / 2 + 4 * Ball.Roundoff * (1 + Math.Abs(low) + Math.Abs(high)));

    public static TaylorModel Constant(Complex value) => new(value, 0, 0, 0, 0);

    public static TaylorModel Add(in TaylorModel a, in TaylorModel b)
    {
        var (c0, c1, c2, c3) = (a.C0 + b.C0, a.C1 + b.C1, a.C2 + b.C2, a.C3 + b.C3);
        return Outward(c0, c1, c2, c3, a.Remainder + b.Remainder + Ball.Roundoff * (c0.Bound() + c1.Bound() + c2.Bound() + c3.Bound()));
    }

    public static TaylorModel Multiply(in TaylorModel a, in TaylorModel b)
    {
        var (a1, a2, a3, b1, b2, b3) = (a.C1.Bound(), a.C2.Bound(), a.C3.Bound(), b.C1.Bound(), b.C2.Bound(), b.C3.Bound());
        var (sizeA, sizeB) = (a.C0.Size() + a1 + a2 + a3, b.C0.Size() + b1 + b2 + b3);
        var dropped = a1 * b3 + a2 * (b2 + b3) + a3 * (b1 + b2 + b3);
        return Outward(
            a.C0 * b.C0,
            a.C0 * b.C1 + a.C1 * b.C0,
            a.C0 * b.C2 + a.C1 * b.C1 + a.C2 * b.C0,
            a.C0 * b.C3 + a.C1 * b.C2 + a.C2 * b.C1 + a.C3 * b.C0,
            dropped + sizeA * b.Remainder + sizeB * a.Remainder + a.Remainder * b.Remainder + Rounding * sizeA * sizeB);
    }

    public static TaylorModel Affine(in TaylorModel a, Complex scale, Complex offset)
    {
        var (doubt, real) = (a.Remainder + 3 * Ball.Roundoff * a.Bound, scale.Real);
        return scale.Imaginary == 0
            ? Outward(
                a.C0.Times(real) + offset,
                a.C1.Times(real),
                a.C2.Times(real),
                a.C3.Times(real),
                Math.Abs(real) * doubt + Ball.Roundoff * offset.Bound())
            : Outward(
                scale * a.C0 + offset, scale * a.C1, scale * a.C2, scale * a.C3, scale.Size() * doubt + Ball.Roundoff * offset.Bound());
    }

    public static TaylorModel Conjugate(in TaylorModel a) =>
        new(Complex.Conjugate(a.C0), Complex.Conjugate(a.C1), Complex.Conjugate(a.C2), Complex.Conjugate(a.C3), a.Remainder);

    // The product with its own conjugate, whose coefficients are real.
    public static TaylorModel Norm(in TaylorModel a)
    {
        var size = a.C0.Size() + a.C1.Bound() + a.C2.Bound() + a.C3.Bound();
        var dropped = Math.Abs(2 * Dot(a.C1, a.C3) + a.C2.Norm()) + Math.Abs(2 * Dot(a.C2, a.C3)) + a.C3.Norm();
        return Outward(
            a.C0.Norm(),
            2 * Dot(a.C0, a.C1),
            2 * Dot(a.C0, a.C2) + a.C1.Norm(),
            2 * (Dot(a.C0, a.C3) + Dot(a.C1, a.C2)),
            dropped + (2 * size + a.Remainder) * a.Remainder + Rounding * size * size);

        static double Dot(Complex x, Complex y) => x.Real * y.Real + x.Imaginary * y.Imaginary;
    }

    // With q the series of 1/a and a·q = 1 + e, the true inverse q/(1 + e) is within |q|·|e|/(1 - |e|) of q.
    public static TaylorModel Inverse(in TaylorModel a)
    {
        var q0 = a.C0.Inverse();
        var q1 = -q0 * (a.C1 * q0);
        var q2 = -q0 * (a.C1 * q1 + a.C2 * q0);
        var q3 = -q0 * (a.C1 * q2 + a.C2 * q1 + a.C3 * q0);
        var (size1, size2, size3) = (q1.Bound(), q2.Bound(), q3.Bound());
        var size = q0.Size() + size1 + size2 + size3;
        var dropped = a.C1.Bound() * size3 + a.C2.Bound() * (size2 + size3) + a.C3.Bound() * (size1 + size2 + size3);
        var residual = (dropped + size * (a.Remainder + 2 * Rounding * a.Bound)) * Ball.Outward;
        var series = Outward(q0, q1, q2, q3, residual < SeriesReach ? size * residual / (1 - residual) : double.PositiveInfinity);
        if (residual < 1e-6 || (residual < 0.02 && size1 > series.Remainder))
        {
            return series;
        }

        var disk = a.Range.Inverse();
        return series.Range.Radius <= disk.Radius ? series : Of(disk);
    }

    public static TaylorModel Apply(in Gate gate, in TaylorModel a)
    {
        var range = a.Range;
        var reach = range.Radius;
        var relative = reach / a.C0.Size() * Ball.Outward;
        switch (gate.Kind)
        {
            case GateKind.Exp when reach < 2:
                var exp = Complex.Exp(a.C0);
                return Series(Change(a, a.C0), exp, exp, exp.Times(0.5), exp.Times(1.0 / 6), exp.Size() * Math.Exp(reach) * Fourth(reach) / 24);
            case GateKind.Turn when reach < 1.5:
                var turn = GateFunctions.Turn(a.C0.Real);
                var first = Complex.ImaginaryOne * (turn + 1);
                return Series(
                    Change(a, a.C0.Real), turn, first, (turn + 1).Times(-0.5), first.Times(-1.0 / 6), Fourth(reach + Math.Abs(a.C0.Imaginary)) / 24);
            case GateKind.Log when relative < SeriesReach && range.AvoidsNegativeAxis:
                return a.LocalLog();
            case GateKind.Power or GateKind.Root when relative < SeriesReach && range.AvoidsNegativeAxis:
                var p = gate.Kind == GateKind.Root ? 0.5 : gate.Scale.Real;
                var power = Complex.Pow(a.C0, p);
                var (second, third) = (p * (p - 1) / 2, p * (p - 1) * (p - 2) / 6);
                var growth = Math.Max(Math.Pow(1 - relative, p - 4), Math.Pow(1 + relative, p - 4));
                var tail = Math.Abs(third * (p - 3) / 4) * Fourth(relative) * growth + Rounding * Math.Abs(p);
                return Series(RelativeChange(a), power, p * power, second * power, third * power, power.Size() * tail);
            default:
                return Of(range.Apply(gate));
        }
    }

    public static TaylorModel Lookup(LogTable table, double low, double high)
    {
        var (middle, h) = Piece(low, high);
        var (value, rise, deviation) = table.Chord(middle - h, middle + h);

        // The chord's ends are rounded, so h maps to them only to within that share of the piece.
        var misalignment = rise.Bound() * 2 * Ball.Roundoff * (Math.Abs(middle) + h) / h;
        return Apply(new(GateKind.Exp), Outward(value, rise, 0, 0, deviation + misalignment));
    }

    /// <summary>The branch of the logarithm that is continuous over the piece and principal in its middle.</summary>
    public TaylorModel LocalLog()
    {
        var relative = Range.Radius / C0.Size() * Ball.Outward;
        return relative < 1
            ? Series(RelativeChange(this), Complex.Log(C0), 1, -0.5, 1.0 / 3, Fourth(relative) / (4 * (1 - relative)) + Rounding)
            : Of(Ball.Unknown);
    }

    /// <summary>No value has a larger real part. The quadratic part is maximised exactly, which keeps this tight at a peak.</summary>
    public double LargestRealPart()
    {
        var (c0, c1, c2, c3) = (C0.Real, Math.Abs(C1.Real), C2.Real, Math.Abs(C3.Real));
        var rise = c1 < -2 * c2 ? c1 * c1 / (-4 * c2) : c1 + c2;
        return c0 + rise + c3 + Remainder + Rounding * (Math.Abs(c0) + c1 + Math.Abs(c2) + c3 + Remainder);
    }

    /// <summary>The product with exp(rate·h), where the rate may carry one rounding.</summary>
    public TaylorModel TimesExp(double rate)
    {
        var (x, second) = (Math.Abs(rate), rate * rate / 2);
        var third = second * rate * (1.0 / 3);
        var series = 1 + x + second + Math.Abs(third);

        // From the fourth on, each term of the series is at most x/5 of the one before.
        var tail = x < 4 ? second * second / (6 - 1.2 * x) : Math.Exp(x * Ball.Outward);
        var (size1, size2, size3) = (C1.Bound(), C2.Bound(), C3.Bound());
        var dropped = size3 * x + (size2 + size3) * second + (size1 + size2 + size3) * Math.Abs(third);
        var size = C0.Size() + size1 + size2 + size3;
        return Outward(
            C0,
            C1 + C0.Times(rate),
            C2 + C1.Times(rate) + C0.Times(second),
            C3 + C2.Times(rate) + C1.Times(second) + C0.Times(third),
            dropped + size * (tail + Rounding * series) + Remainder * (series + tail));
    }

    private static TaylorModel Of(Ball disk) => new(disk.Center, 0, 0, 0, disk.Radius);

    private static double Fourth(double x) => x * x * x * x;

    private static TaylorModel Change(in TaylorModel a, Complex from) => a with { C0 = a.C0 - from };

    private static TaylorModel RelativeChange(in TaylorModel a)
    {
        var change = Affine(a with { C0 = 0 }, a.C0.Inverse(), 0);
        return change with { Remainder = change.Remainder + Rounding * change.Range.Radius };
    }

    // f0 + f1·y + f2·y² + f3·y³, with the truncation error given and that of the computed f's added.
    private static TaylorModel Series(in TaylorModel y, Complex f0, Complex f1, Complex f2, Complex f3, double truncation)
    {
        var sum = Affine(Multiply(y, Affine(Multiply(y, Affine(y, f3, f2)), 1, f1)), 1, f0);
        var reach = y.Bound + y.Remainder;
        var inexact = Rounding * (f0.Bound() + reach * (f1.Bound() + reach * (f2.Bound() + reach * f3.Bound())));
        return Outward(sum.C0, sum.C1, sum.C2, sum.C3, sum.Remainder + truncation + inexact);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TaylorModel Outward(Complex c0, Complex c1, Complex c2, Complex c3, double remainder) =>
        new(c0, c1, c2, c3, remainder * Ball.Outward + Ball.Underflow);
}
