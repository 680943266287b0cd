using MathNet.Numerics;

namespace Sqp.Expressions;

/// <summary>The value and the first two derivatives of each operation: the one table that every real evaluator reads.</summary>
internal static class Elementary
{
    /// <summary>The operation's value; <paramref name="b"/> is the second operand, or the exponent.</summary>
    public static double Value(Operation operation, double a, double b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => Power(a, b),
        Operation.Negate => -a,
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Asin => Math.Asin(a),
        Operation.Acos => Math.Acos(a),
        Operation.Atan => Math.Atan(a),
        Operation.Sinh => Math.Sinh(a),
        Operation.Cosh => Math.Cosh(a),
        Operation.Tanh => Math.Tanh(a),
        Operation.Abs => Math.Abs(a),
        Operation.Erf => SpecialFunctions.Erf(a),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    /// <summary>
    /// The partial derivatives at operands <paramref name="a"/> and <paramref name="b"/>, where the result is <paramref name="y"/>.
    /// </summary>
    public static Partials Differentiate(Operation operation, double a, double b, double y) => operation switch
    {
        Operation.Add => new(1, 0, 1),
        Operation.Subtract => new(1, 0, -1),
        Operation.Multiply => new(b, 0, a, AB: 1),
        Operation.Divide => new(1 / b, 0, -y / b, -1 / (b * b), 2 * y / (b * b)),
        Operation.Power => new(b * Power(a, b - 1), b * (b - 1) * Power(a, b - 2)),
        Operation.Negate => new(-1, 0),
        Operation.Sqrt => new(0.5 / y, -0.25 / (y * a)),
        Operation.Exp => new(y, y),
        Operation.Log => new(1 / a, -1 / (a * a)),
        Operation.Sin => new(Math.Cos(a), -y),
        Operation.Cos => new(-Math.Sin(a), -y),
        Operation.Tan => new(1 + y * y, 2 * y * (1 + y * y)),
        Operation.Asin => new(Math.Pow(1 - a * a, -0.5), a * Math.Pow(1 - a * a, -1.5)),
        Operation.Acos => new(-Math.Pow(1 - a * a, -0.5), -a * Math.Pow(1 - a * a, -1.5)),
        Operation.Atan => new(1 / (1 + a * a), -2 * a / ((1 + a * a) * (1 + a * a))),
        Operation.Sinh => new(Math.Cosh(a), y),
        Operation.Cosh => new(Math.Sinh(a), y),
        Operation.Tanh => new(Math.Pow(Math.Cosh(a), -2), -2 * y * Math.Pow(Math.Cosh(a), -2)),
        Operation.Abs => new(a < 0 ? -1 : 1, 0),
        Operation.Erf => new(Constants.TwoInvSqrtPi * Math.Exp(-a * a), -2 * a * Constants.TwoInvSqrtPi * Math.Exp(-a * a)),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    private static double Power(double a, double exponent) => exponent switch
    {
        0 => 1,
        1 => a,
        2 => a * a,
        _ => Math.Pow(a, exponent),
    };
}

/// <summary>First and second partial derivatives of an operation in its operands a and b.</summary>
internal readonly record struct Partials(double A, double AA, double B = 0, double AB = 0, double BB = 0);
