using ControlDesign.Numerics;
using SemiInfinite.Verification;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Specs;

/// <summary>A spec's limit at the current point: an expression of parameters, and perhaps of time.</summary>
internal sealed class Setting
{
    private readonly OperatingPoint point;
    private readonly double constant;
    private readonly Tape? tape;
    private readonly TapeEvaluator? evaluator;
    private readonly int[] used = [];
    private readonly double[] inputs = [], gradient = [], hessian = [];
    private Series[]? series;

    public Setting(Expression expression, OperatingPoint point)
    {
        (this.point, constant, Formula) = (point, expression.Number, expression);
        if (expression.IsConstant)
        {
            return;
        }

        var variables = expression.Variables().ToList();
        HasTime = variables.Remove(StepBound.TimeVariable);
        used = [.. variables.Select(variable => point.Parameters.ToList().IndexOf(variable))];
        tape = new([expression], [.. variables, StepBound.TimeVariable]);
        (evaluator, inputs, gradient) = (new(tape), new double[tape.InputCount], new double[tape.InputCount]);
        hessian = new double[HasTime ? inputs.Length * inputs.Length : 0];
    }

    public Expression Formula { get; }

    public bool HasTime { get; }

    public bool HasParameters => used.Length > 0;

    public double At(double time = 0)
    {
        if (evaluator is null)
        {
            return constant;
        }

        for (var i = 0; i < used.Length; i++)
        {
            inputs[i] = point.Values[used[i]];
        }

        inputs[^1] = time;
        evaluator.Evaluate(inputs);
        return evaluator[0];
    }

    /// <summary>The value and its first two derivatives in time.</summary>
    public (double Value, double Slope, double Curvature) Jet(double time)
    {
        var value = At(time);
        if (!HasTime)
        {
            return (value, 0, 0);
        }

        Array.Clear(hessian);
        evaluator!.Gradient(0, gradient);
        evaluator.AddHessian(0, 1, hessian, inputs.Length);
        return (value, gradient[^1], hessian[^1]);
    }

    /// <summary>Adds a multiple of its gradient to one in all the design's parameters.</summary>
    public void AddGradient(double weight, Span<double> sum, double time = 0)
    {
        if (HasParameters)
        {
            At(time);
            evaluator!.Gradient(0, gradient);
            for (var i = 0; i < used.Length; i++)
            {
                sum[used[i]] += weight * gradient[i];
            }
        }
    }

    /// <summary>Encloses the value and the second derivative over a stretch of time.</summary>
    public (Interval Range, Interval Curvature) Enclose(Interval times)
    {
        if (!HasTime)
        {
            return (At(), 0);
        }

        series ??= new Series[tape!.Code.Length];
        for (var i = 0; i < series.Length; i++)
        {
            var step = tape!.Code[i];
            series[i] = i < used.Length ? Series.Constant(point.Values[used[i]])
                : i == used.Length ? Series.Index(times)
                : step.Operation == Operation.Constant ? Series.Constant(step.Number)
                : Series.Apply(step.Operation, series[step.Left], series[step.Right], step.Number);
        }

        return (series[tape!.Outputs[0]][0], 2 * series[tape.Outputs[0]][2]);
    }
}
