using System.Globalization;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>Writes a <see cref="Tf"/> as a design file would, with no more brackets than it needs.</summary>
internal static class TfText
{
    private enum Binding
    {
        Arrow,
        Sum,
        Product,
        Power,
        Atom,
    }

    /// <summary>In the order of <see cref="ResponseKind"/>.</summary>
    public static readonly string[] ResponseNames = ["P", "C", "F", "L", "S", "T", "CS", "PS", "Li", "Si", "Ti", "Tzw"];

    public static string Of(Tf tf) => Write(tf).Text;

    private static string Within(Tf tf, Binding least) => Write(tf) is var (text, binding) && binding < least ? $"({text})" : text;

    private static (string Text, Binding Binding) Write(Tf tf) => tf.Kind switch
    {
        TfKind.Coefficient => Coefficient(tf),
        TfKind.S => ("s", Binding.Atom),
        TfKind.Z => ("z", Binding.Atom),
        TfKind.Omega => ("w", Binding.Atom),
        TfKind.Signal => (tf.SignalName!, Binding.Atom),
        TfKind.Response when tf.Path is { } path => (path.ToString(), path.IsRound ? Binding.Atom : Binding.Arrow),
        TfKind.Response => (ResponseNames[(int)tf.Response], Binding.Atom),
        TfKind.Sum => (Within(tf.Operands[0], Binding.Sum) + Signed(Within(tf.Operands[1], Binding.Sum)), Binding.Sum),
        TfKind.Product => (Product(tf.Operands[0], tf.Operands[1]), Binding.Product),
        TfKind.Power when tf.Exponent < 0 => ("1/" + Within(tf.Pow(-1), Binding.Power), Binding.Product),
        TfKind.Power when tf.Exponent == 0.5 => Call("sqrt", tf),
        TfKind.Power => (Within(tf.Operands[0], Binding.Atom) + "^" + tf.Exponent.ToString(CultureInfo.InvariantCulture), Binding.Power),
        TfKind.Function => Call(tf.Function.ToString().ToLowerInvariant(), tf),
        TfKind.RealPart => Call("re", tf),
        TfKind.ImaginaryPart => Call("im", tf),
        TfKind.Magnitude => Call("abs", tf),
        TfKind.Matrix => (List(tf.Operands.Chunk(tf.Columns).Select(row => List(row.Select(Of)))), Binding.Atom),
        TfKind.Stack => (List(tf.Operands.Select(Of)), Binding.Atom),
        _ => (Within(tf.Operands[0], Binding.Atom) + Invariant($"[{tf.Position.Row + 1},{tf.Position.Column + 1}]"), Binding.Atom),
    };

    private static (string, Binding) Coefficient(Tf tf)
    {
        var text = tf.Coefficient!.ToString();
        return (text, (tf.Coefficient.Written ?? tf.Coefficient).Operation switch
        {
            Operation.Add or Operation.Subtract => Binding.Sum,
            Operation.Multiply or Operation.Divide => Binding.Product,
            _ when text.StartsWith('-') => Binding.Product,
            Operation.Power => Binding.Power,
            _ => Binding.Atom,
        });
    }

    private static string Product(Tf left, Tf right)
    {
        if (right is { Kind: TfKind.Power, Exponent: < 0 })
        {
            return Within(left, Binding.Product) + "/" + Within(right.Pow(-1), Binding.Power);
        }

        if (DivisorBehind(right.Coefficient) is { } divisor)
        {
            return Within(left, Binding.Product) + "/" + Within(divisor, Binding.Power);
        }

        var second = Within(right, Binding.Product);
        return (left.Is(-1) ? "-" : Within(left, Binding.Product) + "*") + (second.StartsWith('-') ? $"({second})" : second);
    }

    // Dividing by a coefficient is stored as multiplying by its inverse; a number is taken for one if that makes it much shorter.
    private static Expression? DivisorBehind(Expression? factor)
    {
        factor = factor?.Written ?? factor;
        if (factor is not { IsConstant: true })
        {
            return factor is { Operation: Operation.Power, Number: -1 } ? factor.Left : null;
        }

        var digits = Invariant($"{1 / factor.Number:G15}");
        var divisor = double.Parse(digits, CultureInfo.InvariantCulture);
        return 1 / divisor == factor.Number && digits.Length + 4 < factor.ToString().Length ? (Expression)divisor : null;
    }

    private static string Signed(string term) => term.StartsWith('-') ? " - " + term[1..] : " + " + term;

    private static (string, Binding) Call(string name, Tf tf) => ($"{name}({Of(tf.Operands[0])})", Binding.Atom);

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";
}
