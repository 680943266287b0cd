using Sqp.Expressions;

namespace Sqp.Problems;

/// <summary>An objective or constraint as the user gave it: a formula, unless there is a delegate.</summary>
internal sealed record Function(
    Expression Formula, ScalarFunction? Value = null, GradientFunction? Gradient = null, bool IsEquality = false);

/// <summary>Evaluates a <see cref="NonlinearProblem"/>: its formulas on one tape, and its delegates one by one.</summary>
internal sealed class DeclaredProblem : SmoothProblem
{
    private readonly Function[] functions;
    private readonly TapeEvaluator formulas;
    private readonly double[] signedWeights;

    public DeclaredProblem(NonlinearProblem problem)
        : base(problem.Variables, new RowKind[problem.Constraints.Count])
    {
        functions = [problem.Objective, .. problem.Constraints];
        var tape = new Tape(Array.ConvertAll(functions, function => function.Formula), Variables);
        var isLinear = LinearSlots(tape);
        for (var i = 1; i < functions.Length; i++)
        {
            Rows[i - 1] = new(functions[i].IsEquality, functions[i].Value is null && isLinear[tape.Outputs[i]]);
        }

        formulas = new(tape);
        signedWeights = new double[functions.Length];
        HasHessian = Array.TrueForAll(functions, function => function.Value is null);
        ObjectiveSign = problem.IsMaximized ? -1 : 1;
    }

    public override bool HasHessian { get; }

    public override double ObjectiveSign { get; }

    public override bool HasGradient(int function) => functions[function] is { Value: null } or { Gradient: not null };

    public override bool Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        formulas.Evaluate(x);
        try
        {
            for (var i = 0; i < functions.Length; i++)
            {
                values[i] = functions[i].Value?.Invoke(x) ?? formulas[i];
            }
        }
        catch (ArithmeticException)
        {
            return false;
        }

        values[0] *= ObjectiveSign;
        return true;
    }

    public override void Differentiate(ReadOnlySpan<double> x, Span<double> gradients)
    {
        formulas.Jacobian(gradients);
        try
        {
            for (var i = 0; i < functions.Length; i++)
            {
                functions[i].Gradient?.Invoke(x, gradients.Slice(i * x.Length, x.Length));
            }
        }
        catch (ArithmeticException)
        {
            gradients.Fill(double.NaN);
        }

        Dense.Scale(gradients[..x.Length], ObjectiveSign);
    }

    public override void AddHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        weights.CopyTo(signedWeights);
        signedWeights[0] *= ObjectiveSign;
        formulas.AddHessian(signedWeights, hessian);
    }

    private static bool[] LinearSlots(Tape tape)
    {
        var isLinear = new bool[tape.Code.Length];
        for (var i = 0; i < isLinear.Length; i++)
        {
            var (operation, left, right, _) = tape.Code[i];
            isLinear[i] = operation switch
            {
                Operation.Constant or Operation.Variable => true,
                Operation.Add or Operation.Subtract or Operation.Negate => isLinear[left] && isLinear[right],
                Operation.Multiply => (IsConstant(left) && isLinear[right]) || (isLinear[left] && IsConstant(right)),
                Operation.Divide => isLinear[left] && IsConstant(right),
                _ => false,
            };
        }

        return isLinear;

        bool IsConstant(int slot) => tape.Code[slot].Operation == Operation.Constant;
    }
}
