using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.ColemanConn;

/// <summary>
/// The ε-active constraints of Coleman and Conn (1980) with their QR factors, the pseudo-gradient of the rest, and the three directions
/// of (2.26). Here constraints are c ≤ 0. A label below N is a bound, which is never violated; N + i is constraint i.
/// </summary>
internal sealed class ActiveBand(ScaledProblem problem, Subproblem subproblem)
{
    /// <summary>A gradient within this share of its length from the span of the others is dependent, and stays out.</summary>
    private const double Independence = 1e-7;

    /// <summary>A bound or linear constraint is in the band only within this distance, since a step can stop exactly on it.</summary>
    private const double HardWidth = 1e-10;

    /// <summary>Where the projected Hessian needs a shift, that is at least this · ‖Zᵀ∇p‖, which bounds the step.</summary>
    private const double LeastShift = 0.1;

    /// <summary>The curvature of the model that resolves a dependence; it keeps that step short.</summary>
    private const double LocalCurvature = 10;

    private readonly int n = problem.N;
    private readonly WorkingSet working = new();
    private readonly Side[] sides = new Side[problem.N + problem.M];
    private readonly int[] order = new int[problem.N + problem.M];
    private readonly double[] distances = new double[problem.N + problem.M];
    private readonly double[] unit = new double[problem.N], byPosition = new double[problem.N], work = new double[problem.N];
    private readonly double[] reduced = new double[problem.N * problem.N], factor = new double[problem.N * problem.N];

    /// <summary>The gradient of f plus 1/μ times those of the violated constraints outside the band.</summary>
    public double[] PseudoGradient { get; } = new double[problem.N];

    /// <summary>Each constraint's weight in the Hessian: ±1/μ if violated, and its dual estimate once those are made.</summary>
    public double[] Weights { get; } = new double[problem.M];

    /// <summary>‖Zᵀ ∇p‖.</summary>
    public double ProjectedGradient => Dense.Norm(Project(PseudoGradient));

    /// <summary>Whether the band's gradients were dependent, so that one left out may block its directions.</summary>
    public bool IsDegenerate { get; private set; }

    /// <summary>Of a degenerate band, a short step down the penalty function that takes every constraint into account.</summary>
    public double[] SteepestDescent { get; } = new double[problem.N];

    public bool Contains(int label) => sides[label] is Side.AtLower or Side.AtUpper;

    /// <summary>Takes the constraints within ε of 0, nearest first, leaving out those that depend on the ones before.</summary>
    public void Identify(double width, double penalty)
    {
        var count = 0;
        for (var k = 0; k < sides.Length; k++)
        {
            sides[k] = Side.Inside;
            distances[count] = k < n ? Math.Min(-problem.LeastStep(k), problem.MostStep(k)) : Math.Abs(problem.Current.C[k - n]);
            order[count] = k;
            count += distances[count] <= (IsHard(k) ? Math.Min(width, HardWidth) : width) || IsHardEquality(k) ? 1 : 0;
        }

        distances.AsSpan(0, count).Sort(order.AsSpan(0, count));
        IsDegenerate = !TryFactor(count);
        if (IsDegenerate)
        {
            TryFactor(ResolveDependence(count, penalty));
        }

        Classify(penalty);
    }

    /// <summary>Factors the same set at a new point, as after a Newton step.</summary>
    public void Refresh(double penalty)
    {
        var count = working.Count;
        for (var i = 0; i < count; i++)
        {
            order[i] = working[i];
        }

        TryFactor(count);
        Classify(penalty);
    }

    /// <summary>
    /// (2.19): the least-squares duals. Returns the position of the one furthest outside its range, or -1, and by how much.
    /// </summary>
    public (int Position, double Excess) EstimateDuals(double penalty)
    {
        working.Multipliers(PseudoGradient, byPosition);
        var (position, worst) = (-1, 0.0);
        for (var i = 0; i < working.Count; i++)
        {
            var label = working[i];
            var (dual, most) = (sides[label] == Side.AtLower ? -byPosition[i] : byPosition[i], IsHard(label) ? Subproblem.Hard : penalty);
            var excess = dual - Math.Clamp(dual, IsEquality(label) ? -most : 0, most);
            (position, worst) = Math.Abs(excess) > Math.Abs(worst) ? (i, excess) : (position, worst);
            if (label >= n)
            {
                Weights[label - n] = dual - excess;
            }
        }

        return (position, worst);
    }

    /// <summary>(2.26a), with the projected Hessian shifted where it is not positive definite.</summary>
    public void Horizontal(Span<double> direction)
    {
        var free = working.FreeCount;
        for (var i = 0; i < free; i++)
        {
            Dense.Multiply(problem.Hessian, working.Basis(i), unit);
            Project(unit).CopyTo(reduced.AsSpan(i * free));
        }

        var solution = Project(PseudoGradient);
        Cholesky.FactorShifted(reduced, free, LeastShift * Dense.Norm(solution), factor);
        Cholesky.Solve(factor, solution);
        direction.Clear();
        for (var i = 0; i < free; i++)
        {
            Dense.AddScaled(direction, -solution[i], working.Basis(i));
        }
    }

    /// <summary>(2.26b): adds the step that takes the band's constraints from these values, at the end of the step so far, to 0.</summary>
    public void AddVertical(ReadOnlySpan<double> values, Span<double> step)
    {
        for (var i = 0; i < working.Count; i++)
        {
            var k = working[i];
            byPosition[i] = k >= n ? -values[k - n] : (sides[k] == Side.AtLower ? problem.LeastStep(k) : problem.MostStep(k)) - step[k];
        }

        working.AddRangeStep(byPosition, step);
    }

    /// <summary>
    /// (2.26c), of unit length: off one constraint, to the side that its dual's excess favours, and along all the others.
    /// </summary>
    public double Drop(int position, double excess, double penalty, Span<double> direction)
    {
        var label = working[position];
        Array.Clear(byPosition);
        byPosition[position] = Math.Sign(excess) * (sides[label] == Side.AtLower ? -1 : 1);
        direction.Clear();
        working.AddRangeStep(byPosition, direction);
        var length = Dense.Norm(direction);
        Dense.Scale(direction, 1 / length);

        // (2.27): the slope, with the penalty's share if the constraint becomes violated.
        return Dense.Dot(PseudoGradient, direction) + (excess > 0 || IsEquality(label) ? penalty / length : 0);
    }

    private bool IsHard(int label) => label < n || problem.IsHeld(label - n);

    private bool IsHardEquality(int label) => IsHard(label) && IsEquality(label);

    private bool IsEquality(int label) => label < n ? problem.LeastStep(label) == problem.MostStep(label) : problem.IsEquality(label - n);

    private Span<double> Project(ReadOnlySpan<double> v)
    {
        for (var i = 0; i < working.FreeCount; i++)
        {
            work[i] = Dense.Dot(working.Basis(i), v);
        }

        return work.AsSpan(0, working.FreeCount);
    }

    private bool TryFactor(int count)
    {
        working.Reset(n);
        foreach (var k in order.AsSpan(0, count))
        {
            Array.Clear(unit);
            unit[Math.Min(k, n - 1)] = 1;
            var normal = k < n ? unit : problem.Row(k - n);
            var isAdded = working.TryAdd(k, normal, Independence * Dense.Norm(normal));
            sides[k] = !isAdded ? Side.Inside : k < n && -problem.LeastStep(k) <= problem.MostStep(k) ? Side.AtLower : Side.AtUpper;
        }

        return working.Count == count;
    }

    /// <summary>
    /// Where the band's gradients are dependent, keeps those that bind the steepest descent of the penalty function's local model.
    /// Returns how many there are.
    /// </summary>
    private int ResolveDependence(int count, double penalty)
    {
        subproblem.Begin(double.PositiveInfinity, penalty).WithModel([], shift: LocalCurvature).Solve();
        subproblem.Step.CopyTo(SteepestDescent);
        var kept = 0;
        foreach (var k in order.AsSpan(0, count))
        {
            sides[k] = Side.Inside;
            order[kept] = k;
            kept += subproblem.Sides[k] is Side.AtLower or Side.AtUpper || IsHardEquality(k) ? 1 : 0;
        }

        return kept;
    }

    private void Classify(double penalty)
    {
        for (var i = 0; i < problem.M; i++)
        {
            var value = problem.Current.C[i];
            var isViolated = !Contains(n + i) && !problem.IsHeld(i) && problem.Excess(i, value) > Method.Negligible;
            Weights[i] = isViolated ? Math.Sign(value) * penalty : 0;
        }

        Array.Clear(PseudoGradient);
        problem.AddLagrangianGradient(PseudoGradient, 1, Weights);
    }
}
