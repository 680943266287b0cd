using ControlDesign.Numerics;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Circuits;

/// <summary>A circuit's coefficients at the operating point, kept current as the point moves and the circuit grows.</summary>
internal sealed class CoefficientValues(Circuit circuit, OperatingPoint point)
{
    private TapeEvaluator? evaluator;
    private double[] values = [];
    private int version;

    public OperatingPoint Point { get; } = point;

    public ReadOnlySpan<double> Values
    {
        get
        {
            if (evaluator is null || values.Length != circuit.CoefficientCount)
            {
                evaluator = new(new(circuit.Coefficients, Point.Parameters));
                (values, version) = (new double[circuit.Coefficients.Count], 0);
            }

            if (version != Point.Version)
            {
                evaluator.Evaluate(Point.Values);
                for (var i = 0; i < values.Length; i++)
                {
                    values[i] = evaluator[i];
                }

                version = Point.Version;
            }

            return values;
        }
    }

    /// <summary>The first coefficient that is not finite at the operating point, or null.</summary>
    public Expression? Undefined
    {
        get
        {
            var all = Values;
            for (var i = 0; i < all.Length; i++)
            {
                if (!double.IsFinite(all[i]))
                {
                    return circuit.Coefficients[i];
                }
            }

            return null;
        }
    }

    /// <summary>Writes a coefficient's gradient, and its row-major Hessian unless that span is empty.</summary>
    public void Differentiate(int index, Span<double> gradient, Span<double> hessian)
    {
        _ = Values;
        evaluator!.Gradient(index, gradient);
        hessian.Clear();
        if (!hessian.IsEmpty && circuit.Coefficients[index].Operation != Operation.Variable)
        {
            evaluator.AddHessian(index, 1, hessian, gradient.Length);
        }
    }
}
