using ControlDesign.Circuits;
using ControlDesign.Numerics;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Specs;

/// <summary>A formula of a point's variables as a constraint with one piece, and exact derivatives.</summary>
internal sealed class FormulaConstraint(Expression excess, bool isEquality, OperatingPoint point) : FiniteConstraint, IOverBox, IRefutable
{
    private readonly TapeEvaluator evaluator = new(new([excess], point.Parameters));
    private readonly Piece[] piece = new Piece[1];
    private int version;

    public override bool IsEquality => isEquality;

    /// <summary>The share of a tolerance that applies at the current point, if not all of it.</summary>
    public Func<double>? Strictness { get; init; }

    public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
        base.Verify(tolerance is > 0 and <= Limit.Tolerance ? tolerance * (Strictness?.Invoke() ?? 1) : tolerance, cancellation);

    public BoxClaim[]? OverBox(double level)
    {
        var circuit = new Circuit();
        return [.. (isEquality ? new[] { excess, -excess } : [excess]).Select(side => new EigenvalueBoxClaim(
            new(circuit, [circuit.Coefficient(side)]), (0, 0), 1, level is > 0 and <= Limit.Tolerance
                ? level * (Strictness?.Invoke() ?? 1)
                : level))];
    }

    public Refutation Refutation()
    {
        var circuit = new Circuit();
        return new EigenvalueRefutation(new(circuit, [circuit.Coefficient(excess)]), 1, static value => value, isEquality);
    }

    public override ReadOnlySpan<Piece> Evaluate()
    {
        if (version != point.Version)
        {
            evaluator.Evaluate(point.Values);
            (piece[0], version) = (new(0, evaluator[0]), point.Version);
        }

        return piece;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        (jet.Value, jet.HasHessian) = (Evaluate()[0].Value, secondOrder);
        evaluator.Gradient(0, jet.Gradient);
        if (secondOrder)
        {
            evaluator.AddHessian(0, 1, jet.Hessian, jet.Size);
        }
    }
}
