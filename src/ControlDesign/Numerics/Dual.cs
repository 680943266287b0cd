using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ControlDesign.Numerics;

/// <summary>
/// A number and its derivatives in three parameters, in one SIMD register. The value never depends on the derivatives, so a computation
/// that is repeated for further parameters takes the same decisions.
/// </summary>
internal readonly struct Dual(Vector256<double> lanes)
{
    /// <summary>The count of derivatives.</summary>
    public const int Width = 3;

    private readonly Vector256<double> lanes = lanes;

    public double Value => lanes.ToScalar();

    public double Size => Math.Abs(Value);

    public bool IsZero => lanes == Vector256<double>.Zero;

    public static implicit operator Dual(double value) => new(Vector256.CreateScalar(value));

    public static Dual operator +(Dual a, Dual b) => new(a.lanes + b.lanes);

    public static Dual operator -(Dual a, Dual b) => new(a.lanes - b.lanes);

    public static Dual operator -(Dual a) => new(-a.lanes);

    public static Dual operator *(double a, Dual b) => new(a * b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Dual operator *(Dual a, Dual b) => new(MultiplyAdd(a.lanes, Spread(b), Derivatives(Spread(a) * b.lanes)));

    public static Dual operator /(Dual a, Dual b) => a * b.Reciprocal();

    /// <summary>A parameter, whose derivative is 1 in the given direction; a constant if that is not from 0 to 2.</summary>
    public static Dual Parameter(double value, int direction) =>
        direction is >= 0 and < Width ? new Dual(Vector256.CreateScalar(value).WithElement(direction + 1, 1)) : value;

    /// <summary>f(a, b) by the chain rule. A zero derivative stays zero beside an infinite slope.</summary>
    public static Dual Chain(double value, double slopeInA, Dual a, double slopeInB, Dual b) =>
        new((Times(slopeInA, a.lanes) + Times(slopeInB, b.lanes)).WithElement(0, value));

    /// <summary>Σ a[i] b[i].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Dual Dot(ReadOnlySpan<Dual> a, ReadOnlySpan<Dual> b)
    {
        var (inA, inB) = (Vector256<double>.Zero, Vector256<double>.Zero);
        b = b[..a.Length];
        for (var i = 0; i < a.Length; i++)
        {
            inA = MultiplyAdd(a[i].lanes, Spread(b[i]), inA);
            inB = MultiplyAdd(Spread(a[i]), b[i].lanes, inB);
        }

        return new(inA + Derivatives(inB));
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<Dual> target, Dual factor, ReadOnlySpan<Dual> source)
    {
        var (value, derivatives) = (Spread(factor), Derivatives(factor.lanes));
        source = source[..target.Length];
        for (var i = 0; i < target.Length; i++)
        {
            var sum = MultiplyAdd(value, source[i].lanes, target[i].lanes);
            target[i] = new(MultiplyAdd(derivatives, Spread(source[i]), sum));
        }
    }

    /// <summary>target = factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetScaled(Span<Dual> target, Dual factor, ReadOnlySpan<Dual> source)
    {
        var (value, derivatives) = (Spread(factor), Derivatives(factor.lanes));
        source = source[..target.Length];
        for (var i = 0; i < target.Length; i++)
        {
            target[i] = new(MultiplyAdd(derivatives, Spread(source[i]), value * source[i].lanes));
        }
    }

    /// <summary>x[k] += gains[k] · x[k - 1], in turn from the second entry to the last; or the mirror image of that.</summary>
    public static void Recur(Span<Dual> x, ReadOnlySpan<Dual> gains, bool isRising)
    {
        // The value runs beside the whole number, so that each turn waits for one product of the last and not for three.
        var (k, step) = isRising ? (0, 1) : (x.Length - 1, -1);
        var (whole, value) = (x[k].lanes, Spread(x[k]));
        for (k += step; (uint)k < (uint)x.Length; k += step)
        {
            var gain = Spread(gains[k]);
            whole = MultiplyAdd(gain, whole, MultiplyAdd(Derivatives(gains[k].lanes), value, x[k].lanes));
            value = MultiplyAdd(gain, value, Spread(x[k]));
            x[k] = new(whole);
        }
    }

    public double Derivative(int direction) => lanes[direction + 1];

    public Dual Sqrt() => Chain(Math.Sqrt(Value), 0.5 / Math.Sqrt(Value), this, 0, 0);

    public Dual Reciprocal()
    {
        var inverse = 1 / Value;
        return new((-inverse * (inverse * lanes)).WithElement(0, inverse));
    }

    // Vector256.MultiplyAddEstimate cannot be compiled ahead of time, and would run lane by lane until the JIT got to it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> MultiplyAdd(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : a * b + c;

    private static Vector256<double> Spread(Dual a) => Vector256.Shuffle(a.lanes, Vector256<long>.Zero);

    private static Vector256<double> Derivatives(Vector256<double> a) => a & Vector256.Create(0, -1, -1, -1).AsDouble();

    private static Vector256<double> Times(double slope, Vector256<double> a) =>
        Vector256.AndNot(slope * a, Vector256.Equals(a, Vector256<double>.Zero));
}
