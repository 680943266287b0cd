using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>A problem as every method sees it: scaled, and expanded to second order about the current point.</summary>
internal sealed class ScaledProblem
{
    /// <summary>Rounding moves a scaled function by about this · (1 + |value|).</summary>
    private const double Rounding = 2e-15;

    /// <summary>Finite differences take a variable as at least this share of its unit.</summary>
    private const double DifferenceSize = 0.1;

    private readonly Evaluator evaluator;
    private readonly double feasibilityTolerance;
    private readonly double[] scaledGradients, sizes, oldUnits, objectiveChange, lagrangianChange, work;
    private double[] gradients, nextGradients;

    public ScaledProblem(SmoothProblem problem, Evaluator evaluator, double feasibilityTolerance)
    {
        (Source, this.evaluator, this.feasibilityTolerance) = (problem, evaluator, feasibilityTolerance);
        (N, M) = (problem.Variables.Length, problem.Rows.Length);
        (gradients, nextGradients, scaledGradients) = (new double[(M + 1) * N], new double[(M + 1) * N], new double[(M + 1) * N]);
        (sizes, oldUnits, work) = (new double[N], new double[M + 1], new double[N]);
        (objectiveChange, lagrangianChange) = (new double[N], new double[N]);
        (Scaling, Current, Multipliers) = (new(problem, evaluator), NewPoint(), new double[M]);
        Curvature = problem.HasHessian ? new ExactCurvature(this, evaluator) : new QuasiNewton(this);
    }

    public SmoothProblem Source { get; }

    public Scaling Scaling { get; }

    public CurvatureModel Curvature { get; }

    /// <summary>The number of variables.</summary>
    public int N { get; }

    /// <summary>The number of constraints.</summary>
    public int M { get; }

    public Point Current { get; }

    /// <summary>The constraints' weights in <see cref="Hessian"/>.</summary>
    public double[] Multipliers { get; }

    /// <summary>The error of a scaled gradient.</summary>
    public double GradientNoise => evaluator.UsesDifferences ? Rounding / Evaluator.DifferenceStep : Rounding;

    /// <summary>The objective's first unit, in its present one.</summary>
    public double FirstObjectiveUnit => Scaling.FirstObjectiveUnit / Scaling.Functions[0];

    /// <summary>A sum of scaled violations at most this is rounding.</summary>
    public double ViolationNoise => 5 * Rounding * (1 + M) + GradientNoise * Current.Violation;

    /// <summary>The largest entry of the last step.</summary>
    public double LastStep { get; private set; }

    /// <summary>Whether the linear constraints hold, so that subproblems can keep them exactly.</summary>
    public bool HoldsLinearRows { get; set; }

    public ReadOnlySpan<double> Gradient => scaledGradients.AsSpan(0, N);

    /// <summary>The Lagrangian's Hessian, or its quasi-Newton model.</summary>
    public ReadOnlySpan<double> Hessian => Curvature.Hessian;

    /// <summary>The size against which a change in each variable is judged.</summary>
    public ReadOnlySpan<double> Sizes => sizes;

    public ReadOnlySpan<double> Row(int i) => scaledGradients.AsSpan((i + 1) * N, N);

    public bool IsEquality(int i) => Source.Rows[i].IsEquality;

    public bool IsHeld(int i) => HoldsLinearRows && Source.Rows[i].IsLinear;

    public Point NewPoint() => new(N, M);

    /// <summary>The step that takes a variable to its lower bound.</summary>
    public double LeastStep(int j) => (Source.Variables[j].Min - Current.X[j]) / Scaling.Variables[j];

    public double MostStep(int j) => (Source.Variables[j].Max - Current.X[j]) / Scaling.Variables[j];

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

    /// <summary>
    /// Evaluates the problem a step away, within the bounds; false if it is undefined there or the step changes nothing.
    /// </summary>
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

    /// <summary>Makes an evaluated point the current one, unless its gradients are undefined or show no way back.</summary>
    public bool TryMoveTo(Point trial, ReadOnlySpan<double> multipliers)
    {
        if (!TryDifferentiate(trial) || IsDeadEnd(trial))
        {
            return false;
        }

        (gradients, nextGradients) = (nextGradients, gradients);
        for (var j = 0; j < N; j++)
        {
            (work[j], objectiveChange[j], lagrangianChange[j]) = ((trial.X[j] - Current.X[j]) / Scaling.Variables[j], -Gradient[j], 0);
        }

        SetMultipliers(multipliers);
        AddLagrangianGradient(lagrangianChange, -1, Multipliers);
        Current.CopyFrom(trial);
        ScaleGradients();
        AddLagrangianGradient(lagrangianChange, 1, Multipliers);
        Dense.AddScaled(objectiveChange, 1, Gradient);
        Curvature.NoteStep(work, objectiveChange, lagrangianChange);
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

        (gradients, nextGradients, LastStep) = (nextGradients, gradients, 0);
        for (var j = 0; j < N && Scaling.Variables[j] > 0; j++)
        {
            LastStep = Math.Max(LastStep, Math.Abs(point.X[j] - Current.X[j]) / Scaling.Variables[j]);
        }

        Current.CopyFrom(point);
        Array.Clear(Multipliers);
        Rescale();
        Curvature.Reset();
        return true;
    }

    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        multipliers.CopyTo(Multipliers);
        Curvature.NoteMultipliers();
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
        Scaling.Functions.CopyTo(oldUnits, 0);
        Scaling.Variables.CopyTo(work, 0);
        Scaling.Choose(Current, gradients);
        if (oldUnits[0] > 0)
        {
            for (var i = 0; i < M; i++)
            {
                Multipliers[i] *= Scaling.Functions[i + 1] / oldUnits[i + 1] * (oldUnits[0] / Scaling.Functions[0]);
            }

            for (var j = 0; j < N; j++)
            {
                work[j] = Scaling.Variables[j] / work[j];
            }

            Curvature.NoteUnits(work, Scaling.Functions[0] / oldUnits[0]);
        }

        ScaleValues(Current);
        ScaleGradients();
    }

    private bool TryDifferentiate(Point point)
    {
        for (var j = 0; j < N; j++)
        {
            work[j] = Math.Max(Scaling.Size(j, point.X[j]), DifferenceSize * Scaling.Variables[j]);
        }

        return evaluator.TryDifferentiate(point.X, point.Values, work, nextGradients);
    }

    /// <summary>Whether a step left a constraint violated and with no slope, as a product does when two factors reach 0.</summary>
    private bool IsDeadEnd(Point trial)
    {
        for (var i = 0; i < M; i++)
        {
            if (Excess(i, trial.C[i]) > 0 && Dense.MaxNorm(nextGradients.AsSpan((i + 1) * N, N)) == 0 && Dense.MaxNorm(Row(i)) > 0)
            {
                return true;
            }
        }

        return false;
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

        for (var j = 0; j < N; j++)
        {
            sizes[j] = Scaling.Size(j, Current.X[j]) / Scaling.Variables[j];
        }
    }
}
