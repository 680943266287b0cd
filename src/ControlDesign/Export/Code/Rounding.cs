using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>
/// One way to round coefficients to single precision. Way 0 takes the nearest number. Later ways stray a few digits in the last place
/// from it, for a design that lies so exactly on its limits that the nearest numbers cross them.
/// </summary>
internal sealed class Rounding(int way)
{
    public static float Nearest(double value) => value == 0 || float.IsNormal((float)value)
        ? (float)value
        : throw new InputException(Invariant($"single precision cannot hold {value:G3}"), "use double precision, or other units");

    public float Of(double value)
    {
        // Equal sizes round alike, so what cancels exactly still does, and a number that needs no rounding gets none.
        var hash = unchecked((BitConverter.DoubleToUInt64Bits(Math.Abs(value)) + (ulong)way * 0xD1B54A32D192ED03) * 0x9E3779B97F4A7C15);
        var stray = Math.ScaleB((long)(hash ^ (hash << 29)), -63) * way * Math.ScaleB(1, -23);
        return Nearest(Math.Abs(Nearest(value) - value) <= 1e-12 * Math.Abs(value) ? value : value * (1 + stray));
    }

    /// <summary>A coefficient as code computes it, operation by operation, as far as that does not depend on a scheduled value.</summary>
    public Expression Of(Expression canonical, LiveValues values)
    {
        var rounded = new Dictionary<Expression, Expression>();
        foreach (var node in Expression.InEvaluationOrder([canonical]))
        {
            var exact = node is RangedValue ? node
                : node is Parameter ? Nearest(values.Nominal(node))
                : node.Left is null ? Of(node.Number)
                : node.Operation == Operation.Power ? rounded[node.Left].Pow(Of(node.Number))
                : Expression.Apply(node.Operation, rounded[node.Left], node.Right is null ? null : rounded[node.Right]);
            rounded[node] = exact.IsConstant ? (float)exact.Number : exact;
        }

        return rounded[canonical];
    }
}
