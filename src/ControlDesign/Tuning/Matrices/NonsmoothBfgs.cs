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
    private readonly double[] gradient = new double[start.Length], earlier = new double[start.Length], there = new double[start.Length];
    private readonly double[] direction = new double[start.Length], change = new double[start.Length], image = new double[start.Length];
    private readonly double[] trial = new double[start.Length], best = new double[start.Length], origin = new double[start.Length];
    private readonly List<double> values = [];
    private double[]? inverseHessian;
    private int run = 1;

    /// <summary>The current point, which each step overwrites.</summary>
    public double[] X { get; } = [.. start];

    public double Value { get; private set; } = double.PositiveInfinity;

    /// <summary>Steps until several in a row gain less than a tolerance together, or until told to stop after a run that stands.</summary>
    public void Descend(Landscape landscape, double tolerance, int mostSteps, Func<bool> goesOn)
    {
        Value = landscape(X, double.MaxValue, gradient, isHasty: false);
        var (window, atReset) = (8 + Math.Min(size, 24), double.PositiveInfinity);
        values.Clear();
        values.Add(Value);
        while (values.Count <= mostSteps && double.IsFinite(Value))
        {
            var (before, taken, isHasty) = (Value, 0, run > 1);
            X.CopyTo(origin, 0);
            gradient.CopyTo(earlier, 0);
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
            Value = isHasty ? landscape(X, before, gradient, isHasty: false) : Value;
            run = Value > seemed + 0.1 * (before - seemed) ? Math.Max(1, run / 2) : Math.Min(run + 1, mostHasty);
            if (!(Value <= before))
            {
                (Value, run) = (before, 1);
                origin.CopyTo(X, 0);
                earlier.CopyTo(gradient, 0);
                continue;
            }

            for (; taken > 0; taken--)
            {
                values.Add(Value);
            }

            if (!goesOn() || (values.Count > window && values[^(window + 1)] - Value < tolerance))
            {
                return;
            }
        }
    }

    private bool Step(Landscape landscape, bool isHasty)
    {
        Aim();
        var slope = Dense.Dot(direction, gradient);
        var (low, high, length) = (0.0, double.PositiveInfinity, 1.0);
        var bestValue = Value;
        gradient.CopyTo(change, 0);
        for (var count = 0; count < MostTrials && -length * slope > 1e-13 && length <= 1 << MostDoublings; count++)
        {
            var ceiling = Value + Armijo * length * slope;
            X.CopyTo(trial, 0);
            Dense.AddScaled(trial, length, direction);
            var value = landscape(trial, ceiling, there, isHasty);
            if (value <= ceiling && double.IsFinite(Dense.Dot(there, there)))
            {
                (bestValue, low) = (value, length);
                trial.CopyTo(best, 0);
                there.CopyTo(gradient, 0);
                if (Dense.Dot(there, direction) >= Wolfe * slope)
                {
                    break;
                }
            }
            else
            {
                high = length;
            }

            length = double.IsInfinity(high) ? 2 * length : low > 0 ? (low + high) / 2 : high / (count < 2 ? 2 : 4);
        }

        if (low == 0)
        {
            return false;
        }

        Dense.Scale(change, -1);
        Dense.AddScaled(change, 1, gradient);
        Dense.Scale(direction, low);
        Learn(direction);
        best.CopyTo(X, 0);
        Value = bestValue;
        return true;
    }

    private void Aim()
    {
        if (inverseHessian is null)
        {
            gradient.CopyTo(direction, 0);
            Dense.Scale(direction, -FirstStep * Math.Max(1, Dense.MaxNorm(X)) / Math.Max(Dense.Norm(gradient), 1e-300));
            return;
        }

        Dense.Multiply(inverseHessian, gradient, direction);
        Dense.Scale(direction, -1);
    }

    private void Learn(double[] step)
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
