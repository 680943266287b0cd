using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>How sharply each constraint bends at the current point: by its Hessian, or else by a recent change of its gradient.</summary>
internal sealed class ConstraintBends(ScaledProblem problem, Evaluator evaluator)
{
    /// <summary>A step shorter than this share of the variables' sizes changes a gradient by little more than its rounding.</summary>
    private const double ShortestSecant = 1e-13;

    /// <summary>A step crosses a constraint when it changes it by this share of the most it could. One along it shows too little.</summary>
    private const double Across = 0.1;

    private readonly int n = problem.N;

    // These are in the problem's own units, which outlast a rescaling.
    private readonly (double[] Step, double[] Change)[] secants = new (double[], double[])[problem.Source.HasHessian ? 0 : problem.M];
    private readonly double[] gradients = new double[problem.Source.HasHessian ? 0 : problem.M * problem.N];
    private double[]? lastX, weights, hessian;

    /// <summary>Keeps, for each constraint with no Hessian, the latest step across it and what that did to its gradient.</summary>
    public void NotePoint()
    {
        if (secants.Length == 0)
        {
            return;
        }

        double[] step = [.. problem.Current.X];
        Dense.AddScaled(step, -1, lastX ?? step);
        var length = Length(step);
        if (lastX is not null && length < ShortestSecant)
        {
            return;
        }

        for (var i = 0; i < problem.M; i++)
        {
            var (rise, steepest) = (0.0, 0.0);
            for (var j = 0; j < n; j++)
            {
                (rise, steepest) = (rise + Slope(i, j) * step[j], Math.Max(steepest, Math.Abs(Slope(i, j)) * Size(j)));
            }

            var isKept = length > 0 && (secants[i].Step is null || Math.Abs(rise) >= Across * steepest * length);
            secants[i] = isKept ? (step, secants[i].Change ?? new double[n]) : secants[i];
            for (var j = 0; j < n; j++)
            {
                if (isKept)
                {
                    var error = problem.GradientNoise * Math.Abs(Slope(i, j));
                    secants[i].Change[j] = Math.Max(0, Math.Abs(Slope(i, j) - gradients[i * n + j]) - error);
                }

                gradients[i * n + j] = Slope(i, j);
            }
        }

        lastX = [.. problem.Current.X];
    }

    /// <summary>Writes Σₖ |λ ∂²c/∂xⱼ∂xₖ| sizeⱼ sizeₖ of a scaled constraint, or an estimate of it; 0 where nothing is known.</summary>
    public void Write(int constraint, double multiplier, Span<double> bends)
    {
        var weight = Math.Abs(multiplier) / problem.Scaling.Functions[constraint + 1];
        bends.Clear();
        if (problem.Source.HasHessian)
        {
            (weights ??= new double[problem.M + 1])[constraint + 1] = weight;
            evaluator.Hessian(problem.Current.X, weights, hessian ??= new double[n * n]);
            weights[constraint + 1] = 0;
            for (var k = 0; k < hessian.Length; k++)
            {
                bends[k / n] += hessian[k] == 0 ? 0 : Math.Abs(hessian[k]) * Size(k / n) * Size(k % n);
            }
        }
        else if (secants[constraint] is ({ } step, var change))
        {
            weight /= Length(step);
            for (var j = 0; j < n; j++)
            {
                bends[j] = weight * change[j] * Size(j);
            }
        }
    }

    private double Size(int j) => problem.Scaling.Variables[j] * problem.Sizes[j];

    private double Slope(int i, int j) => problem.Row(i)[j] * problem.Scaling.Functions[i + 1] / problem.Scaling.Variables[j];

    private double Length(double[] step) => step.Select((entry, j) => Math.Abs(entry) / Size(j)).Max();
}
