using System.Numerics;
using ControlDesign.Diagrams;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Time;

/// <summary>Formulas of the responses of a diagram of transfer functions, at any point of the right half-plane.</summary>
internal sealed class LoopTransform
{
    private readonly OperatingPoint operatingPoint;
    private readonly Tf[] formulas;
    private readonly Dictionary<Expression, int> outputs = [];

    // A block's powers and functions stand in many places of a response, and are worked out once per point.
    private readonly Dictionary<Tf, ComplexDual> known = [];
    private Complex s;

    public LoopTransform(LoopModel loop, Tf[] formulas)
    {
        var gains = loop.Netlist.Links.ToDictionary(link => link, link => link.Part.Transfer!.ScalarAt(link.Row, link.Column));
        var graph = FlowGraph.Of(loop.Netlist, link => gains[link]);
        this.formulas = Array.ConvertAll(
            formulas,
            formula => formula.ReplaceLeaves(
                leaf => leaf.Kind == TfKind.Entry ? Expand(leaf.Operands[0], leaf.Position.Row, leaf.Position.Column)
                    : leaf.Kind == TfKind.Response ? Expand(leaf, 0, 0)
                    : leaf,
                node => node.Kind == TfKind.Entry));
        foreach (var node in this.formulas.SelectMany(formula => formula.Nodes()))
        {
            if (node.Coefficient is { IsConstant: false } gain)
            {
                outputs.TryAdd(gain, outputs.Count);
            }
        }

        Tape = new([.. outputs.Keys], operatingPoint = loop.Point);

        Tf Expand(Tf response, int row, int column) =>
            loop.PathOf(response) is { } path ? graph.Gain(path, row, column)
            : response.Response == ResponseKind.F ? loop.Loop!.Prefilter.ScalarAt(row, column)
            : (response.Response == ResponseKind.P ? -1 : 1) * graph.Gain(loop.Diagram.LoopBlocks!.PathOf(response.Response), row, column);
    }

    /// <summary>The coefficients, which must be evaluated before the formulas are.</summary>
    public DualTape Tape { get; }

    public void Evaluate(Complex point, Span<ComplexDual> values)
    {
        operatingPoint.Deadline.Spend(10L * formulas.Length);
        s = point;
        known.Clear();
        for (var i = 0; i < formulas.Length; i++)
        {
            values[i] = Of(formulas[i]);
        }
    }

    private static ComplexDual Power(ComplexDual x, double exponent)
    {
        // A denominator such as cosh(√s) overflows where its reciprocal is simply 0.
        if (exponent < 0 && Complex.IsInfinity(x.Value))
        {
            return Complex.Zero;
        }

        var value = exponent == -1 ? 1 / x.Value : exponent == 0.5 ? Complex.Sqrt(x.Value) : Complex.Pow(x.Value, exponent);
        return x.Chain(value, exponent * value / x.Value);
    }

    private static ComplexDual Apply(Operation function, ComplexDual x)
    {
        var (value, slope) = TfValue.Apply(function, x.Value);
        return x.Chain(value, slope);
    }

    private ComplexDual Of(Tf formula) => formula.Kind switch
    {
        TfKind.Coefficient => formula.Coefficient!.IsConstant ? (Dual)formula.Coefficient.Number : Tape[outputs[formula.Coefficient]],
        TfKind.S => s,
        TfKind.Sum => Of(formula.Operands[0]) + Of(formula.Operands[1]),
        TfKind.Product => Of(formula.Operands[0]) * Of(formula.Operands[1]),
        _ when known.TryGetValue(formula, out var value) => value,
        TfKind.Power => known[formula] = Power(Of(formula.Operands[0]), formula.Exponent),
        _ => known[formula] = Apply(formula.Function, Of(formula.Operands[0])),
    };
}
