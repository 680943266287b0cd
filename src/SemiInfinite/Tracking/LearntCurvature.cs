using Sqp;

namespace SemiInfinite.Tracking;

/// <summary>
/// Learns the Hessians that a model does not give, one for each function, so that each can follow its own multiplier. They may be
/// indefinite, so the update is the symmetric one of rank one. A learnt matrix is never changed, so rows may share it.
/// </summary>
internal static class LearntCurvature
{
    /// <summary>An update is skipped unless |rᵀs| > this · |r| |s|, for the scaled step s and the secant's residual r.</summary>
    private const double UpdateAngle = 1e-3;

    /// <summary>Hands what was learnt on to the next iterate's rows, and adds what their gradients now show.</summary>
    public static void Carry(Linearization before, Linearization after, ReadOnlySpan<double> scales)
    {
        Span<double> step = stackalloc double[scales.Length];
        Vectors.Subtract(after.X, before.X, step);
        if (!after.Objective.HasHessian)
        {
            after.LearntObjective = Update(before.LearntObjective, step, before.Objective.Gradient, after.Objective.Gradient, scales);
        }

        foreach (var row in before.Rows)
        {
            if (row.Successor is { HasHessian: false } heir)
            {
                row.Learnt = heir.Learnt = Update(row.Learnt, step, row.Gradient, heir.Gradient, scales);
                before.HasLearnt |= row.Learnt is not null;
            }
        }

        foreach (var row in before.HasLearnt ? after.Rows : [])
        {
            row.Learnt ??= row.HasHessian ? null : before.LearntNear(row.Site);
        }

        after.HasLearnt = before.HasLearnt;
    }

    private static double[]? Update(
        double[]? known, ReadOnlySpan<double> step, double[] oldGradient, double[] gradient, ReadOnlySpan<double> scales)
    {
        var n = step.Length;
        Span<double> residual = stackalloc double[n];
        Vectors.Subtract(gradient, oldGradient, residual);
        var (stepSquare, residualSquare) = (0.0, 0.0);
        for (var i = 0; i < n; i++)
        {
            residual[i] -= known is null ? 0 : Dense.Dot(known.AsSpan(i * n, n), step);
            stepSquare += step[i] / scales[i] * (step[i] / scales[i]);
            residualSquare += residual[i] * scales[i] * (residual[i] * scales[i]);
        }

        var alignment = Dense.Dot(residual, step);
        if (!(Math.Abs(alignment) > UpdateAngle * Math.Sqrt(stepSquare * residualSquare)))
        {
            return known;
        }

        double[] updated = known is null ? new double[n * n] : [.. known];
        Vectors.AddOuterProduct(updated, 1 / alignment, residual);
        return updated;
    }
}
