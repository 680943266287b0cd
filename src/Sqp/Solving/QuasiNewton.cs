namespace Sqp.Solving;

/// <summary>A positive definite model of the Lagrangian's Hessian, by BFGS updates with the damping of Powell (1978).</summary>
internal sealed class QuasiNewton(int n)
{
    /// <summary>The update is damped so that sᵀy ≥ this · sᵀBs.</summary>
    private const double LeastCurvature = 0.2;

    /// <summary>What remains of a measured gradient change after each further step.</summary>
    private const double Fading = 0.25;

    private readonly double[] product = new double[n];
    private bool isFresh;

    public double[] Matrix { get; } = new double[n * n];

    /// <summary>How fast each entry of the gradient was lately seen to change. Unlike the matrix, it holds no guess.</summary>
    public double[] Sensitivity { get; } = new double[n];

    public void Reset()
    {
        Array.Clear(Matrix);
        Dense.AddToDiagonal(Matrix, n, 1);
        isFresh = true;
    }

    /// <summary>Follows a change of units: each variable's grew by its factor, and the objective's by <paramref name="objective"/>.</summary>
    public void Rescale(ReadOnlySpan<double> factors, double objective)
    {
        for (var i = 0; i < n; i++)
        {
            Sensitivity[i] *= factors[i] / objective;
            for (var j = 0; j < n; j++)
            {
                Matrix[i * n + j] *= factors[i] * factors[j] / objective;
            }
        }
    }

    /// <summary>Learns from a step, which moved the variables by this share of their sizes, and the gradient change that it made.</summary>
    public void Update(ReadOnlySpan<double> step, double relativeStep, Span<double> change)
    {
        for (var j = 0; j < n; j++)
        {
            // Over a long step the change says little about the curvature at its end.
            Sensitivity[j] = relativeStep > 0.5 ? 0 : Math.Max(Fading * Sensitivity[j], Math.Abs(change[j]) / relativeStep);
        }

        var measured = Dense.Dot(step, change);
        if (isFresh && measured > 0)
        {
            Array.Clear(Matrix);
            Dense.AddToDiagonal(Matrix, n, measured / Dense.Dot(step, step));
        }

        isFresh = false;
        Dense.Multiply(Matrix, step, product);
        var modelled = Dense.Dot(step, product);
        if (measured < LeastCurvature * modelled)
        {
            var share = (1 - LeastCurvature) * modelled / (modelled - measured);
            Dense.Scale(change, share);
            Dense.AddScaled(change, 1 - share, product);
            measured = LeastCurvature * modelled;
        }

        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
            {
                Matrix[i * n + j] += change[i] * change[j] / measured - product[i] * product[j] / modelled;
            }
        }

        if (!(modelled > 0) || !double.IsFinite(Dense.MaxNorm(Matrix)))
        {
            Reset();
        }
    }
}
