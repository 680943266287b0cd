namespace Sqp.Problems;

/// <summary>The only caller of a problem's functions: it keeps to the budget and the bounds, and supplies missing gradients.</summary>
internal sealed class Evaluator(SmoothProblem problem, Budget budget)
{
    /// <summary>
    /// The step of a second-order difference, relative to the variable's size: about the cube root of the rounding unit.
    /// </summary>
    public const double DifferenceStep = 4e-6;

    private readonly int n = problem.Variables.Length;
    private readonly double[] last = new double[problem.Variables.Length], shifted = new double[problem.Variables.Length];
    private readonly double[] near = new double[problem.Rows.Length + 1], far = new double[problem.Rows.Length + 1];
    private readonly double[] slopes = new double[problem.Rows.Length + 1];

    public bool UsesDifferences { get; } = Enumerable.Range(0, problem.Rows.Length + 1).Any(function => !problem.HasGradient(function));

    public bool TryEvaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        if (!double.IsFinite(Dense.MaxNorm(x)) || !budget.TrySpend())
        {
            return false;
        }

        x.CopyTo(last);
        return problem.Evaluate(x, values) && double.IsFinite(Dense.MaxNorm(values));
    }

    /// <summary>All gradients at a point evaluated before. <paramref name="sizes"/> are the variables' typical sizes.</summary>
    public bool TryDifferentiate(ReadOnlySpan<double> x, ReadOnlySpan<double> values, ReadOnlySpan<double> sizes, Span<double> gradients)
    {
        budget.GradientEvaluations++;
        Revisit(x);
        gradients.Clear();
        problem.Differentiate(x, gradients);
        for (var j = 0; UsesDifferences && j < n; j++)
        {
            if (!TryDifference(x, values, j, DifferenceStep * sizes[j], slopes))
            {
                return false;
            }

            for (var i = 0; i < slopes.Length; i++)
            {
                gradients[i * n + j] = problem.HasGradient(i) ? gradients[i * n + j] : slopes[i];
            }
        }

        return double.IsFinite(Dense.MaxNorm(gradients));
    }

    /// <summary>The weighted Hessian at a point evaluated before. An infinite entry, as of x^1.5 at 0, is left out.</summary>
    public void Hessian(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        Revisit(x);
        hessian.Clear();
        problem.AddHessian(x, weights, hessian);
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var mean = (hessian[i * n + j] + hessian[j * n + i]) / 2;
                hessian[i * n + j] = hessian[j * n + i] = double.IsFinite(mean) ? mean : 0;
            }
        }
    }

    /// <summary>Every function's slope in variable j from a parabola: central, or one-sided at a bound or at the domain's edge.</summary>
    public bool TryDifference(ReadOnlySpan<double> x, ReadOnlySpan<double> values, int j, double step, Span<double> result)
    {
        step = Math.Min(step, (problem.Variables[j].Max - problem.Variables[j].Min) / 4);
        if (x[j] + step == x[j])
        {
            result.Clear();
            return true;
        }

        var (a, b) = (Shift(x, j, step, near), Shift(x, j, -step, far));
        if (double.IsNaN(a) != double.IsNaN(b))
        {
            (a, b) = double.IsNaN(a) ? (Shift(x, j, -2 * step, near), b) : (a, Shift(x, j, 2 * step, far));
        }

        for (var i = 0; i < result.Length; i++)
        {
            result[i] = ((near[i] - values[i]) / a * b - (far[i] - values[i]) / b * a) / (b - a);

            // A slope that rounding alone could make is none; left in, it would pass for a variable of enormous scale.
            result[i] = Math.Abs(result[i] * step) <= 1e-15 * Math.Abs(values[i]) ? 0 : result[i];
        }

        return !double.IsNaN(a + b);
    }

    /// <summary>Evaluates at a shifted point, and returns the shift as rounded; NaN outside the bounds or the domain.</summary>
    private double Shift(ReadOnlySpan<double> x, int j, double step, Span<double> values)
    {
        x.CopyTo(shifted);
        shifted[j] += step;
        var isInside = shifted[j] >= problem.Variables[j].Min && shifted[j] <= problem.Variables[j].Max;
        return isInside && TryEvaluate(shifted, values) ? shifted[j] - x[j] : double.NaN;
    }

    /// <summary>Forgets which point the problem last saw, after another evaluator has used it.</summary>
    public void Forget() => last[0] = double.NaN;

    private void Revisit(ReadOnlySpan<double> x)
    {
        if (!x.SequenceEqual(last))
        {
            x.CopyTo(last);
            problem.Evaluate(x, near);
        }
    }
}
