using Sqp;

namespace ControlDesign.Tuning;

/// <summary>A function's value, which is infinite outside its domain.</summary>
/// <param name="x">The point.</param>
/// <param name="ceiling">Above this, any higher value will do, and the gradient is not needed.</param>
/// <param name="gradient">Receives the gradient.</param>
/// <param name="isHasty">Whether it may leave out the pieces of a maximum that it has not yet seen.</param>
internal delegate double Landscape(double[] x, double ceiling, double[] gradient, bool isHasty);

/// <summary>
/// BFGS with a weak Wolfe line search, which also converges to the kinks of a maximum (Lewis and Overton, 2013). It learns the surface on
/// which peaks or singular values meet as directions of huge curvature, and keeps that from one call to the next. Runs of hasty steps are
/// checked at their end, and taken back if a new piece undoes them.
/// </summary>
/// <param name="start">The first point.</param>
/// <param name="mostHasty">The longest such run.</param>
internal sealed class NonsmoothBfgs(double[] start, int mostHasty)
{
    private const double Armijo = 1e-4, Wolfe = 0.7, FirstStep = 0.2;
    private const int MostTrials = 30, MostDoublings = 10;

    private readonly int size = start.Length;
    private double[] gradient = new double[start.Length];
    private double[]? inverseHessian;
    private int run = 1;

    public double[] X { get; private set; } = start;

    public double Value { get; private set; } = double.PositiveInfinity;

    /// <summary>Steps until several in a row gain less than a tolerance together, or until told to stop after a run that stands.</summary>
    public void Descend(Landscape landscape, double tolerance, int mostSteps, Func<bool> goesOn)
    {
        Value = landscape(X, double.MaxValue, gradient, isHasty: false);
        var (values, window, atReset) = (new List<double> { Value }, 8 + Math.Min(size, 24), double.PositiveInfinity);
        while (values.Count <= mostSteps && double.IsFinite(Value))
        {
            var (before, taken, isHasty) = ((X, Value, gradient), 0, run > 1);
            while (taken < run && Step(landscape, isHasty))
            {
                taken++;
            }

            if (taken == 0)
            {
                if (inverseHessian is null || !(Value < atReset - tolerance))
                {
                    return;
                }

                (inverseHessian, atReset) = (null, Value);
                continue;
            }

            var seemed = Value;
            Value = isHasty ? landscape(X, before.Value, gradient, isHasty: false) : Value;
            run = Value > seemed + 0.1 * (before.Value - seemed) ? Math.Max(1, run / 2) : Math.Min(run + 1, mostHasty);
            if (!(Value <= before.Value))
            {
                ((X, Value, gradient), run) = (before, 1);
                continue;
            }

            values.AddRange(Enumerable.Repeat(Value, taken));
            if (!goesOn() || (values.Count > window && values[^(window + 1)] - Value < tolerance))
            {
                return;
            }
        }
    }

    private bool Step(Landscape landscape, bool isHasty)
    {
        var direction = Direction();
        var slope = Dense.Dot(direction, gradient);
        var (low, high, length) = (0.0, double.PositiveInfinity, 1.0);
        var (best, bestValue, bestGradient) = (X, Value, gradient);
        for (var trial = 0; trial < MostTrials && -length * slope > 1e-13 && length <= 1 << MostDoublings; trial++)
        {
            var (x, there, ceiling) = ((double[])X.Clone(), new double[size], Value + Armijo * length * slope);
            Dense.AddScaled(x, length, direction);
            var value = landscape(x, ceiling, there, isHasty);
            if (value <= ceiling && double.IsFinite(Dense.Dot(there, there)))
            {
                (best, bestValue, bestGradient, low) = (x, value, there, length);
                if (Dense.Dot(there, direction) >= Wolfe * slope)
                {
                    break;
                }
            }
            else
            {
                high = length;
            }

            length = double.IsInfinity(high) ? 2 * length : low > 0 ? (low + high) / 2 : high / (trial < 2 ? 2 : 4);
        }

        if (low == 0)
        {
            return false;
        }

        var change = (double[])bestGradient.Clone();
        Dense.AddScaled(change, -1, gradient);
        Dense.Scale(direction, low);
        Learn(direction, change);
        (X, Value, gradient) = (best, bestValue, bestGradient);
        return true;
    }

    private double[] Direction()
    {
        var direction = new double[size];
        if (inverseHessian is null)
        {
            Dense.AddScaled(direction, -FirstStep * Math.Max(1, Dense.MaxNorm(X)) / Math.Max(Dense.Norm(gradient), 1e-300), gradient);
            return direction;
        }

        Dense.Multiply(inverseHessian, gradient, direction);
        Dense.Scale(direction, -1);
        return direction;
    }

    private void Learn(double[] step, double[] change)
    {
        var curvature = Dense.Dot(step, change);
        if (!(curvature > 0))
        {
            return;
        }

        if (inverseHessian is null)
        {
            inverseHessian = new double[size * size];
            for (var i = 0; i < size; i++)
            {
                // BFGS soon corrects a step that is too long, and one that is too short only slowly.
                inverseHessian[i * (size + 1)] = 1 + X[i] * X[i];
            }
        }

        var image = new double[size];
        Dense.Multiply(inverseHessian, change, image);
        var weight = (1 + Dense.Dot(change, image) / curvature) / curvature;
        for (var i = 0; i < size; i++)
        {
            var row = inverseHessian.AsSpan(i * size, size);
            Dense.AddScaled(row, weight * step[i] - image[i] / curvature, step);
            Dense.AddScaled(row, -step[i] / curvature, image);
        }
    }
}
