namespace Sqp.Quadratic;

/// <summary>
/// The exact line search of the active-set method, over a quadratic plus the piecewise linear penalties of elastic rows.
/// </summary>
internal sealed class RatioTest(ConstraintTable constraints)
{
    private double[] breakSteps = [];
    private int[] breakOwners = [];

    /// <summary>Sets each constraint's rate of change along a direction.</summary>
    public void Aim(ReadOnlySpan<double> direction)
    {
        var negligible = constraints.PivotTolerance * Dense.Norm(direction);
        for (var k = 0; k < constraints.Count; k++)
        {
            ref var entry = ref constraints[k];
            var rate = entry.IsActive ? 0 : constraints.Dot(k, direction);
            entry.Rate = Math.Abs(rate) > negligible ? rate : 0;
        }
    }

    /// <summary>
    /// The first hard constraint in the way, or -1. Among those met before any is broken by <paramref name="slack"/>, it takes the
    /// one met most squarely (Harris 1973), which keeps nearly parallel rows out of the working set; or else the first by index.
    /// </summary>
    public (double Step, int Blocker) FirstBlock(double slack, bool byIndex)
    {
        var reach = double.PositiveInfinity;
        for (var k = 0; k < constraints.Count; k++)
        {
            ref var entry = ref constraints[k];
            if (CanBlock(entry) && Room(entry) + slack < reach * Math.Abs(entry.Rate))
            {
                reach = Math.Max(0, Room(entry) + slack) / Math.Abs(entry.Rate);
            }
        }

        var (step, blocker, pivot) = (double.PositiveInfinity, -1, 0.0);
        for (var k = 0; k < constraints.Count && double.IsFinite(reach) && !(byIndex && blocker >= 0); k++)
        {
            ref var entry = ref constraints[k];
            if (CanBlock(entry) && Math.Abs(entry.Rate) > pivot && Room(entry) / Math.Abs(entry.Rate) <= reach)
            {
                (step, blocker, pivot) = (Math.Max(0, Room(entry) / Math.Abs(entry.Rate)), k, Math.Abs(entry.Rate));
            }
        }

        return (step, blocker);
    }

    /// <summary>
    /// The step to the first minimum along the direction, and the constraint that becomes active there, or -1. It sets the side of
    /// that constraint and of each elastic row that it crosses.
    /// </summary>
    public (double Step, int Blocker) Search(double slope, double slopeNoise, double curvature, double slack, bool byIndex)
    {
        var (limit, blocker) = FirstBlock(slack, byIndex);
        var count = CollectBreaks(Math.Min(limit, Minimiser(slope, curvature)));
        for (var i = 0; i < count && breakSteps[i] <= Minimiser(slope, curvature); i++)
        {
            ref var entry = ref constraints[breakOwners[i]];
            slope += entry.Weight * Math.Abs(entry.Rate);
            if (slope + breakSteps[i] * curvature >= -slopeNoise)
            {
                entry.Side = SideMet(entry);
                return (breakSteps[i], breakOwners[i]);
            }

            entry.Side = entry.Side != Side.Inside ? Side.Inside : entry.Rate > 0 ? Side.Above : Side.Below;
        }

        if (blocker < 0 || Minimiser(slope, curvature) < limit)
        {
            return (Minimiser(slope, curvature), -1);
        }

        constraints[blocker].Side = SideMet(constraints[blocker]);
        return (limit, blocker);
    }

    private static bool CanBlock(in ConstraintTable.Entry entry) => entry.Rate != 0 && double.IsPositiveInfinity(entry.Weight);

    private static double Room(in ConstraintTable.Entry entry) => entry.Rate > 0 ? entry.Upper - entry.Value : entry.Value - entry.Lower;

    private static double Minimiser(double slope, double curvature) => curvature > 0 ? -slope / curvature : double.PositiveInfinity;

    private static Side SideMet(in ConstraintTable.Entry entry) =>
        entry.Side == Side.Above || (entry.Side == Side.Inside && entry.Rate > 0) ? Side.AtUpper : Side.AtLower;

    /// <summary>Sorts the steps below a limit at which an elastic row enters or leaves its range.</summary>
    private int CollectBreaks(double limit)
    {
        Dense.Reserve(ref breakSteps, 2 * constraints.Count);
        Dense.Reserve(ref breakOwners, 2 * constraints.Count);
        var count = 0;
        for (var k = 0; k < constraints.Count; k++)
        {
            ref var entry = ref constraints[k];
            if (entry.Rate == 0 || double.IsPositiveInfinity(entry.Weight) || entry.Side == (entry.Rate > 0 ? Side.Above : Side.Below))
            {
                continue;
            }

            if (entry.Side != Side.Inside)
            {
                Note(k, ((entry.Rate > 0 ? entry.Lower : entry.Upper) - entry.Value) / entry.Rate);
            }

            Note(k, Room(entry) / Math.Abs(entry.Rate));
        }

        breakSteps.AsSpan(0, count).Sort(breakOwners.AsSpan(0, count));
        return count;

        void Note(int owner, double step)
        {
            if (step < limit)
            {
                (breakSteps[count], breakOwners[count]) = (Math.Max(0, step), owner);
                count++;
            }
        }
    }
}
