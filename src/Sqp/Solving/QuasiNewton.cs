namespace Sqp.Solving;

/// <summary>A positive definite model of the Lagrangian's Hessian, by BFGS updates with the damping of Powell (1978).</summary>
internal sealed class QuasiNewton(ScaledProblem problem) : CurvatureModel
{
    /// <summary>The update is damped so that sᵀy ≥ this · sᵀBs.</summary>
    private const double LeastCurvature = 0.2;

    /// <summary>What remains of a measured sensitivity after each further step.</summary>
    private const double Fading = 0.25;

    /// <summary>A step longer than this share of a variable's size says little about the curvature at its end.</summary>
    private const double LongStep = 0.5;

    private readonly int n = problem.N;
    private readonly double[] matrix = new double[problem.N * problem.N];
    private readonly double[] sensitivity = new double[problem.N], product = new double[problem.N];
    private bool isFresh;

    public override ReadOnlySpan<double> Hessian => matrix;

    public override ReadOnlySpan<double> Sensitivity => sensitivity;

    public override void Reset()
    {
        Array.Clear(sensitivity);
        SetToIdentity(1);
        isFresh = true;
    }

    public override void NoteUnits(ReadOnlySpan<double> factors, double objectiveFactor)
    {
        for (var i = 0; i < n; i++)
        {
            sensitivity[i] *= factors[i] / objectiveFactor;
            for (var j = 0; j < n; j++)
            {
                matrix[i * n + j] *= factors[i] * factors[j] / objectiveFactor;
            }
        }
    }

    public override void NoteStep(ReadOnlySpan<double> step, ReadOnlySpan<double> objectiveChange, Span<double> lagrangianChange)
    {
        var share = 0.0;
        for (var j = 0; j < n; j++)
        {
            share = Math.Max(share, Math.Abs(step[j]) / problem.Sizes[j]);
        }

        // Downward curvature is no sign of a minimum near by: it is what the approach to a pole looks like.
        var isTelling = share <= LongStep && Dense.Dot(step, objectiveChange) >= 0;
        for (var j = 0; j < n; j++)
        {
            sensitivity[j] = !isTelling ? 0 : Math.Max(Fading * sensitivity[j], Math.Abs(objectiveChange[j]) / share);
        }

        Update(step, lagrangianChange);
    }

    private void Update(ReadOnlySpan<double> step, Span<double> change)
    {
        var measured = Dense.Dot(step, change);
        if (isFresh && measured > 0)
        {
            SetToIdentity(measured / Dense.Dot(step, step));
        }

        isFresh = false;
        Dense.Multiply(matrix, step, product);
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
                matrix[i * n + j] += change[i] * change[j] / measured - product[i] * product[j] / modelled;
            }
        }

        if (!(modelled > 0) || !double.IsFinite(Dense.MaxNorm(matrix)))
        {
            Reset();
        }
    }

    private void SetToIdentity(double factor)
    {
        Array.Clear(matrix);
        Dense.AddToDiagonal(matrix, n, factor);
    }
}
