using SemiInfinite.Model;
using Sqp;
using Sqp.Expressions;

namespace SemiInfinite.Formulas;

/// <summary>An expression compiled over just the variables that it uses, and then its index if it has one.</summary>
internal sealed class BoundFormula : PointFunction
{
    private readonly ProblemModel model;
    private readonly TapeEvaluator evaluator;
    private readonly int[] used;
    private readonly double[] inputs, gradient;
    private double[] hessian = [];

    public BoundFormula(ProblemModel model, Expression expression, Variable? index = null)
    {
        Variable[] variables = [.. expression.Variables().Where(variable => !ReferenceEquals(variable, index))];
        (this.model, used) = (model, Array.ConvertAll(variables, model.PositionOf));
        Tape = new([expression], index is null ? variables : [.. variables, index]);
        (evaluator, inputs, gradient) = (new(Tape), new double[Tape.InputCount], new double[Tape.InputCount]);
    }

    public Tape Tape { get; }

    /// <summary>The tape's inputs at the model's current point; the index's is arbitrary.</summary>
    public Span<double> Inputs()
    {
        for (var i = 0; i < used.Length; i++)
        {
            inputs[i] = model.X[used[i]];
        }

        return inputs;
    }

    public override double Value(double place = 0)
    {
        Inputs()[used.Length..].Fill(place);
        evaluator.Evaluate(inputs);
        return evaluator[0];
    }

    public override void Differentiate(bool secondOrder, Jet jet, double place = 0)
    {
        jet.Value = Value(place);
        evaluator.Gradient(0, gradient);
        Scatter(gradient, jet.Gradient);
        if (!secondOrder)
        {
            return;
        }

        var width = inputs.Length;
        Dense.Reserve(ref hessian, width * width);
        Array.Clear(hessian);
        evaluator.AddHessian(0, 1, hessian, width);
        for (var i = 0; i < used.Length; i++)
        {
            Scatter(hessian.AsSpan(i * width), jet.Hessian.AsSpan(used[i] * jet.Size));
        }

        jet.HasHessian = true;
        if (width > used.Length)
        {
            Scatter(hessian.AsSpan(used.Length * width), jet.Mixed);
            (jet.Slope, jet.Curvature) = (gradient[^1], hessian[width * width - 1]);
        }
    }

    private void Scatter(ReadOnlySpan<double> compact, Span<double> full)
    {
        for (var i = 0; i < used.Length; i++)
        {
            full[used[i]] = compact[i];
        }
    }
}
