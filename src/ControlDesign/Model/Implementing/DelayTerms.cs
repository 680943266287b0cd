using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Implementing;

/// <summary>Multiplies out an entry such as a Smith predictor's model·(1 - exp(-θs)), into terms with one delay each.</summary>
internal static class DelayTerms
{
    private const int MostTerms = 64;

    public static IEnumerable<Tf> Of(Tf entry, string role)
    {
        var sums = Fraction.Of(entry)?.Factors.Where(factor => factor.Base.Polynomial is null).ToArray() ?? [];
        if (Array.Exists(sums, sum => sum.Power < 0))
        {
            throw new InputException(
                $"the {role} divides by a sum with a delay in it, which no sum of delayed filters equals",
                "write that loop with signals, such as delayed = \"exp(-2*s)*u\"");
        }

        return sums.Length == 0 ? [entry] : Split(entry).Select(term => term.Delay == 0 ? term.Factor : term.Factor * Tf.Delay(term.Delay));
    }

    /// <summary>The same in z, for delays of two samples or more. A divisor stays as it is.</summary>
    public static IEnumerable<Tf> InZ(Tf entry) => Split(entry).Select(term => term.Factor * Tf.Z.Pow(-term.Delay));

    private static double? DelayOf(Tf node) =>
        node is { Kind: TfKind.Power, Exponent: <= -2, Operands: [{ Kind: TfKind.Z }] } ? -node.Exponent
        : Fraction.DelayOf(node) is { IsConstant: true, Number: >= 0 } delay ? delay.Number
        : null;

    private static (double Delay, Tf Factor)[] Split(Tf node) => node switch
    {
        _ when DelayOf(node) is { } delay => [(delay, 1)],
        _ when node.Nodes().All(part => DelayOf(part) is null) => [(0, node)],
        { Kind: TfKind.Sum } => Collected([.. Split(node.Operands[0]), .. Split(node.Operands[1])]),
        { Kind: TfKind.Product } => Product(Split(node.Operands[0]), Split(node.Operands[1])),
        { Kind: TfKind.Power, Exponent: >= 1 and <= MostTerms } when double.IsInteger(node.Exponent) =>
            Enumerable.Repeat(Split(node.Operands[0]), (int)node.Exponent).Aggregate(Product),
        _ => [(0, node)],
    };

    private static (double Delay, Tf Factor)[] Product((double Delay, Tf Factor)[] left, (double Delay, Tf Factor)[] right) =>
        Collected([.. left.SelectMany(a => right.Select(b => (a.Delay + b.Delay, a.Factor * b.Factor)))]);

    private static (double Delay, Tf Factor)[] Collected((double Delay, Tf Factor)[] terms) =>
        terms.GroupBy(term => term.Delay, term => term.Factor).ToArray() is { Length: <= MostTerms } groups
            ? Array.ConvertAll(groups, group => (group.Key, group.Aggregate((sum, next) => sum + next)))
            : throw new InputException(
                Invariant($"a formula with over {MostTerms} different delays is too long to take apart"), "shorten it");
}
