namespace Sqp.Solving;

/// <summary>Notices when a method's steps have stopped paying, and when the units chosen for it have gone stale.</summary>
internal sealed class ProgressWatch(ScaledProblem problem)
{
    private const int MostIdleSteps = 20;
    private const int MostStays = 200;

    /// <summary>The units are stale when a variable has grown past this many of its own.</summary>
    private const double MostGrowth = 10;

    /// <summary>They are stale too when a function's scaled slope has left [1 / this, this].</summary>
    private const double MostDrift = 1e3;

    private double leastObjective = problem.Current.F, leastViolation = problem.Current.Violation, leastError = double.PositiveInfinity;
    private int idleSteps, stays;

    public bool HasStalled => idleSteps > MostIdleSteps || stays > MostStays;

    public void NoteStay() => stays++;

    public void NoteMove(OptimalityTest test)
    {
        var point = problem.Current;
        var isBetter = point.F < leastObjective - 100 * problem.MeritNoise(0);
        leastObjective = isBetter ? point.F : leastObjective;
        if (point.Violation < 0.99 * leastViolation && (leastViolation > 1e-14 || !test.IsFeasible))
        {
            // Regaining feasibility may cost objective, which then has to be won again.
            (isBetter, leastViolation, leastObjective) = (true, point.Violation, point.F);
        }

        if (test.Error < 0.5 * leastError)
        {
            (isBetter, leastError) = (true, test.Error);
        }

        (idleSteps, stays) = (isBetter ? 0 : idleSteps + 1, 0);
        if (idleSteps == MostIdleSteps / 2 && !test.IsFeasible)
        {
            (leastViolation, leastObjective) = (point.Violation, point.F);
        }
    }

    public bool AreUnitsStale()
    {
        var slope = Dense.MaxNorm(problem.Gradient);
        var (sensitivity, size) = (slope, 0.0);
        for (var j = 0; j < problem.N; j++)
        {
            (sensitivity, size) = (Math.Max(sensitivity, problem.Sensitivity(j)), Math.Max(size, problem.Size(j)));
        }

        var isStale = size > MostGrowth || slope > MostDrift || (sensitivity > 0 && sensitivity < 1 / MostDrift);
        for (var i = 0; i < problem.M && !isStale; i++)
        {
            isStale = problem.Multipliers[i] != 0
                && Math.Max(Dense.MaxNorm(problem.Row(i)), Math.Abs(problem.Current.C[i])) is var row && (row > MostDrift || (row > 0 && row < 1 / MostDrift));
        }

        return isStale;
    }
}
