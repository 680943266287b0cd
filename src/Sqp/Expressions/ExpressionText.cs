using System.Globalization;
using System.Text;

namespace Sqp.Expressions;

/// <summary>Writes an expression with no more brackets than it needs.</summary>
internal static class ExpressionText
{
    private const int MostCharacters = 4000;
    private const int MostDepth = 400;

    private enum Binding
    {
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    public static string Of(Expression expression)
    {
        var text = new StringBuilder();
        Write(text, expression, Binding.Sum, 0);
        return text.ToString();
    }

    private static void Write(StringBuilder text, Expression node, Binding least, int depth)
    {
        if (depth > MostDepth || text.Length > MostCharacters)
        {
            text.Append('…');
            return;
        }

        node = node.Written ?? node;
        var binding = BindingOf(node);
        text.Append(binding < least ? "(" : "");
        switch (node.Operation)
        {
            case Operation.Constant:
                text.Append(node.Number.ToString(CultureInfo.InvariantCulture));
                break;
            case Operation.Variable:
                text.Append(((Variable)node).Name);
                break;
            case Operation.Power:
                Write(text, node.Left!, Binding.Atom, depth + 1);
                Write(text.Append('^'), node.Number, Binding.Atom, depth + 1);
                break;
            case Operation.Negate:
                Write(text.Append('-'), node.Left!, node.Left!.IsConstant ? Binding.Product : Binding.Power, depth + 1);
                break;
            case Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Divide:
                WriteChain(text, node, binding, depth);
                break;
            default:
                Write(text.Append(node.Operation.ToString().ToLowerInvariant()).Append('('), node.Left!, Binding.Sum, depth + 1);
                text.Append(')');
                break;
        }

        text.Append(binding < least ? ")" : "");
    }

    /// <summary>A run of sums or of products leans left, so it is walked in a loop, however long it is.</summary>
    private static void WriteChain(StringBuilder text, Expression node, Binding binding, int depth)
    {
        var links = new Stack<Expression>();
        for (; BindingOf(node) == binding; node = node.Left!)
        {
            links.Push(node);
        }

        Write(text, node, binding, depth + 1);
        while (text[^1] != '…' && links.TryPop(out var link))
        {
            var symbol = link.Operation switch
            {
                Operation.Add => " + ",
                Operation.Subtract => " - ",
                Operation.Multiply => "*",
                _ => "/",
            };
            Write(text.Append(symbol), link.Right!, binding + 1, depth + 1);
        }
    }

    private static Binding BindingOf(Expression node) => node.Operation switch
    {
        Operation.Add or Operation.Subtract => Binding.Sum,
        Operation.Multiply or Operation.Divide => Binding.Product,
        Operation.Negate => Binding.Sign,
        Operation.Constant when node.Number < 0 => Binding.Sign,
        Operation.Power => Binding.Power,
        _ => Binding.Atom,
    };
}
