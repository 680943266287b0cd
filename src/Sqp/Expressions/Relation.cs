using Sqp.Expressions;

namespace Sqp;

/// <summary>
/// An inequality or equality between expressions, made by <c>&lt;=</c>, <c>&gt;=</c> or <see cref="Expression.EqualTo"/>.
/// </summary>
public sealed class Relation
{
    internal Relation(Expression excess, bool isEquality)
    {
        Excess = excess;
        IsEquality = isEquality;
    }

    /// <summary>At most 0 where an inequality holds, and 0 where an equality does.</summary>
    public Expression Excess { get; }

    /// <summary>Whether the two sides must be equal.</summary>
    public bool IsEquality { get; }

    /// <summary>Reads a relation such as <c>x^2 + y^2 &lt;= 1</c>.</summary>
    /// <exception cref="InputException">The text is malformed, or uses a name that is not among the variables.</exception>
    public static Relation Parse(string text, params IEnumerable<Variable> variables) =>
        ExpressionBinder.Over(variables).Bind(Parser.ParseRelation(text));

    /// <inheritdoc/>
    public override string ToString() => Excess + (IsEquality ? " == 0" : " <= 0");
}
