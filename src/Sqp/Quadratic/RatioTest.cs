using System.Numerics;
using System.Runtime.InteropServices;

namespace Sqp.Quadratic;

/// <summary>
/// The exact line search of the active-set method, over a quadratic plus the piecewise linear penalties of elastic rows.
/// </summary>
internal sealed class RatioTest(ConstraintTable constraints, WorkingSet working)
{
    private double[] breakSteps = [], stepsToEach = [];
    private int[] breakOwners = [];

    /// <summary>Sets each constraint's rate of change along a direction.</summary>
    public void Aim(ReadOnlySpan<double> direction)
    {
        var negligible = new Vector<double>(constraints.PivotTolerance * Dense.Norm(direction));
        constraints.Multiply(direction, constraints.Rates);
        for (var i = 0; i < working.Count; i++)
        {
            constraints.Rates[working[i]] = 0;
        }

        foreach (ref var rate in Lanes(constraints.Rates))
        {
            rate &= Vector.AsVectorDouble(Vector.GreaterThan(Vector.Abs(rate), negligible));
        }
    }

    /// <summary>
    /// The first hard constraint in the way, or -1. Among those met before any is broken by <paramref name="slack"/>, it takes the
    /// one met most squarely (Harris 1973), which keeps nearly parallel rows out of the working set; or else the first by index.
    /// </summary>
    public (double Step, int Blocker) FirstBlock(double slack, bool byIndex)
    {
        Dense.Reserve(ref stepsToEach, constraints.Rates.Length);
        Span<Vector<double>> rates = Lanes(constraints.Rates), values = Lanes(constraints.Values), steps = Lanes(stepsToEach);
        Span<Vector<double>> floors = Lanes(constraints.Floors), ceilings = Lanes(constraints.Ceilings);
        var never = new Vector<double>(double.PositiveInfinity);
        var reaches = never;
        for (var i = 0; i < rates.Length; i++)
        {
            var room = Vector.ConditionalSelect(Vector.GreaterThan(rates[i], default), ceilings[i] - values[i], values[i] - floors[i]);
            room = Vector.ConditionalSelect(Vector.Equals(rates[i], default), never, room);
            steps[i] = room / Vector.Abs(rates[i]);
            var relaxed = (room + new Vector<double>(slack)) / Vector.Abs(rates[i]);
            reaches = Vector.ConditionalSelect(Vector.LessThan(relaxed, reaches), relaxed, reaches);
        }

        var reach = double.PositiveInfinity;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            reach = Math.Min(reach, Math.Max(0, reaches[lane]));
        }

        var (step, blocker, pivot, count) = (double.PositiveInfinity, -1, 0.0, double.IsFinite(reach) ? constraints.Count : 0);
        for (var k = 0; k < count; k++)
        {
            if (stepsToEach[k] <= reach && Math.Abs(constraints.Rates[k]) > pivot && !(byIndex && blocker >= 0))
            {
                (step, blocker, pivot) = (Math.Max(0, stepsToEach[k]), k, Math.Abs(constraints.Rates[k]));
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
        var count = constraints.HasElastic ? CollectBreaks(Math.Min(limit, Minimiser(slope, curvature))) : 0;
        for (var i = 0; i < count && breakSteps[i] <= Minimiser(slope, curvature); i++)
        {
            ref var entry = ref constraints[breakOwners[i]];
            var rate = constraints.Rates[breakOwners[i]];
            slope += entry.Weight * Math.Abs(rate);
            if (slope + breakSteps[i] * curvature >= -slopeNoise)
            {
                entry.Side = SideMet(entry, rate);
                return (breakSteps[i], breakOwners[i]);
            }

            entry.Side = entry.Side != Side.Inside ? Side.Inside : rate > 0 ? Side.Above : Side.Below;
        }

        if (blocker < 0 || Minimiser(slope, curvature) < limit)
        {
            return (Minimiser(slope, curvature), -1);
        }

        constraints[blocker].Side = SideMet(constraints[blocker], constraints.Rates[blocker]);
        return (limit, blocker);
    }

    private static Span<Vector<double>> Lanes(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    private static double Minimiser(double slope, double curvature) => curvature > 0 ? -slope / curvature : double.PositiveInfinity;

    private static Side SideMet(in ConstraintTable.Entry entry, double rate) =>
        entry.Side == Side.Above || (entry.Side == Side.Inside && rate > 0) ? Side.AtUpper : Side.AtLower;

    /// <summary>Sorts the steps below a limit at which an elastic row enters or leaves its range.</summary>
    private int CollectBreaks(double limit)
    {
        Dense.Reserve(ref breakSteps, 2 * constraints.Count);
        Dense.Reserve(ref breakOwners, 2 * constraints.Count);
        var count = 0;
        for (var k = 0; k < constraints.Count; k++)
        {
            ref var entry = ref constraints[k];
            var (rate, value) = (constraints.Rates[k], constraints.Values[k]);
            if (rate == 0 || double.IsPositiveInfinity(entry.Weight) || entry.Side == (rate > 0 ? Side.Above : Side.Below))
            {
                continue;
            }

            if (entry.Side != Side.Inside)
            {
                Note(k, ((rate > 0 ? entry.Lower : entry.Upper) - value) / rate);
            }

            Note(k, ((rate > 0 ? entry.Upper : entry.Lower) - value) / rate);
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
