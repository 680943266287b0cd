using SemiInfinite.Verification;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Boxes;

/// <summary>Plain interval enclosures of real formulas.</summary>
internal static class Intervals
{
    /// <summary>Over its variables' own bounds, or over given ones; undefined where the formula may be.</summary>
    public static Interval Of(Expression formula, Func<Variable, Interval>? rangeOf = null)
    {
        var known = new Dictionary<Expression, Interval>();
        foreach (var node in Expression.InEvaluationOrder([formula]))
        {
            var (a, b) = (node.Left is null ? 0 : known[node.Left], node.Right is null ? 0 : known[node.Right]);
            known[node] = node is Variable variable ? rangeOf?.Invoke(variable) ?? new(variable.Min, variable.Max)
                : node.IsConstant ? node.Number
                : Series.Apply(node.Operation, Series.Constant(a), Series.Constant(b), node.Number)[0];
        }

        return known[formula];
    }
}
