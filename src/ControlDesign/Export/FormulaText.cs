using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Export;

/// <summary>Writes real formulas in a programming language, each shared part once, with every operation in its order.</summary>
/// <param name="leaf">Spells a constant or a variable.</param>
/// <param name="call">Spells a function of its arguments.</param>
/// <param name="declare">Names a value for later use.</param>
internal sealed class FormulaText(Func<Expression, string> leaf, Func<Operation, string[], string> call, Func<string, string> declare)
{
    private const int LongestInline = 70;

    private readonly Dictionary<(Operation, Expression?, Expression?, double), Expression> known = [];

    /// <summary>The same formula with products for whole powers, and with one object for parts that are written alike.</summary>
    public Expression Canonical(Expression formula)
    {
        var rebuilt = new Dictionary<Expression, Expression>();
        foreach (var node in Expression.InEvaluationOrder([formula]))
        {
            var (left, right) = (node.Left is null ? null : rebuilt[node.Left], node.Right is null ? null : rebuilt[node.Right]);
            rebuilt[node] = node is Variable ? node
                : left is null ? Once(node.Number)
                : node.Operation != Operation.Power ? Once(Expression.Apply(node.Operation, left, right))
                : double.IsInteger(node.Number) && Math.Abs(node.Number) <= Tf.MostStates ? Power(left, (int)node.Number)
                : Once(left.Pow(node.Number));
        }

        return rebuilt[formula];

        Expression Power(Expression x, int n) => n < 0 ? Once(Once(1) / Power(x, -n)) : n == 1 ? x : Once(Power(x, n - 1) * x);
    }

    /// <summary>The text of each formula, once what they share is declared.</summary>
    public string[] Write(IEnumerable<Expression> formulas)
    {
        Expression[] roots = [.. formulas.Select(Canonical)];
        var order = Expression.InEvaluationOrder(roots);
        var uses = order.SelectMany(node => new[] { node.Left, node.Right }).OfType<Expression>().Concat(roots).CountBy(node => node)
            .ToDictionary();
        var texts = new Dictionary<Expression, (string Text, bool IsAtom)>();
        foreach (var node in order)
        {
            var text = node.Operation switch
            {
                Operation.Constant or Operation.Variable => leaf(node),
                Operation.Negate => "-" + Atom(node.Left!),
                <= Operation.Divide => $"{Atom(node.Left!)} {"+-*/"[node.Operation - Operation.Add]} {Atom(node.Right!)}",
                Operation.Power => call(node.Operation, [Atom(node.Left!), leaf(node.Number)]),
                _ => call(node.Operation, [Atom(node.Left!)]),
            };
            texts[node] = node.Left is null ? (text, text[0] != '-')
                : uses[node] > 1 || text.Length > LongestInline ? (declare(text), true)
                : (text, false);
        }

        return Array.ConvertAll(roots, root => texts[root].Text);

        string Atom(Expression node) => texts[node].IsAtom ? texts[node].Text : $"({texts[node].Text})";
    }

    private Expression Once(Expression node) =>
        node is Variable || known.TryAdd((node.Operation, node.Left, node.Right, node.Number), node)
            ? node
            : known[(node.Operation, node.Left, node.Right, node.Number)];
}
