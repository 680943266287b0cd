using System.Collections.Immutable;

namespace Sqp.Problems;

/// <summary>What a constraint c(x) asks, and whether it is known to be linear.</summary>
internal readonly record struct RowKind(bool IsEquality = false, bool IsLinear = false);

/// <summary>
/// What the finite methods solve: minimise function 0 over the bounds, where functions 1 to m are each at most 0, or equal to 0.
/// One run owns it, so it may hold a workspace. Derivatives are asked for only at the point last evaluated.
/// </summary>
internal abstract class SmoothProblem(ImmutableArray<Variable> variables, RowKind[] rows)
{
    /// <summary>The starts and the bounds.</summary>
    public ImmutableArray<Variable> Variables => variables;

    public RowKind[] Rows => rows;

    /// <summary>Whether <see cref="AddHessian"/> works; if not, the run uses damped BFGS.</summary>
    public virtual bool HasHessian => false;

    /// <summary>-1 where function 0 is the negative of the objective that results should show.</summary>
    public virtual double ObjectiveSign => 1;

    /// <summary>A floor on a variable's unit, where more is known of its size than its start shows.</summary>
    public virtual double LeastUnit(int variable) => 0;

    /// <summary>Whether <see cref="Differentiate"/> gives this function's gradient; if not, finite differences do.</summary>
    public virtual bool HasGradient(int function) => true;

    /// <summary>Writes the m + 1 values. False, or a value that is not finite, means "undefined here", and shortens the step.</summary>
    public abstract bool Evaluate(ReadOnlySpan<double> x, Span<double> values);

    /// <summary>Writes the m + 1 gradients as rows of a zeroed matrix. An entry that is not finite rejects the point.</summary>
    public abstract void Differentiate(ReadOnlySpan<double> x, Span<double> gradients);

    /// <summary>Adds the Hessian of the m + 1 functions' weighted sum to a zeroed matrix, both triangles. Most weights are 0.</summary>
    public virtual void AddHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> hessian) =>
        throw new NotSupportedException();
}
