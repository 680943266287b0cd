using ControlDesign.Figures;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>A relation of parameters is true.</summary>
    public static Spec Constraint(Relation relation) => new ConstraintSpec(relation);
}

internal sealed class ConstraintSpec(Relation relation) : Spec
{
    internal override string Type => "constraint";

    internal override string Description =>
        Greater.Is(0) ? relation.ToString() : $"{Lesser} {(relation.IsEquality ? "==" : "<=")} {Greater}";

    internal override Variable[] Variables => relation.Excess.Variables();

    internal override bool IsAboutTheLoop => false;

    private Expression Lesser => relation.Excess.Operation == Operation.Subtract ? relation.Excess.Left! : relation.Excess;

    private Expression Greater => relation.Excess.Operation == Operation.Subtract ? relation.Excess.Right! : 0;

    internal override (string Key, object? Value)[] Describe() => [("require", relation)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new ConstraintSpec(new(relation.Excess.Substitute(replace), relation.IsEquality));

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var point = loop.Point;
        var (value, limit, side) = Lesser.IsConstant ? (Greater, Lesser, -1) : (Lesser, Greater, 1);

        // Parameters run from 1e-6 to 1e7, so an absolute tolerance suits only a relation of middling size.
        var size = SizeOf(relation.Excess, point);
        size = limit is { IsConstant: true, Number: not 0 } && (size == 0 || Math.Abs(limit.Number) < size) ? Math.Abs(limit.Number) : size;
        var scale = size is > 0 and < 1 ? size : size is > 1e6 and < double.PositiveInfinity ? size / 1e6 : 1;
        var constraint = new FormulaConstraint(relation.Excess / scale, relation.IsEquality, point)
        {
            // Terms that have shrunk since the start take the tolerance down with them, short of the rounding of a step.
            Strictness = () => Math.Clamp(10 * SizeOf(relation.Excess, point) / scale, 1e-7, 1),
        };
        yield return new("require", constraint, _ => new(value.Evaluate(point.ValueOf), limit.Evaluate(point.ValueOf), "", -side / scale));
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop) => [];

    // The largest of the terms that are added up.
    private static double SizeOf(Expression sum, OperatingPoint point)
    {
        var (size, pending) = (0.0, new Stack<Expression>([sum]));
        while (pending.TryPop(out var term))
        {
            if (term.Operation is Operation.Add or Operation.Subtract)
            {
                pending.Push(term.Left!);
                pending.Push(term.Right!);
            }
            else
            {
                size = Math.Max(size, Math.Abs(term.Evaluate(point.ValueOf)));
            }
        }

        return size;
    }
}
