using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static ControlDesign.Circuits.ComplexFactor;
using Complex = System.Numerics.Complex;
using Packed = System.Runtime.Intrinsics.Vector128<double>;

namespace ControlDesign.Circuits;

/// <summary>
/// Encloses a complex function over one piece of the frequency axis: for every h in [-1, 1], where ln ω = middle + h·halfWidth,
/// its value is within <see cref="Remainder"/> of C0 + C1·h + C2·h² + C3·h³. Rounding errors go into the remainder.
/// </summary>
internal readonly partial struct TaylorModel
{
    public readonly double Remainder;

    // Each coefficient of a product is a sum of at most four complex products, within this share of the sum of their sizes.
    private const double Rounding = 8 * Ball.Roundoff;

    private readonly Packed c0, c1, c2, c3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TaylorModel(Complex constant, Complex slope, double remainder)
        : this(Pack(constant), Pack(slope), default, default, remainder)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TaylorModel(Packed c0, Packed c1, Packed c2, Packed c3, double remainder)
    {
        this.c0 = c0;
        this.c1 = c1;
        this.c2 = c2;
        this.c3 = c3;
        Remainder = remainder;
    }

    public Complex C0 => Unpack(c0);

    public Complex C1 => Unpack(c1);

    public Complex C2 => Unpack(c2);

    public Complex C3 => Unpack(c3);

    /// <summary>A disk that holds every value.</summary>
    public Ball Range => new(C0, (SizeOf(c1) + BoundOf(c2) + BoundOf(c3) + Remainder) * Ball.Outward);

    /// <summary>About the size of the value in the middle.</summary>
    public double Level
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => BoundOf(c0);
    }

    /// <summary>The half-width has room for the rounding of the middle, and of the logarithms that gave a band's ends.</summary>
    public static (double Middle, double HalfWidth) Piece(double low, double high) =>
        ((low + high) / 2, (high - low) / 2 + 4 * Ball.Roundoff * (1 + Math.Abs(low) + Math.Abs(high)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Of(Ball disk) => new(disk.Center, 0, disk.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Add(in TaylorModel a, in TaylorModel b)
    {
        Packed c0 = a.c0 + b.c0, c1 = a.c1 + b.c1, c2 = a.c2 + b.c2, c3 = a.c3 + b.c3;
        return Outward(c0, c1, c2, c3, a.Remainder + b.Remainder + Ball.Roundoff * BoundOf(c0, c1, c2, c3));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Multiply(in TaylorModel a, in TaylorModel b)
    {
        double a1 = BoundOf(a.c1), a2 = BoundOf(a.c2), a3 = BoundOf(a.c3), b1 = BoundOf(b.c1), b2 = BoundOf(b.c2), b3 = BoundOf(b.c3);
        double sizeA = SizeOf(a.c0) + (a1 + a2 + a3), sizeB = SizeOf(b.c0) + (b1 + b2 + b3);
        var dropped = a1 * b3 + a2 * (b2 + b3) + a3 * (b1 + b2 + b3);
        ComplexFactor f0 = new(a.c0), f1 = new(a.c1), f2 = new(a.c2), f3 = new(a.c3);
        return Outward(
            f0 * b.c0,
            f0 * b.c1 + f1 * b.c0,
            f0 * b.c2 + f1 * b.c1 + f2 * b.c0,
            f0 * b.c3 + f1 * b.c2 + (f2 * b.c1 + f3 * b.c0),
            dropped + sizeA * (b.Remainder + Rounding * sizeB) + (sizeB + b.Remainder) * a.Remainder);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Affine(in TaylorModel a, Complex scale, Complex offset)
    {
        var (factor, shift) = (new ComplexFactor(scale), Pack(offset));
        var size = scale.Imaginary == 0 ? Math.Abs(scale.Real) : scale.Size();
        var doubt = a.Remainder + 3 * Ball.Roundoff * BoundOf(a.c0, a.c1, a.c2, a.c3);
        return Outward(factor * a.c0 + shift, factor * a.c1, factor * a.c2, factor * a.c3, size * doubt + Ball.Roundoff * BoundOf(shift));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Conjugate(in TaylorModel a)
    {
        var signs = Vector128.Create(1.0, -1.0);
        return new(a.c0 * signs, a.c1 * signs, a.c2 * signs, a.c3 * signs, a.Remainder);
    }

    // The product with its own conjugate, whose coefficients are real.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Norm(in TaylorModel a)
    {
        var size = SizeOf(a.c0) + BoundOf(default, a.c1, a.c2, a.c3);
        var dropped = Math.Abs(2 * Dot(a.c1, a.c3) + Dot(a.c2, a.c2)) + Math.Abs(2 * Dot(a.c2, a.c3)) + Dot(a.c3, a.c3);
        return Outward(
            Vector128.CreateScalar(Dot(a.c0, a.c0)),
            Vector128.CreateScalar(2 * Dot(a.c0, a.c1)),
            Vector128.CreateScalar(2 * Dot(a.c0, a.c2) + Dot(a.c1, a.c1)),
            Vector128.CreateScalar(2 * (Dot(a.c0, a.c3) + Dot(a.c1, a.c2))),
            dropped + (2 * size + a.Remainder) * a.Remainder + Rounding * size * size);
    }

    // With q the series of 1/a and a·q = 1 + e, the true inverse q/(1 + e) is within |q|·|e|/(1 - |e|) of q.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TaylorModel Inverse(in TaylorModel a)
    {
        var q0 = Pack(a.C0.Inverse());
        ComplexFactor over = new(-q0), f1 = new(a.c1), f2 = new(a.c2), f3 = new(a.c3);
        var q1 = over * (f1 * q0);
        var q2 = over * (f1 * q1 + f2 * q0);
        var q3 = over * (f1 * q2 + (f2 * q1 + f3 * q0));
        double a1 = BoundOf(a.c1), a2 = BoundOf(a.c2), a3 = BoundOf(a.c3), size1 = BoundOf(q1), size2 = BoundOf(q2), size3 = BoundOf(q3);
        var size = SizeOf(q0) + size1 + size2 + size3;
        var dropped = a1 * size3 + a2 * (size2 + size3) + a3 * (size1 + size2 + size3);
        var residual = (dropped + size * (a.Remainder + 2 * Rounding * (BoundOf(a.c0) + a1 + a2 + a3))) * Ball.Outward;
        var remainder = residual < SeriesReach ? size * residual / (1 - residual) : double.PositiveInfinity;

        // A plain disk is exact, and so can be the tighter where the series is slow, or says little more than its remainder.
        if (!(residual < 1e-6 || (residual < 0.02 && size1 > remainder)) && a.Range.Inverse() is var disk
            && !(SizeOf(q1) + size2 + size3 + remainder <= disk.Radius))
        {
            return Of(disk);
        }

        return Outward(q0, q1, q2, q3, remainder);
    }

    /// <summary>The product with exp(rate·h), where the rate may carry one rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TaylorModel TimesExp(double rate)
    {
        var series = new ExpSeries(rate);
        double size1 = BoundOf(c1), size2 = BoundOf(c2), size3 = BoundOf(c3);
        var dropped = size3 * Math.Abs(rate) + (size2 + size3) * series.Second + (size1 + size2 + size3) * Math.Abs(series.Third);
        return Outward(
            c0,
            c1 + c0 * rate,
            c2 + c1 * rate + c0 * series.Second,
            c3 + c2 * rate + (c1 * series.Second + c0 * series.Third),
            dropped + (SizeOf(c0) + size1 + size2 + size3) * series.Error + Remainder * (series.Size + series.Error));
    }

    /// <summary>The sum with factor·exp(rate·h), where the rate may carry one rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TaylorModel PlusExp(Complex factor, double rate)
    {
        var (series, first) = (new ExpSeries(rate), Pack(factor));
        return Add(this, new(first, first * rate, first * series.Second, first * series.Third, BoundOf(first) * series.Error));
    }

    /// <summary>The sum with a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TaylorModel Plus(Complex offset)
    {
        var sum = c0 + Pack(offset);
        return Outward(sum, c1, c2, c3, Remainder + Ball.Roundoff * BoundOf(sum));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TaylorModel Widened(double by) => Outward(c0, c1, c2, c3, Remainder + by);

    /// <summary>No value has a larger real part. The quadratic part is maximised exactly, which keeps this tight at a peak.</summary>
    public double LargestRealPart()
    {
        var (level, slope, bend, twist) = (c0[0], Math.Abs(c1[0]), c2[0], Math.Abs(c3[0]));
        var rise = slope < -2 * bend ? slope * slope / (-4 * bend) : slope + bend;
        return level + rise + twist + Remainder + Rounding * (Math.Abs(level) + slope + Math.Abs(bend) + twist + Remainder);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(Packed x, Packed y) => Vector128.Sum(x * y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double BoundOf(Packed z) => Vector128.Sum(Vector128.Abs(z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double BoundOf(Packed c0, Packed c1, Packed c2, Packed c3) =>
        Vector128.Sum(Vector128.Abs(c0) + Vector128.Abs(c1) + (Vector128.Abs(c2) + Vector128.Abs(c3)));

    // At least |z|, to within rounding. Where its square would underflow or overflow, that is the sum of its parts.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SizeOf(Packed z) => Dot(z, z) is > 1e-290 and < 1e290 and var norm ? Math.Sqrt(norm) : BoundOf(z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TaylorModel Outward(Packed c0, Packed c1, Packed c2, Packed c3, double remainder) =>
        new(c0, c1, c2, c3, remainder * Ball.Outward + Ball.Underflow);

    /// <summary>exp(rate·h) is within Error of 1 + rate·h + Second·h² + Third·h³, and the sizes of those terms add up to Size.</summary>
    private readonly struct ExpSeries
    {
        public readonly double Second, Third, Size, Error;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ExpSeries(double rate)
        {
            var x = Math.Abs(rate);
            Second = 0.5 * rate * rate;
            Third = Second * rate * (1.0 / 3);
            Size = 1 + x + Second + Math.Abs(Third);

            // From the fourth power on, each term is at most x/5 of the one before.
            Error = (x < 4 ? Second * Second / (6 - 1.2 * x) : Math.Exp(x * Ball.Outward)) + Rounding * Size;
        }
    }
}
