using Sqp;

namespace SemiInfinite.Tracking;

/// <summary>
/// The Hessian of the Lagrangian (5.21), with each sliding peak's full φ_xx - φ_xu φ_ux / φ_uu. The sum over the parts that have no
/// Hessian is learnt from their gradients by symmetric rank-one updates, since it may be indefinite.
/// </summary>
internal sealed class LagrangianHessian(int size)
{
    /// <summary>An update is skipped unless |rᵀs| ≥ this · |r| |s|, for the scaled step s and the secant's residual r.</summary>
    private const double UpdateAngle = 1e-4;

    private readonly double[] learnt = new double[size * size];
    private readonly double[] step = new double[size], residual = new double[size];

    /// <summary>Row-major, in the model's units.</summary>
    public double[] Matrix { get; } = new double[size * size];

    /// <summary>Whether the last assembly needed the learnt part.</summary>
    public bool IsPartlyLearnt { get; private set; }

    public void Forget() => Array.Clear(learnt);

    /// <summary>Sums the objective's and the rows' Hessians by their weights. The model must be at the linearization's point.</summary>
    public void Assemble(Linearization local, double objectiveWeight)
    {
        Array.Clear(Matrix);
        IsPartlyLearnt = objectiveWeight != 0 && !local.Objective.HasHessian;
        if (local.Objective.HasHessian)
        {
            Dense.AddScaled(Matrix, objectiveWeight, local.Objective.Hessian);
        }

        foreach (var row in local.Rows)
        {
            if (row.Weight != 0)
            {
                Add(local, row.Kind == RowKind.Branch ? row.Summit! : row, row.Weight);
            }
        }

        if (IsPartlyLearnt)
        {
            Dense.AddScaled(Matrix, 1, learnt);
        }
    }

    /// <summary>Learns from the change of gradients between an iterate and the next, which was built from it.</summary>
    public void Learn(Linearization before, Linearization after, double objectiveWeight, ReadOnlySpan<double> scales)
    {
        var isMissing = !after.Objective.HasHessian;
        Vectors.Subtract(after.Objective.Gradient, before.Objective.Gradient, residual);
        Dense.Scale(residual, isMissing ? objectiveWeight : 0);
        foreach (var row in before.Rows)
        {
            if (row.Multiplier != 0 && row.Successor is { HasHessian: false } heir)
            {
                isMissing = true;
                Dense.AddScaled(residual, row.Multiplier, heir.Gradient);
                Dense.AddScaled(residual, -row.Multiplier, row.Gradient);
            }
        }

        if (isMissing)
        {
            Vectors.Subtract(after.X, before.X, step);
            Update(scales);
        }
    }

    private void Add(Linearization local, Row row, double weight)
    {
        local.Differentiate(row, 2);
        IsPartlyLearnt |= !row.HasHessian;
        if (!row.Hessian.IsEmpty)
        {
            Dense.AddScaled(Matrix, weight, row.Hessian);
        }

        // A multiplier on a peak's flank will reach the peak as the steps shrink, so it bends the model as the peak does.
        if (row.HasHessian && row.Summit is { Site.Slides: true } summit)
        {
            local.Differentiate(summit, 2);
            if (summit.Stiffness > 0)
            {
                AddOuterProduct(Matrix, weight * summit.Stiffness, summit.Drift);
            }
        }
    }

    private void Update(ReadOnlySpan<double> scales)
    {
        var (stepSquare, residualSquare) = (0.0, 0.0);
        for (var i = 0; i < size; i++)
        {
            residual[i] -= Dense.Dot(learnt.AsSpan(i * size, size), step);
            stepSquare += step[i] / scales[i] * (step[i] / scales[i]);
            residualSquare += residual[i] * scales[i] * (residual[i] * scales[i]);
        }

        var alignment = Dense.Dot(residual, step);
        if (Math.Abs(alignment) > UpdateAngle * Math.Sqrt(stepSquare * residualSquare))
        {
            AddOuterProduct(learnt, 1 / alignment, residual);
        }
    }

    private void AddOuterProduct(Span<double> matrix, double factor, ReadOnlySpan<double> vector)
    {
        for (var i = 0; i < size; i++)
        {
            Dense.AddScaled(matrix.Slice(i * size, size), factor * vector[i], vector);
        }
    }
}
