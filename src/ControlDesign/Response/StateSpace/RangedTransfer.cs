using System.Runtime.CompilerServices;
using ControlDesign.Diagrams;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.StateSpace;

/// <summary>
/// A plant with ranges as one transfer matrix in the loop's own variable, whose coefficients are formulas of those ranges. State space
/// is written out by minors, and a hold by <see cref="RangedHold"/>. That is the form which a proof over a box can enclose.
/// </summary>
/// <param name="StandIn">The transfer matrix, as a plant.</param>
/// <param name="Characteristic">For state space, the polynomial of all its modes, hidden or not.</param>
internal sealed record RangedTransfer(Plant StandIn, QuasiPolynomial? Characteristic)
{
    private const int MostStates = 16;

    private static readonly ConditionalWeakTable<Plant, RangedTransfer> Known = [];

    private static readonly FlowAlgebra<QuasiPolynomial> Polynomials = new(
        QuasiPolynomial.Of(0), QuasiPolynomial.Of(1), (a, b) => a + b, (a, b) => a * b, a => a * QuasiPolynomial.Of(-1), _ =>
            throw TooLarge());

    /// <exception cref="InputException">It has no such form.</exception>
    public static RangedTransfer Of(Plant plant, double? sampleTime) => Known.GetValue(plant, _ =>
        plant.Formulas is { } matrices ? OfStateSpace(matrices, sampleTime)
        : sampleTime is { } period && plant.Transfer!.Has(TfContent.S)
            ? new(Tf.Matrix([.. Enumerable.Range(0, plant.Outputs).Select(i => Enumerable.Range(0, plant.Inputs)
                .Select(j => Held(plant.Transfer.ScalarAt(i, j), period)).ToArray())]), null)
        : new(plant, null));

    /// <exception cref="InputException">It is too large.</exception>
    public static RangedTransfer OfStateSpace(FormulaMatrices matrices, double? sampleTime)
    {
        var (form, lag) = (matrices, Tf.Exp(-matrices.Delay * Tf.S));
        if (matrices.A.GetLength(0) > MostStates)
        {
            throw TooLarge();
        }

        if (sampleTime is { } period)
        {
            (form, var samples) = matrices.IsDiscrete ? RangedHold.InDelta(matrices, period) : RangedHold.Sampled(matrices, period);
            lag = Tf.Z.Pow(-samples);
        }

        var (variable, characteristic) = (sampleTime is null ? Tf.S : Tf.Z - 1, Determinant(form, null));
        var below = Formula(characteristic, variable);
        var rows = Enumerable.Range(0, form.C.GetLength(0)).Select(i => Enumerable.Range(0, form.B.GetLength(1))
            .Select(j => Formula(Determinant(form, (i, j)), variable) / below).ToArray());
        return new(Tf.Matrix([.. rows]) * lag, characteristic);
    }

    private static InputException TooLarge() => new("its state-space model is too large to be written out as formulas");

    // Each delayed term of the numerator, over the denominator in companion form.
    private static Tf Held(Tf entry, double period)
    {
        if (Fraction.Of(entry) is not { } fraction || fraction.Denominator().Polynomial is not { } below)
        {
            throw new InputException("a plant with a delay in a denominator has no zero-order-hold equivalent");
        }

        var (n, sum) = (below.Length - 1, (Tf)0);
        foreach (var (delay, above) in fraction.Numerator().Terms)
        {
            var direct = above.Length > n ? above[n] / below[n] : 0;
            var form = new FormulaMatrices(
                Filled(n, n, (i, j) => i == n - 1 ? -below[j] / below[n] : j == i + 1 ? 1 : 0),
                Filled(n, 1, (i, _) => i == n - 1 ? 1 / below[n] : 0),
                Filled(1, n, (_, j) => (j < above.Length ? above[j] : 0) - direct * below[j]),
                Filled(1, 1, (_, _) => direct),
                delay,
                IsDiscrete: false);
            sum += OfStateSpace(form, period).StandIn.Transfer!;
        }

        return sum;
    }

    public static Expression[,] Filled(int rows, int columns, Func<int, int, Expression> entry)
    {
        var matrix = new Expression[rows, columns];
        for (var at = 0; at < matrix.Length; at++)
        {
            matrix[at / columns, at % columns] = entry(at / columns, at % columns);
        }

        return matrix;
    }

    // det(xI - A); with a border of one column of B and one row of C, that times the entry of the transfer matrix.
    private static QuasiPolynomial Determinant(FormulaMatrices form, (int Row, int Column)? border)
    {
        var (n, (row, column)) = (form.A.GetLength(0), border ?? (0, 0));
        var size = border is null ? n : n + 1;
        var matrix = new Entry<QuasiPolynomial>?[size, size];
        for (var at = 0; at < size * size; at++)
        {
            var (i, j) = Math.DivRem(at, size);
            var entry = i == n ? QuasiPolynomial.Of(j == n ? form.D[row, column] : -form.C[row, j])
                : QuasiPolynomial.Of(j == n ? form.B[i, column] : -form.A[i, j], i == j ? 1 : 0);
            matrix[i, j] = entry.Terms.Length == 0 ? null : new(entry);
        }

        var expanded = (Minors.Expand(matrix, Polynomials) ?? throw TooLarge()).Value.Polynomial ?? [];
        return QuasiPolynomial.Of(Array.ConvertAll(expanded, coefficient => Cancels(coefficient) ? 0 : coefficient));
    }

    // Whether its terms cancel to rounding at points that are in no way special, as k·k - k·k does in a free mass's constant.
    private static bool Cancels(Expression formula) => !formula.IsConstant && ((double[])[0.3183, 0.7071]).All(share =>
    {
        var (known, count) = (new Dictionary<Expression, (double Value, double Size)>(), 0);
        foreach (var node in Expression.InEvaluationOrder([formula]))
        {
            var (a, b) = (node.Left is null ? default : known[node.Left], node.Right is null ? default : known[node.Right]);
            var value = node is Variable range ? double.Lerp(range.Min, range.Max, ++count * share % 1)
                : node.IsConstant ? node.Number
                : Elementary.Value(node.Operation, a.Value, node.Operation == Operation.Power ? node.Number : b.Value);
            known[node] = (value, node.Operation switch
            {
                Operation.Add or Operation.Subtract or Operation.Negate => a.Size + b.Size,
                Operation.Multiply => Math.Max(a.Size * Math.Abs(b.Value), Math.Abs(a.Value) * b.Size),
                _ => Math.Abs(value),
            });
        }

        return Math.Abs(known[formula].Value) <= 4e-16 * known[formula].Size;
    });

    private static Tf Formula(QuasiPolynomial polynomial, Tf variable)
    {
        var rising = polynomial.Polynomial ?? [];
        var zeros = rising.TakeWhile(coefficient => coefficient.Is(0)).Count();
        return rising[zeros..].Reverse().Aggregate((Tf)0, (sum, coefficient) => sum * variable + coefficient) * variable.Pow(zeros);
    }
}
