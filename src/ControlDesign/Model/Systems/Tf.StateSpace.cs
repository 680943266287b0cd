using ControlDesign.Diagrams;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

// Systems given in state space, whose entries may be tuned.
public sealed partial class Tf
{
    private const int MostOrder = 20;

    private static readonly FlowAlgebra<Expression[]> Polynomials = new(
        [], [1], (one, other) => Sum(one, other, 0, 1), Product, one => Array.ConvertAll(one, term => -term), _ =>
            throw new ArithmeticException());

    /// <summary>The matrices that this formula was written out from, if any.</summary>
    internal FormulaMatrices? StateSpace { get; private init; }

    /// <summary>c·(s - a)⁻¹·b + d, written out as a formula. It is its transfer matrix that counts, so a hidden mode is no pole.</summary>
    /// <param name="a">The state matrix, of order at most 20; a full one that depends on parameters, of about 10.</param>
    /// <param name="b">The input matrix.</param>
    /// <param name="c">The output matrix.</param>
    /// <param name="d">The feedthrough; zero if null.</param>
    /// <param name="discrete">Whether it is in z rather than in s.</param>
    public static Tf FromStateSpace(Expression[,] a, Expression[,] b, Expression[,] c, Expression[,]? d = null, bool discrete = false)
    {
        var (n, inputs, outputs) = (a.GetLength(0), Math.Max(1, b.GetLength(1)), Math.Max(1, c.GetLength(0)));
        d ??= FormulaMatrices.Map(new double[outputs, inputs], zero => (Expression)zero);
        var given = new FormulaMatrices(a, b, c, d, 0, discrete).With(variable => variable);
        given.Nominal.Validated();
        var denominator = n <= MostOrder
            ? Determinant(n, (i, j) => i == j ? [-a[i, i], 1] : [-a[i, j]])
            : throw new InputException(Invariant($"{n} states pass the limit of {MostOrder} for a controller in state space")).About("a");
        var inverse = InPowers(denominator).Pow(-1);
        var written = Matrix([.. Enumerable.Range(0, outputs).Select(row => Enumerable.Range(0, inputs).Select(column =>
            d[row, column] + InPowers(Numerator(row, column)) * inverse).ToArray())]);
        return written.Realising(given);

        Expression[] Numerator(int row, int column) => Determinant(n + 1, (i, j) =>
            i == n ? [j == n ? 0 : -c[row, j]] : j == n ? [b[i, column]] : i == j ? [-a[i, i], 1] : [-a[i, j]]);

        Tf InPowers(Expression[] rising) => rising.Length == 0 ? 0 : Polynomial([.. Enumerable.Reverse(rising)], discrete);
    }

    // A sum of products of entries loses no digit to poles that lie decades apart, as formulas of traces would.
    private static Expression[] Determinant(int size, Func<int, int, Expression[]> entry)
    {
        var matrix = new Entry<Expression[]>?[size, size];
        for (var at = 0; at < matrix.Length; at++)
        {
            matrix[at / size, at % size] = entry(at / size, at % size) is var own && own is [var only] && only.Is(0) ? null : new(own);
        }

        return Minors.Expand(matrix, Polynomials)?.Value
            ?? throw new InputException("this state matrix is too full to be written out", "give it in modal or tridiagonal form").About(
                "a");
    }

    // one + factor·s^shift·other.
    private static Expression[] Sum(Expression[] one, Expression[] other, int shift, Expression factor) =>
        [.. Enumerable.Range(0, Math.Max(one.Length, other.Length + shift)).Select(k =>
            Plus(k < one.Length ? one[k] : 0, k >= shift && k - shift < other.Length ? Times(factor, other[k - shift]) : 0))];

    // These two keep signs outermost, so that the formula reads as one would write it.
    private static Expression Times(Expression one, Expression other) =>
        one.Operation == Operation.Negate ? -Times(-one, other) : other.Operation == Operation.Negate ? -(one * -other) : one * other;

    private static Expression Plus(Expression one, Expression other) => (one.Operation, other.Operation) switch
    {
        (Operation.Negate, Operation.Negate) => -(-one + -other),
        (Operation.Negate, _) when !other.Is(0) => other - -one,
        (_, Operation.Negate) when !one.Is(0) => one - -other,
        _ => one + other,
    };

    private static Expression[] Product(Expression[] one, Expression[] other) =>
        one.Index().Aggregate(Array.Empty<Expression>(), (sum, term) => Sum(sum, other, term.Index, term.Item));

    // A formula with no dynamics left has no states to keep.
    private Tf Realising(FormulaMatrices? matrices) => matrices is null || Operands.Length == 0 || !Has(TfContent.S | TfContent.Z)
        ? this
        : new(Kind, Rows, Columns, Operands) { Exponent = Exponent, StateSpace = matrices };
}
