using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Time;

/// <summary>Formulas of a single-input, single-output loop's responses, at any point of the right half-plane.</summary>
internal sealed class LoopTransform
{
    private static readonly ComplexDual One = Complex.One;

    private readonly Tf plant, controller, prefilter;
    private readonly Tf[] formulas;
    private readonly Dictionary<Expression, int> outputs = [];
    private ComplexDual p, c, sensitivity;
    private Complex s;

    public LoopTransform(LoopModel loop, Tf[] formulas)
    {
        (plant, controller, prefilter) =
            (loop.Plant.Transfer!.ScalarAt(0, 0), loop.Loop.Controller.ScalarAt(0, 0), loop.Loop.Prefilter.ScalarAt(0, 0));
        this.formulas = formulas;
        foreach (var node in formulas.Append(controller).Append(prefilter).SelectMany(formula => formula.Nodes()))
        {
            if (node.Coefficient is { IsConstant: false } gain)
            {
                outputs.TryAdd(gain, outputs.Count);
            }
        }

        Tape = new([.. outputs.Keys], loop.Point);
    }

    /// <summary>The coefficients, which must be evaluated before the formulas are.</summary>
    public DualTape Tape { get; }

    public void Evaluate(Complex point, Span<ComplexDual> values)
    {
        s = point;
        (p, c) = (Of(plant), Of(controller));
        sensitivity = Power(One + p * c, -1);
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
        TfKind.Power => Power(Of(formula.Operands[0]), formula.Exponent),
        TfKind.Function => Apply(formula.Function, Of(formula.Operands[0])),
        _ => formula.Response switch
        {
            ResponseKind.P => p,
            ResponseKind.C => c,
            ResponseKind.F => Of(prefilter),
            ResponseKind.L or ResponseKind.Li => p * c,
            ResponseKind.S or ResponseKind.Si => sensitivity,
            ResponseKind.CS => c * sensitivity,
            ResponseKind.PS => p * sensitivity,
            _ => p * c * sensitivity,
        },
    };
}
