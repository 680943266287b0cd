using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign;

// Walking and rebuilding the formula.
public sealed partial class Tf
{
    private Variable[]? variables;

    internal bool HasDelay => HasNode(node => Fraction.DelayOf(node) is not null);

    /// <summary>Kept, since the loop round each of many plants asks for the controller's.</summary>
    internal Factorisation Factorisation => field ??= new(this);

    /// <summary>Whether this node or any below it passes a test.</summary>
    internal bool HasNode(Func<Tf, bool> test)
    {
        var isFound = test(this);
        for (var i = 0; i < Operands.Length && !isFound; i++)
        {
            isFound = Operands[i].HasNode(test);
        }

        return isFound;
    }

    /// <summary>Every node, each before its operands. A shared node comes once per use.</summary>
    internal IEnumerable<Tf> Nodes()
    {
        var pending = new Stack<Tf>();
        pending.Push(this);
        while (pending.TryPop(out var node))
        {
            yield return node;
            for (var i = node.Operands.Length - 1; i >= 0; i--)
            {
                pending.Push(node.Operands[i]);
            }
        }
    }

    /// <summary>The variables in its coefficients, in order of use, each once.</summary>
    internal Variable[] Variables()
    {
        if (variables is null && Has(TfContent.Parameters))
        {
            var found = new VariableSet();
            AddVariablesTo(found);
            variables = found.ToArray();
        }

        return variables ?? [];
    }

    /// <summary>The same formula with numbers for its parameters. Terms with a zero gain drop out, and their poles with them.</summary>
    internal Tf At(Func<Variable, double> valueOf) => Has(TfContent.Parameters)
        ? ReplaceLeaves(leaf => leaf.Coefficient is { } gain ? gain.Evaluate(valueOf) : leaf)
            .Realising(StateSpace?.With(own => valueOf(own)))
        : this;

    /// <summary>The same formula, with each multiple of pi printed as a plain number.</summary>
    internal Tf InPlainNumbers() => HasNode(node => node.Coefficient is { } gain && HasPi(gain))
        ? ReplaceLeaves(leaf => leaf.Coefficient is { } gain ? gain.Substitute(variable => variable) : leaf)
        : this;

    /// <summary>The same formula with a stand-in for each delay, given in seconds.</summary>
    internal Tf WithDelaysAs(Func<Expression, Tf> standIn) =>
        ReplaceLeaves(node => Fraction.DelayOf(node) is { } delay ? standIn(delay) : node, node => Fraction.DelayOf(node) is not null);

    /// <summary>The matrix of some of its rows and columns.</summary>
    internal Tf Restricted(int[] rows, int[] columns) =>
        Matrix([.. rows.Select(row => Array.ConvertAll(columns, column => ScalarAt(row, column)))]);

    /// <summary>The same formula with each node replaced that has no operands, or that <paramref name="isLeaf"/> picks.</summary>
    internal Tf ReplaceLeaves(Func<Tf, Tf> replace, Func<Tf, bool>? isLeaf = null)
    {
        if (Operands.Length == 0 || isLeaf?.Invoke(this) == true)
        {
            return replace(this);
        }

        var parts = Array.ConvertAll(Operands, operand => operand.ReplaceLeaves(replace, isLeaf));
        return Kind switch
        {
            TfKind.Sum => parts[0] + parts[1],
            TfKind.Product => parts[0] * parts[1],
            TfKind.Power => parts[0].Pow(Exponent),
            TfKind.Function => Apply(Function, parts[0]),
            TfKind.RealPart => Re(parts[0]),
            TfKind.ImaginaryPart => Im(parts[0]),
            TfKind.Magnitude => Abs(parts[0]),
            TfKind.Matrix => new(TfKind.Matrix, Rows, Columns, parts),
            TfKind.Stack => Stack(parts),
            _ => parts[0].Entry(Position.Row + 1, Position.Column + 1),
        };
    }

    /// <summary>
    /// The entry at a row and column, from 0, as a formula of scalars: matrix sums, products and stacks are written out, so that
    /// the only matrices left are responses under an <see cref="TfKind.Entry"/> or a <see cref="TfKind.Magnitude"/>.
    /// </summary>
    internal Tf ScalarAt(int row, int column)
    {
        switch (Kind)
        {
            case var _ when isWrittenInScalars && StateSpace is null:
                return this;
            case TfKind.Sum:
                return Term(Operands[0]) + Term(Operands[1]);
            case TfKind.Product when Operands[0].IsScalar || Operands[1].IsScalar:
                return Factor(Operands[0]) * Factor(Operands[1]);
            case TfKind.Product:
                return Enumerable.Range(0, Operands[0].Columns)
                    .Select(k => Operands[0].ScalarAt(row, k) * Operands[1].ScalarAt(k, column))
                    .Aggregate((sum, term) => sum + term);
            case TfKind.Matrix:
                return Operands[row * Columns + column].ScalarAt(0, 0);
            case TfKind.Stack:
                var part = 0;
                for (; row >= Operands[part].Rows; part++)
                {
                    row -= Operands[part].Rows;
                }

                return Operands[part].ScalarAt(row, column);
            case TfKind.Entry:
                return Operands[0].ScalarAt(Position.Row, Position.Column);
            case TfKind.Power:
                return Operands[0].ScalarAt(0, 0).Pow(Exponent);
            case TfKind.Function:
                return Apply(Function, Operands[0].ScalarAt(0, 0));
            default:
                return Entry(row + 1, column + 1);
        }

        Tf Factor(Tf operand) => operand.IsScalar ? operand.ScalarAt(0, 0) : operand.ScalarAt(row, column);

        Tf Term(Tf operand) => operand.IsScalar && row != column ? 0 : Factor(operand);
    }

    private void AddVariablesTo(VariableSet found)
    {
        Coefficient?.AddVariablesTo(found);
        foreach (var operand in Operands)
        {
            if (operand.Has(TfContent.Parameters))
            {
                operand.AddVariablesTo(found);
            }
        }
    }

    private static bool HasPi(Expression gain) => Expression.InEvaluationOrder([gain]).Exists(node => node.Written is not null);
}
