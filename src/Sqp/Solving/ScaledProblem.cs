using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>A problem as every method sees it: scaled, and expanded to second order about the current point.</summary>
internal sealed class ScaledProblem
{
    /// <summary>Rounding moves a scaled function by about this · (1 + |value|).</summary>
    private const double Rounding = 2e-15;

    private readonly Evaluator evaluator;
    private readonly QuasiNewton? quasiNewton;
    private readonly double feasibilityTolerance;
    private readonly double[] scaledGradients, hessian, weights, change, work;
    private double[] gradients, nextGradients;
    private bool isHessianCurrent;

    public ScaledProblem(SmoothProblem problem, Evaluator evaluator, double feasibilityTolerance)
    {
        (Source, this.evaluator, this.feasibilityTolerance) = (problem, evaluator, feasibilityTolerance);
        (N, M) = (problem.Variables.Length, problem.Rows.Length);
        (gradients, nextGradients, scaledGradients) = (new double[(M + 1) * N], new double[(M + 1) * N], new double[(M + 1) * N]);
        (hessian, weights, change, work) = (new double[N * N], new double[M + 1], new double[N], new double[N]);
        (Scaling, Current, Multipliers) = (new(problem), NewPoint(), new double[M]);
        quasiNewton = problem.HasHessian ? null : new(N);
    }

    public SmoothProblem Source { get; }

    public Scaling Scaling { get; }

    /// <summary>The number of variables.</summary>
    public int N { get; }

    /// <summary>The number of constraints.</summary>
    public int M { get; }

    public Point Current { get; }

    /// <summary>The constraints' weights in <see cref="Hessian"/>.</summary>
    public double[] Multipliers { get; }

    /// <summary>The largest entry of the last step.</summary>
    public double LastStep { get; private set; }

    /// <summary>Whether the linear constraints hold, so that subproblems can keep them exactly.</summary>
    public bool HoldsLinearRows { get; set; }

    public ReadOnlySpan<double> Gradient => scaledGradients.AsSpan(0, N);

    /// <summary>The Lagrangian's Hessian, or its quasi-Newton model.</summary>
    public ReadOnlySpan<double> Hessian => quasiNewton?.Matrix ?? ExactHessian();

    public ReadOnlySpan<double> Row(int i) => scaledGradients.AsSpan((i + 1) * N, N);

    public bool IsEquality(int i) => Source.Rows[i].IsEquality;

    public bool IsHeld(int i) => HoldsLinearRows && Source.Rows[i].IsLinear;

    public Point NewPoint() => new(N, M);

    /// <summary>The step that takes a variable to its lower bound.</summary>
    public double LeastStep(int j) => (Source.Variables[j].Min - Current.X[j]) / Scaling.Variables[j];

    public double MostStep(int j) => (Source.Variables[j].Max - Current.X[j]) / Scaling.Variables[j];

    /// <summary>The size against which a change in a variable is judged.</summary>
    public double Size(int j) => Scaling.Size(j, Current.X[j]) / Scaling.Variables[j];

    /// <summary>About how much an entry of the Lagrangian's gradient changes if the variables move by their sizes.</summary>
    public double Sensitivity(int j)
    {
        var sum = quasiNewton?.Sensitivity[j] ?? 0;
        for (var k = 0; quasiNewton is null && k < N; k++)
        {
            sum += Math.Abs(Hessian[j * N + k]) * Size(k);
        }

        return sum;
    }

    /// <summary>The change of the penalty function that rounding alone can make.</summary>
    public double MeritNoise(double penalty) => Rounding * (Math.Abs(Current.Merit(penalty)) + 1 + (M > 0 ? penalty : 0));

    /// <summary>By how much a value breaks constraint i.</summary>
    public double Excess(int i, double value) => IsEquality(i) ? Math.Abs(value) : Math.Max(value, 0);

    /// <summary>The sum of the violations of <paramref name="constants"/> + Jacobian · step.</summary>
    public double LinearViolation(ReadOnlySpan<double> constants, ReadOnlySpan<double> step)
    {
        var sum = 0.0;
        for (var i = 0; i < M; i++)
        {
            sum += Excess(i, constants[i] + Dense.Dot(Row(i), step));
        }

        return sum;
    }

    /// <summary>The change in the quadratic model of the objective.</summary>
    public double ModelChange(ReadOnlySpan<double> step) => Dense.Dot(Gradient, step) + Dense.QuadraticForm(Hessian, step) / 2;

    /// <summary>The fall of the quadratic model of the penalty function.</summary>
    public double PredictedFall(ReadOnlySpan<double> step, double penalty) =>
        penalty * (Current.Violation - LinearViolation(Current.C, step)) - ModelChange(step);

    /// <summary>Evaluates the problem a step away, within the bounds; false if it is undefined there or the step changes nothing.</summary>
    public bool TryEvaluate(ReadOnlySpan<double> step, Point trial)
    {
        for (var j = 0; j < N; j++)
        {
            var (min, max) = (Source.Variables[j].Min, Source.Variables[j].Max);
            var x = Math.Clamp(Current.X[j] + step[j] * Scaling.Variables[j], min, max);
            trial.X[j] = step[j] <= LeastStep(j) ? min : step[j] >= MostStep(j) ? max : x;
        }

        if (trial.X.AsSpan().SequenceEqual(Current.X) || !evaluator.TryEvaluate(trial.X, trial.Values))
        {
            return false;
        }

        ScaleValues(trial);
        return true;
    }

    /// <summary>Makes an evaluated point the current one, unless its gradients are undefined.</summary>
    public bool TryMoveTo(Point trial, ReadOnlySpan<double> multipliers)
    {
        if (!TryDifferentiate(trial))
        {
            return false;
        }

        var relativeStep = 0.0;
        for (var j = 0; j < N; j++)
        {
            work[j] = (trial.X[j] - Current.X[j]) / Scaling.Variables[j];
            relativeStep = Math.Max(relativeStep, Math.Abs(work[j]) / Size(j));
        }

        SetMultipliers(multipliers);
        Array.Clear(change);
        AddLagrangianGradient(change, -1, Multipliers);
        Current.CopyFrom(trial);
        ScaleGradients();
        AddLagrangianGradient(change, 1, Multipliers);
        quasiNewton?.Update(work, relativeStep, change);
        LastStep = Dense.MaxNorm(work);
        return true;
    }

    /// <summary>Starts afresh from an evaluated point, unless its gradients are undefined.</summary>
    public bool TryBeginAt(Point point)
    {
        if (!TryDifferentiate(point))
        {
            return false;
        }

        LastStep = 0;
        for (var j = 0; j < N && Scaling.Variables[j] > 0; j++)
        {
            LastStep = Math.Max(LastStep, Math.Abs(point.X[j] - Current.X[j]) / Scaling.Variables[j]);
        }

        Current.CopyFrom(point);
        Array.Clear(Multipliers);
        Rescale();
        quasiNewton?.Sensitivity.AsSpan().Clear();
        ForgetCurvature();
        return true;
    }

    public void ForgetCurvature() => quasiNewton?.Reset();

    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        multipliers.CopyTo(Multipliers);
        isHessianCurrent = false;
    }

    public void AddLagrangianGradient(Span<double> target, double factor, ReadOnlySpan<double> multipliers)
    {
        Dense.AddScaled(target, factor, Gradient);
        for (var i = 0; i < M; i++)
        {
            if (multipliers[i] != 0)
            {
                Dense.AddScaled(target, factor * multipliers[i], Row(i));
            }
        }
    }

    /// <summary>Chooses the units afresh at the current point, and carries the multipliers and the curvature model over.</summary>
    public void Rescale()
    {
        Array.Clear(weights);
        weights[0] = 1;
        if (quasiNewton is null)
        {
            evaluator.Hessian(Current.X, weights, hessian);
        }

        Scaling.Functions.CopyTo(weights, 0);
        Scaling.Variables.CopyTo(work, 0);
        Scaling.Choose(Current, gradients, hessian);
        if (weights[0] > 0)
        {
            for (var i = 0; i < M; i++)
            {
                Multipliers[i] *= Scaling.Functions[i + 1] / weights[i + 1] * (weights[0] / Scaling.Functions[0]);
            }

            for (var j = 0; j < N; j++)
            {
                work[j] = Scaling.Variables[j] / work[j];
            }

            quasiNewton?.Rescale(work, Scaling.Functions[0] / weights[0]);
        }

        ScaleValues(Current);
        ScaleGradients();
    }

    private bool TryDifferentiate(Point point)
    {
        for (var j = 0; j < N; j++)
        {
            work[j] = Math.Max(Scaling.Size(j, point.X[j]), 0.1 * Scaling.Variables[j]);
        }

        if (!evaluator.TryDifferentiate(point.X, point.Values, work, nextGradients))
        {
            return false;
        }

        (gradients, nextGradients) = (nextGradients, gradients);
        return true;
    }

    private void ScaleValues(Point point)
    {
        (point.F, point.Violation) = (point.Values[0] / Scaling.Functions[0], 0);
        for (var i = 0; i < M; i++)
        {
            // An inequality so large that its rounding exceeds the tolerance is aimed at from that far inside.
            var unit = Scaling.Functions[i + 1];
            var margin = !IsEquality(i) && 10 * Rounding * unit > feasibilityTolerance ? 10 * Rounding : 0;
            point.C[i] = point.Values[i + 1] / unit + margin;
            point.Violation += Excess(i, point.C[i]);
        }
    }

    private void ScaleGradients()
    {
        for (var i = 0; i <= M; i++)
        {
            for (var j = 0; j < N; j++)
            {
                scaledGradients[i * N + j] = gradients[i * N + j] * Scaling.Variables[j] / Scaling.Functions[i];
            }
        }

        isHessianCurrent = false;
    }

    private double[] ExactHessian()
    {
        if (!isHessianCurrent)
        {
            for (var i = 0; i <= M; i++)
            {
                weights[i] = (i == 0 ? 1 : Multipliers[i - 1]) / Scaling.Functions[i];
            }

            evaluator.Hessian(Current.X, weights, hessian);
            for (var k = 0; k < hessian.Length; k++)
            {
                hessian[k] *= Scaling.Variables[k / N] * Scaling.Variables[k % N];
            }

            isHessianCurrent = true;
        }

        return hessian;
    }
}
