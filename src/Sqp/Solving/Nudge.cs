namespace Sqp.Solving;

/// <summary>A repeatable move off a special point, in a direction that no symmetry of a problem is likely to share.</summary>
internal static class Nudge
{
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>
    /// Moves each variable by up to <paramref name="share"/> of its unit, turning back from a bound and stopping short of it.
    /// </summary>
    public static double[] Apply(ScaledProblem problem, double[] x, double share)
    {
        var moved = new double[x.Length];
        for (var j = 0; j < x.Length; j++)
        {
            var (min, max) = (problem.Source.Variables[j].Min, problem.Source.Variables[j].Max);
            var unit = Math.Max(problem.Scaling.Variables[j], problem.Scaling.Size(j, x[j]));
            var step = share * unit * (0.5 + 0.5 * ((j + 1) * GoldenRatio % 1));
            step = x[j] == (step > 0 ? max : min) ? -step : step;
            moved[j] = x[j] + Math.Clamp(step, 0.9 * (min - x[j]), 0.9 * (max - x[j]));
        }

        return moved;
    }
}
