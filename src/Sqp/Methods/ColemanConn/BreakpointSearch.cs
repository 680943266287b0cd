using Sqp.Solving;

namespace Sqp.Methods.ColemanConn;

/// <summary>
/// Algorithm 1 of Coleman and Conn (1980): walks the breakpoints of the linearised penalty function until its slope turns, tries that
/// point, and interpolates if it fails. Bounds and linear constraints end the walk.
/// </summary>
internal sealed class BreakpointSearch(ScaledProblem problem, ActiveBand band)
{
    /// <summary>A point is taken when the penalty function falls by this · length · |slope|.</summary>
    private const double SufficientFall = 1e-4;

    /// <summary>A constraint that changes by at most this · |direction| cannot block it.</summary>
    private const double Parallel = 1e-11;

    private readonly double[] lengths = new double[problem.M], jumps = new double[problem.M], step = new double[problem.N];
    private readonly Point trial = problem.NewPoint();

    /// <summary>Moves along a direction of this slope, to at most <paramref name="reach"/> times it, if that promises enough.</summary>
    public bool TryMove(ReadOnlySpan<double> direction, double slope, double reach, double penalty, double leastFall = 0)
    {
        var (start, size) = (problem.Current.Merit(penalty), Dense.MaxNorm(direction));
        var length = BestBreakpoint(direction, slope, Math.Min(reach, Method.LongestStep / size), penalty);
        while (slope < 0 && -slope * length >= leastFall && length * size > Method.ShortestStep)
        {
            direction.CopyTo(step);
            Dense.Scale(step, length);
            var rise = problem.TryEvaluate(step, trial) ? trial.Merit(penalty) - start : double.PositiveInfinity;
            if (rise <= SufficientFall * length * slope + problem.MeritNoise(penalty) && problem.TryMoveTo(trial, band.Weights))
            {
                return true;
            }

            var parabolaMinimum = -slope * length / (2 * (rise - slope * length));
            length *= parabolaMinimum > 0.1 ? Math.Min(parabolaMinimum, 0.5) : 0.1;
        }

        return false;
    }

    /// <summary>The longest multiple of a step, up to a limit, that keeps the bounds and the linear constraints.</summary>
    public double Room(ReadOnlySpan<double> direction, double limit)
    {
        var negligible = Parallel * Dense.MaxNorm(direction) + 10 * Method.ShortestStep;
        for (var j = 0; j < problem.N; j++)
        {
            if (Math.Abs(direction[j]) > negligible)
            {
                limit = Math.Min(limit, (direction[j] > 0 ? problem.MostStep(j) : problem.LeastStep(j)) / direction[j]);
            }
        }

        for (var i = 0; i < problem.M; i++)
        {
            if (problem.IsHeld(i) && !problem.IsEquality(i) && Dense.Dot(problem.Row(i), direction) is var rate && rate > negligible)
            {
                limit = Math.Min(limit, Math.Max(0, -problem.Current.C[i]) / rate);
            }
        }

        return limit;
    }

    private double BestBreakpoint(ReadOnlySpan<double> direction, double slope, double reach, double penalty)
    {
        reach = Room(direction, reach);
        var count = 0;
        for (var i = 0; i < problem.M; i++)
        {
            var rate = Dense.Dot(problem.Row(i), direction);
            (lengths[count], jumps[count]) = (-problem.Current.C[i] / rate, penalty * Math.Abs(rate) * (problem.IsEquality(i) ? 2 : 1));
            count += !band.Contains(problem.N + i) && !problem.IsHeld(i) && lengths[count] > 0 && lengths[count] < reach ? 1 : 0;
        }

        lengths.AsSpan(0, count).Sort(jumps.AsSpan(0, count));
        for (var k = 0; k < count; k++)
        {
            slope += jumps[k];
            if (slope >= 0)
            {
                return lengths[k];
            }
        }

        return reach;
    }
}
