namespace SemiInfinite.Verification;

/// <summary>
/// A closed interval that contains a real result. Arithmetic rounds outward, and only where the result is inexact, so that 1 - 1·1
/// stays inside the domain of a root. A NaN end means that the result may be undefined, and spreads to all that follows.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    /// <summary>Below this size a product's or quotient's rounding error may itself underflow.</summary>
    private const double Tiny = 1e-280;

    public static Interval Undefined => new(double.NaN, double.NaN);

    public bool IsDefined => Low <= High;

    /// <summary>The largest size of a member.</summary>
    public double Magnitude => Math.Max(Math.Abs(Low), Math.Abs(High));

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) => new(-SumUp(-a.Low, -b.Low), SumUp(a.High, b.High));

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b)
    {
        if (!(a.IsDefined && b.IsDefined))
        {
            return Undefined;
        }

        (a, b) = a.Low >= 0 ? (a, b) : b.Low >= 0 ? (b, a) : a.High <= 0 ? (-a, -b) : (-b, -a);
        return a.Low >= 0
            ? new(-ProductUp(b.Low >= 0 ? a.Low : a.High, -b.Low), ProductUp(b.High >= 0 ? a.High : a.Low, b.High))
            : new(-Math.Max(ProductUp(-a.Low, b.High), ProductUp(a.High, -b.Low)),
                Math.Max(ProductUp(a.Low, b.Low), ProductUp(a.High, b.High)));
    }

    public static Interval operator /(Interval a, Interval b)
    {
        (a, b) = b.High < 0 ? (-a, -b) : (a, b);
        return b.Low > 0 && b.IsDefined
            ? new(-QuotientUp(-a.Low, a.Low >= 0 ? b.High : b.Low), QuotientUp(a.High, a.High >= 0 ? b.Low : b.High))
            : Undefined;
    }

    public bool Contains(double value) => Low <= value && value <= High;

    public Interval Abs() => Low >= 0 ? this : High <= 0 ? -this : IsDefined ? new(0, Magnitude) : Undefined;

    public Interval Square() => Abs() * Abs();

    public Interval Sqrt()
    {
        var (low, high) = (Math.Sqrt(Low), Math.Sqrt(High));
        return new(low == 0 || IsRoot(low, Low) ? low : Math.BitDecrement(low),
            high == 0 || IsRoot(high, High) ? high : Math.BitIncrement(high));

        static bool IsRoot(double root, double square) => square > Tiny && Math.FusedMultiplyAdd(root, root, -square) == 0;
    }

    /// <summary>The part inside limits that the result is known to keep.</summary>
    public Interval Within(double low, double high) => new(Math.Max(Low, low), Math.Min(High, high));

    // The error term is that of Knuth's exact sum.
    private static double SumUp(double a, double b)
    {
        var sum = a + b;
        var part = sum - a;
        return a - (sum - part) + (b - part) <= 0 ? sum : Math.BitIncrement(sum);
    }

    private static double ProductUp(double a, double b)
    {
        var product = a * b;
        return Math.Abs(product) > Tiny && double.IsFinite(product)
            ? Math.FusedMultiplyAdd(a, b, -product) <= 0 ? product : Math.BitIncrement(product)
            : a == 0 || b == 0 ? 0 : StepUp(product);
    }

    /// <summary>For a positive divisor.</summary>
    private static double QuotientUp(double a, double b)
    {
        var quotient = a / b;
        return Math.Abs(quotient) > Tiny && Math.Abs(a) > Tiny && double.IsFinite(quotient)
            ? Math.FusedMultiplyAdd(quotient, b, -a) >= 0 ? quotient : Math.BitIncrement(quotient)
            : a == 0 ? 0 : StepUp(quotient);
    }

    /// <summary>A negative number that underflowed is still at most 0.</summary>
    private static double StepUp(double value) => value == 0 && double.IsNegative(value) ? 0 : Math.BitIncrement(value);
}
