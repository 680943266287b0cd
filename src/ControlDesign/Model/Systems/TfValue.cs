using System.Numerics;
using Sqp.Expressions;

namespace ControlDesign.Systems;

/// <summary>Evaluates a formula anywhere in the complex plane.</summary>
internal static class TfValue
{
    /// <summary>
    /// The value of a scalar from <see cref="Tf.ScalarAt"/> with no parameters or responses, where s or z is <paramref name="point"/>.
    /// </summary>
    public static Complex At(Tf scalar, Complex point)
    {
        var a = scalar.Operands.Length > 0 ? At(scalar.Operands[0], point) : 0;
        return scalar.Kind switch
        {
            TfKind.Coefficient => scalar.Coefficient!.Number,
            TfKind.Sum => a + At(scalar.Operands[1], point),
            TfKind.Product => a * At(scalar.Operands[1], point),
            TfKind.Power => scalar.Exponent switch { -1 => 1 / a, 2 => a * a, _ => Complex.Pow(a, scalar.Exponent) },
            TfKind.Function => Apply(scalar.Function, a).Value,
            _ => point,
        };
    }

    /// <summary>One of the functions that a formula may apply to s, and its derivative.</summary>
    public static (Complex Value, Complex Slope) Apply(Operation function, Complex z) => function switch
    {
        Operation.Exp when Complex.Exp(z) is var power => (power, power),
        Operation.Log => (Complex.Log(z), 1 / z),
        Operation.Sin => (Complex.Sin(z), Complex.Cos(z)),
        Operation.Cos => (Complex.Cos(z), -Complex.Sin(z)),
        Operation.Tan when Complex.Tan(z) is var tan => (tan, 1 + tan * tan),
        Operation.Atan => (Complex.Atan(z), 1 / (1 + z * z)),
        Operation.Sinh => (Complex.Sinh(z), Complex.Cosh(z)),
        Operation.Cosh => (Complex.Cosh(z), Complex.Sinh(z)),
        Operation.Tanh when Complex.Tanh(z) is var tanh => (tanh, 1 - tanh * tanh),
        _ => (Complex.NaN, Complex.NaN),
    };
}
