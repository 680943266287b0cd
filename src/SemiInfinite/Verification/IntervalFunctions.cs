using MathNet.Numerics;

namespace SemiInfinite.Verification;

/// <summary>Enclosures of the elementary functions, from their monotone stretches and the math library's values at the ends.</summary>
internal static class IntervalFunctions
{
    /// <summary>The library's value is assumed to be within this · its size of the truth: at least 8 units in the last place.</summary>
    private const double LibraryError = 2e-15;

    /// <summary>The error function is assumed to be within this of the truth.</summary>
    private const double ErfError = 1e-14;

    /// <summary>Covers a result that underflowed.</summary>
    private const double Underflow = 1e-300;

    public static Interval Exp(Interval a) => Rising(a, Math.Exp).Within(0, double.PositiveInfinity);

    public static Interval Log(Interval a) => a.Low >= 0 ? Rising(a, Math.Log) : Interval.Undefined;

    public static Interval Sin(Interval a) => Wave(a, Math.Sin, crest: 0.25);

    public static Interval Cos(Interval a) => Wave(a, Math.Cos, crest: 0);

    public static Interval Tan(Interval a) => MayReach(a, 0.25) || MayReach(a, 0.75) ? Interval.Undefined : Rising(a, Math.Tan);

    public static Interval Asin(Interval a) => Rising(a, Math.Asin);

    public static Interval Acos(Interval a) => new(Around(a.High, Math.Acos).Low, Around(a.Low, Math.Acos).High);

    public static Interval Atan(Interval a) => Rising(a, Math.Atan);

    public static Interval Sinh(Interval a) => Rising(a, Math.Sinh);

    public static Interval Cosh(Interval a) => Rising(a.Abs(), Math.Cosh).Within(1, double.PositiveInfinity);

    public static Interval Tanh(Interval a) => Rising(a, Math.Tanh).Within(-1, 1);

    public static Interval Erf(Interval a) =>
        a.IsDefined ? (Rising(a, SpecialFunctions.Erf) + new Interval(-ErfError, ErfError)).Within(-1, 1) : Interval.Undefined;

    public static Interval Power(Interval a, double exponent)
    {
        if (exponent < 0)
        {
            return 1 / Power(a, -exponent);
        }

        if (exponent == 2)
        {
            return a.Square();
        }

        a = double.IsEvenInteger(exponent) ? a.Abs() : a;
        var power = new Interval(PointPower(a.Low).Low, PointPower(a.High).High);
        return a.Low >= 0 ? power.Within(0, double.PositiveInfinity) : double.IsOddInteger(exponent) ? power : Interval.Undefined;

        Interval PointPower(double x) => x is 0 or 1 or -1 ? Math.Pow(x, exponent) : Widen(Math.Pow(x, exponent));
    }

    private static Interval Rising(Interval a, Func<double, double> function)
    {
        var low = Around(a.Low, function);
        return a.Low == a.High ? low : new(low.Low, Around(a.High, function).High);
    }

    // The standard fixes sin 0 = 0, exp 0 = 1, log 1 = 0 and their like exactly.
    private static Interval Around(double x, Func<double, double> function)
    {
        var y = function(x);
        return (x, y) is (0, 0) or (0, 1) or (1, 0) ? y : Widen(y);
    }

    private static Interval Widen(double y)
    {
        var finite = Math.Clamp(y, -double.MaxValue / 2, double.MaxValue / 2);
        var error = LibraryError * Math.Abs(finite) + Underflow;
        return new(y < finite ? double.NegativeInfinity : finite - error, y > finite ? double.PositiveInfinity : finite + error);
    }

    private static Interval Wave(Interval a, Func<double, double> function, double crest)
    {
        var first = Around(a.Low, function);
        if (a.Low == a.High || !a.IsDefined)
        {
            return a.IsDefined ? first.Within(-1, 1) : Interval.Undefined;
        }

        var last = Around(a.High, function);
        return new Interval(
            MayReach(a, crest + 0.5) ? -1 : Math.Min(first.Low, last.Low),
            MayReach(a, crest) ? 1 : Math.Max(first.High, last.High)).Within(-1, 1);
    }

    /// <summary>Whether the angle may be this fraction of a turn, plus whole turns.</summary>
    private static bool MayReach(Interval angle, double fraction)
    {
        var turns = angle / new Interval(Math.Tau, Math.BitIncrement(Math.Tau)) - fraction;
        return !(Math.Ceiling(turns.Low) > turns.High);
    }
}
