using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>
/// The second-order part of a <see cref="ScaledProblem"/>. It is told of each change, and ignores those it does not need.
/// </summary>
internal abstract class CurvatureModel
{
    /// <summary>The Lagrangian's Hessian, or a model of it.</summary>
    public abstract ReadOnlySpan<double> Hessian { get; }

    /// <summary>
    /// About how much each entry of the objective's gradient changes if the variables move by their sizes. It holds no guess.
    /// </summary>
    public abstract ReadOnlySpan<double> Sensitivity { get; }

    /// <summary>Drops what earlier steps have taught.</summary>
    public abstract void Reset();

    /// <summary>A step was taken, which changed the gradients of the objective and of the Lagrangian by these amounts.</summary>
    public abstract void NoteStep(ReadOnlySpan<double> step, ReadOnlySpan<double> objectiveChange, Span<double> lagrangianChange);

    /// <summary>Each variable's unit grew by its factor, and the objective's by <paramref name="objectiveFactor"/>.</summary>
    public abstract void NoteUnits(ReadOnlySpan<double> factors, double objectiveFactor);

    public virtual void NoteMultipliers()
    {
    }
}

/// <summary>The problem's own second derivatives, formed when first asked for.</summary>
internal sealed class ExactCurvature(ScaledProblem problem, Evaluator evaluator) : CurvatureModel
{
    private readonly int n = problem.N;
    private readonly double[] hessian = new double[problem.N * problem.N], objectiveHessian = new double[problem.N * problem.N];
    private readonly double[] sensitivity = new double[problem.N], weights = new double[problem.M + 1];
    private bool hasHessian, hasSensitivity;

    public override ReadOnlySpan<double> Hessian
    {
        get
        {
            if (!hasHessian)
            {
                Form(problem.Multipliers, hessian);
                hasHessian = true;
            }

            return hessian;
        }
    }

    public override ReadOnlySpan<double> Sensitivity
    {
        get
        {
            if (!hasSensitivity)
            {
                Form([], objectiveHessian);
                for (var j = 0; j < n; j++)
                {
                    sensitivity[j] = Dense.AbsoluteDot(objectiveHessian.AsSpan(j * n, n), problem.Sizes);
                }

                hasSensitivity = true;
            }

            return sensitivity;
        }
    }

    public override void Reset() => hasHessian = hasSensitivity = false;

    public override void NoteStep(ReadOnlySpan<double> step, ReadOnlySpan<double> objectiveChange, Span<double> lagrangianChange) =>
        Reset();

    public override void NoteUnits(ReadOnlySpan<double> factors, double objectiveFactor) => Reset();

    public override void NoteMultipliers() => hasHessian = false;

    private void Form(ReadOnlySpan<double> multipliers, double[] matrix)
    {
        var (functions, variables) = (problem.Scaling.Functions, problem.Scaling.Variables);
        for (var i = 0; i < weights.Length; i++)
        {
            weights[i] = (i == 0 ? 1 : multipliers.IsEmpty ? 0 : multipliers[i - 1]) / functions[i];
        }

        evaluator.Hessian(problem.Current.X, weights, matrix);
        for (var k = 0; k < matrix.Length; k++)
        {
            matrix[k] *= variables[k / n] * variables[k % n];
        }
    }
}
