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
            TfKind.Function => scalar.Function switch
            {
                Operation.Exp => Complex.Exp(a),
                Operation.Log => Complex.Log(a),
                Operation.Sin => Complex.Sin(a),
                Operation.Cos => Complex.Cos(a),
                Operation.Tan => Complex.Tan(a),
                Operation.Sinh => Complex.Sinh(a),
                Operation.Cosh => Complex.Cosh(a),
                Operation.Tanh => Complex.Tanh(a),
                _ => Complex.Atan(a),
            },
            _ => point,
        };
    }
}
