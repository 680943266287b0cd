namespace Sqp.Solving;

/// <summary>Notices when a method's steps have stopped paying, and when the units chosen for it have gone stale.</summary>
internal sealed class ProgressWatch(ScaledProblem problem)
{
    private const int MostIdleSteps = 20;
    private const int MostStays = 200;

    /// <summary>After this many steps a method begins afresh, which sheds a penalty that an early accident made too large.</summary>
    private const int LongestRound = 40;

    /// <summary>The units are stale when a variable has grown past this many of its own.</summary>
    private const double MostGrowth = 10;

    /// <summary>They are stale too when a function's scaled slope has left [1 / this, this].</summary>
    private const double MostDrift = 1e3;

    private double leastObjective = problem.Current.F, leastViolation = problem.Current.Violation, leastError = double.PositiveInfinity;
    private int moves, idleSteps, stays;

    public bool HasStalled => idleSteps > MostIdleSteps || stays > MostStays;

    public void NoteStay() => stays++;

    /// <summary>Notes a step, and returns whether it gained anything.</summary>
    public bool NoteMove(OptimalityTest test)
    {
        var point = problem.Current;
        var isBetter = point.F < leastObjective - 100 * problem.MeritNoise(0);
        leastObjective = isBetter ? point.F : leastObjective;
        if (point.Violation < 0.99 * leastViolation && (leastViolation > Method.Negligible || !test.IsFeasible))
        {
            // Regaining feasibility may cost objective, which then has to be won again.
            (isBetter, leastViolation, leastObjective) = (true, point.Violation, point.F);
        }

        if (test.Error < 0.5 * leastError)
        {
            (isBetter, leastError) = (true, test.Error);
        }

        (moves, idleSteps, stays) = (moves + 1, isBetter ? 0 : idleSteps + 1, 0);
        return isBetter;
    }

    public bool AreUnitsStale()
    {
        var slope = Dense.MaxNorm(problem.Gradient);
        var (sensitivity, size) = (Math.Max(slope, Dense.MaxNorm(problem.Curvature.Sensitivity)), Dense.MaxNorm(problem.Sizes));
        var isStale = moves >= LongestRound || size > MostGrowth || slope > MostDrift || sensitivity is > 0 and < 1 / MostDrift;
        for (var i = 0; i < problem.M && !isStale; i++)
        {
            var row = problem.Multipliers[i] == 0 ? 1 : Math.Max(Dense.MaxNorm(problem.Row(i)), Math.Abs(problem.Current.C[i]));
            isStale = row is > MostDrift or (> 0 and < 1 / MostDrift);
        }

        return isStale;
    }
}
