using Sqp;

namespace ControlDesign.Systems;

/// <summary>A state-space plant whose entries and delay are formulas of ranges.</summary>
internal sealed record FormulaMatrices(
    Expression[,] A, Expression[,] B, Expression[,] C, Expression[,] D, Expression Delay, bool IsDiscrete)
{
    public IEnumerable<Expression> Formulas =>
        new[] { A, B, C, D }.SelectMany(matrix => matrix.Cast<Expression>()).Append(Delay).Where(entry => !entry.IsConstant);

    /// <summary>The matrices with each range at its nominal value.</summary>
    public StateSpaceMatrices Nominal =>
        new(Map(A, AtNominal), Map(B, AtNominal), Map(C, AtNominal), Map(D, AtNominal), AtNominal(Delay), IsDiscrete);

    public static FormulaMatrices Of(StateSpaceMatrices numbers) => new(
        Map(numbers.A, AsFormula), Map(numbers.B, AsFormula), Map(numbers.C, AsFormula), Map(numbers.D, AsFormula), numbers.Delay,
            numbers.IsDiscrete);

    public static TResult[,] Map<T, TResult>(T[,] matrix, Func<T, TResult> change)
    {
        var (result, columns) = (new TResult[matrix.GetLength(0), matrix.GetLength(1)], matrix.GetLength(1));
        for (var at = 0; at < matrix.Length; at++)
        {
            result[at / columns, at % columns] = change(matrix[at / columns, at % columns]);
        }

        return result;
    }

    public FormulaMatrices With(Func<Variable, Expression> replace)
    {
        return new(Map(A, Replaced), Map(B, Replaced), Map(C, Replaced), Map(D, Replaced), Replaced(Delay), IsDiscrete);

        Expression Replaced(Expression entry) => entry.Substitute(replace);
    }

    private static Expression AsFormula(double number) => number;

    private static double AtNominal(Expression entry) => entry.Evaluate(range => range.Start);
}
