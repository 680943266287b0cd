using System.Runtime.CompilerServices;
using Sqp.Expressions;

namespace SemiInfinite.Verification;

/// <summary>
/// Enclosures of a function's Taylor coefficients in the index, valid at every point of a cell, by the usual recurrences (Moore 1966).
/// Where the function may not be smooth in the cell, its value is still enclosed and its higher coefficients are undefined.
/// </summary>
internal struct Series
{
    public const int Order = 6;

    /// <summary>Whole powers up to this are multiplied out, which needs no division by the base.</summary>
    private const int MaxWholePower = 1024;

    private Coefficients coefficients;

    /// <summary>The coefficients above this are exactly zero.</summary>
    private int degree;

    public Interval this[int order]
    {
        readonly get => coefficients[order];
        private set => coefficients[order] = value;
    }

    public static Series Constant(Interval value) => new() { [0] = value };

    /// <summary>The index itself, over a cell.</summary>
    public static Series Index(Interval cell) => new() { [0] = cell, [1] = 1, degree = 1 };

    public static Series Apply(Operation operation, in Series a, in Series b, double exponent) => operation switch
    {
        Operation.Add => Sum(a, b, negate: false),
        Operation.Subtract => Sum(a, b, negate: true),
        Operation.Multiply => Product(a, b),
        Operation.Divide => Quotient(a, b),
        Operation.Power => Power(a, exponent),
        Operation.Negate => Sum(default, a, negate: true),
        Operation.Sqrt => RealPower(a, 0.5, a[0].Sqrt()),
        Operation.Exp => Exp(a),
        Operation.Log => Integral(IntervalFunctions.Log(a[0]), a, Quotient(Constant(1), a)),
        Operation.Sin => Pair(a, IntervalFunctions.Sin(a[0]), IntervalFunctions.Cos(a[0]), isCircular: true),
        Operation.Cos => Pair(a, IntervalFunctions.Cos(a[0]), -IntervalFunctions.Sin(a[0]), isCircular: true),
        Operation.Tan => Tangent(a, IntervalFunctions.Tan(a[0]), 1),
        Operation.Asin => Integral(IntervalFunctions.Asin(a[0]), a, ArcsineSlope(a)),
        Operation.Acos => Integral(IntervalFunctions.Acos(a[0]), a, Sum(default, ArcsineSlope(a), negate: true)),
        Operation.Atan => Integral(IntervalFunctions.Atan(a[0]), a, Quotient(Constant(1), Sum(Constant(1), Power(a, 2), negate: false))),
        Operation.Sinh => Pair(a, IntervalFunctions.Sinh(a[0]), IntervalFunctions.Cosh(a[0]), isCircular: false),
        Operation.Cosh => Pair(a, IntervalFunctions.Cosh(a[0]), IntervalFunctions.Sinh(a[0]), isCircular: false),
        Operation.Tanh => Tangent(a, IntervalFunctions.Tanh(a[0]), -1),
        Operation.Abs => Abs(a),
        Operation.Erf => Integral(IntervalFunctions.Erf(a[0]), a, ErfSlope(a)),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    private static Series Sum(in Series a, in Series b, bool negate)
    {
        var y = a;
        y.degree = Math.Max(a.degree, b.degree);
        for (var k = 0; k <= b.degree; k++)
        {
            y[k] += negate ? -b[k] : b[k];
        }

        return y;
    }

    private static Series Product(in Series a, in Series b)
    {
        var y = new Series { degree = Math.Min(a.degree + b.degree, Order) };
        for (var k = 0; k <= y.degree; k++)
        {
            y[k] = Convolution(a, b, k, Math.Max(0, k - b.degree));
        }

        return y;
    }

    private static Series Quotient(in Series a, in Series b)
    {
        var y = new Series { degree = b.degree == 0 ? a.degree : Order };
        for (var k = 0; k <= y.degree; k++)
        {
            y[k] = (a[k] - Convolution(b, y, k, 1)) / b[0];
        }

        return y;
    }

    private static Series Power(in Series a, double exponent)
    {
        if (!(double.IsInteger(exponent) && exponent is >= 1 and <= MaxWholePower))
        {
            return RealPower(a, exponent, IntervalFunctions.Power(a[0], exponent));
        }

        var y = a;
        for (var bit = int.Log2((int)exponent) - 1; bit >= 0; bit--)
        {
            y = ((int)exponent >> bit) % 2 == 0 ? Product(y, y) : Product(Product(y, y), a);
        }

        y[0] = IntervalFunctions.Power(a[0], exponent);
        return y;
    }

    /// <summary>From a y′ = p y a′.</summary>
    private static Series RealPower(in Series a, double exponent, Interval value)
    {
        var y = Begin(value, a);
        for (var k = 1; k <= y.degree; k++)
        {
            y[k] = (((Interval)exponent + 1) * Antiderivative(a, y, k) - Convolution(a, y, k, 1)) / a[0];
        }

        return y;
    }

    private static Series Abs(in Series a)
    {
        var y = Begin(a[0].Abs(), a);
        for (var k = 1; k <= y.degree; k++)
        {
            y[k] = a[0].Low > 0 ? a[k] : a[0].High < 0 ? -a[k] : Interval.Undefined;
        }

        return y;
    }

    private static Series Exp(in Series a)
    {
        var y = Begin(IntervalFunctions.Exp(a[0]), a);
        for (var k = 1; k <= y.degree; k++)
        {
            y[k] = Antiderivative(a, y, k);
        }

        return y;
    }

    /// <summary>From y′ = z a′ and z′ = ∓y a′.</summary>
    private static Series Pair(in Series a, Interval value, Interval slope, bool isCircular)
    {
        var (y, z) = (Begin(value, a), Begin(slope, a));
        for (var k = 1; k <= y.degree; k++)
        {
            (y[k], z[k]) = (Antiderivative(a, z, k), isCircular ? -Antiderivative(a, y, k) : Antiderivative(a, y, k));
        }

        return y;
    }

    /// <summary>From y′ = (1 ± y²) a′.</summary>
    private static Series Tangent(in Series a, Interval value, double sign)
    {
        var (y, slope) = (Begin(value, a), Begin(1 + sign * value.Square(), a));
        for (var k = 1; k <= y.degree; k++)
        {
            y[k] = Antiderivative(a, slope, k);
            slope[k] = sign * Convolution(y, y, k, 0);
        }

        return y;
    }

    /// <summary>From y′ = slope · a′.</summary>
    private static Series Integral(Interval value, in Series a, in Series slope)
    {
        var y = Begin(value, a);
        for (var k = 1; k <= y.degree; k++)
        {
            y[k] = Antiderivative(a, slope, k);
        }

        return y;
    }

    private static Series ArcsineSlope(in Series a) => Power(Sum(Constant(1), Power(a, 2), negate: true), -0.5);

    private static Series ErfSlope(in Series a) =>
        Product(Constant(2 / new Interval(Math.PI, Math.BitIncrement(Math.PI)).Sqrt()), Exp(Sum(default, Power(a, 2), negate: true)));

    private static Series Begin(Interval value, in Series a) => new() { [0] = value, degree = a.degree == 0 ? 0 : Order };

    /// <summary>Σ a[j] b[k - j], from j = first.</summary>
    private static Interval Convolution(in Series a, in Series b, int k, int first)
    {
        Interval sum = 0;
        for (var j = first; j <= Math.Min(k, a.degree); j++)
        {
            sum += a[j] * b[k - j];
        }

        return sum;
    }

    /// <summary>Coefficient k of the function whose derivative is slope · a′.</summary>
    private static Interval Antiderivative(in Series a, in Series slope, int k)
    {
        var sum = a[1] * slope[k - 1];
        for (var j = 2; j <= Math.Min(k, a.degree); j++)
        {
            sum += j * a[j] * slope[k - j];
        }

        return sum / k;
    }

    [InlineArray(Order + 1)]
    private struct Coefficients
    {
        private Interval first;
    }
}
