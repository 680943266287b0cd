using Sqp.Solving;

namespace Sqp.Methods.Bonnans;

/// <summary>
/// The merit function f + pᵀg + r‖g‖₁ of Bonnans (1984), with the rules (3.7) for p and (3.14) for r. An inequality is an equality with
/// a slack, and the slack is always the best one: that leaves the slope p + r where it is violated, and max(0, p - r) where it holds.
/// </summary>
internal sealed class ShiftedPenalty
{
    /// <summary>α₁ and α₂ of (3.7): p is renewed when S has grown by the first, or by the second as a share.</summary>
    private const double RenewalGrowth = 1, RenewalShare = 0.1;

    /// <summary>3 + α₃ and α₄ of (3.14).</summary>
    private const double Safety = 3.1, Exponent = 0.9;

    private readonly ScaledProblem problem;
    private readonly double[] shifts, residual;

    /// <summary>
    /// r₂; then S, the reciprocal of the least error so far, and its values when p was last renewed and r last let fall.
    /// </summary>
    private double unrounded, progress, progressAtRenewal, progressAtFall;

    public ShiftedPenalty(ScaledProblem problem)
    {
        (this.problem, shifts, residual) = (problem, [.. problem.Multipliers], new double[problem.N]);
    }

    /// <summary>r.</summary>
    public double Weight => Math.Pow(10, Math.Ceiling(Math.Log10(unrounded)));

    /// <summary>The slopes of constraint i's term below and above 0. A linear constraint that holds has no term.</summary>
    public (double Below, double Above) Slopes(int i) =>
        problem.IsHeld(i) ? (0, 0) : (problem.IsEquality(i) ? shifts[i] - Weight : Math.Max(0, shifts[i] - Weight), shifts[i] + Weight);

    public double Term(int i, double value) => value * (value < 0 ? Slopes(i).Below : Slopes(i).Above);

    public double At(Point point)
    {
        var sum = point.F;
        for (var i = 0; i < problem.M; i++)
        {
            sum += Term(i, point.C[i]);
        }

        return sum;
    }

    /// <summary>D, the error in the first-order conditions at the current point.</summary>
    public double Error(ReadOnlySpan<double> multipliers)
    {
        var error = problem.Current.Violation;
        for (var i = 0; i < problem.M; i++)
        {
            error += problem.IsEquality(i) ? 0 : Math.Max(0, Math.Min(multipliers[i], -problem.Current.C[i]));
        }

        Array.Clear(residual);
        problem.AddLagrangianGradient(residual, 1, multipliers);
        for (var j = 0; j < problem.N; j++)
        {
            residual[j] = Math.Clamp(-residual[j], problem.LeastStep(j), problem.MostStep(j));
        }

        return Math.Max(error + Dense.MaxNorm(residual), Method.ShortestStep);
    }

    /// <summary>Applies (3.7) and (3.14), given the last subproblem's multipliers and the error D with them.</summary>
    public void Update(ReadOnlySpan<double> multipliers, double error, bool wasUnitStep)
    {
        var growth = Math.Max(0, 1 / error - progress);
        progress += growth;
        if (growth > RenewalGrowth || progress >= (1 + RenewalShare) * progressAtRenewal)
        {
            multipliers.CopyTo(shifts);
            progressAtRenewal = progress;
        }

        var distance = 0.0;
        for (var i = 0; i < problem.M; i++)
        {
            distance = problem.IsHeld(i) ? distance : Math.Max(distance, Math.Abs(multipliers[i] - shifts[i]));
        }

        if (!wasUnitStep && progress - progressAtFall > 1)
        {
            (unrounded, progressAtFall) = (Math.Max(unrounded - (progress - progressAtFall), unrounded / 2), progress);
        }

        unrounded = Math.Max(unrounded, Safety * Math.Max(distance, Math.Min(1, Math.Pow(error, Exponent))));
    }
}
