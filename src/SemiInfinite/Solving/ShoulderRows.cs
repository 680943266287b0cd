using SemiInfinite.Model;
using SemiInfinite.Tracking;

namespace SemiInfinite.Solving;

/// <summary>
/// A peak speaks only for its own neighbourhood. Where a constraint is so flat that a step could lift some other stretch to the top,
/// mesh points spread over that stretch become rows too. The model must be at the iterate.
/// </summary>
internal static class ShoulderRows
{
    /// <summary>A mesh point is at risk when within this · the step's length · the peak's slope of the top.</summary>
    private const double RiskShare = 1;

    /// <summary>So few points at risk are just the peak's tip.</summary>
    private const int TipPoints = 4;

    /// <summary>With more constraints than this, only those that carry a multiplier or are the worst get shoulders.</summary>
    private const int FewConstraints = 8;

    /// <summary>A constraint is a plateau when this share of its mesh is ε-active.</summary>
    private const double PlateauShare = 0.5;

    /// <summary>A method with no trust region expects its next step to be this · its last one.</summary>
    private const double NextStep = 1.5;

    /// <summary>Goes to the iterate, and adds the points that a step like the last could lift to the top.</summary>
    public static void AddAtRisk(SolverRun run, Iterate iterate)
    {
        if (run.Revisit(iterate.Point.X))
        {
            AddAtRisk(run.Model, iterate, NextStep * (run.History[^1].StepSize is > 0 and < 1 and var last ? last : 1));
        }
    }

    /// <summary>Adds points that a step of this scaled length could lift to the top. As steps shrink, only plateaus keep any.</summary>
    public static void AddAtRisk(SemiInfiniteModel model, Iterate iterate, double reach)
    {
        var (local, point, hasServedWorst) = (iterate.Local, iterate.Point, false);
        for (int first = 0, next; first < point.Peaks.Count; first = next)
        {
            var (number, top, weight) = (point.Peaks[first].Constraint, local.Rows[first], 0.0);
            for (next = first; next < point.Peaks.Count && point.Peaks[next].Constraint == number; next++)
            {
                top = local.Rows[next].Value > top.Value ? local.Rows[next] : top;
                weight += local.Rows[next].Weight;
            }

            var isWorst = !hasServedWorst && top.Site.Value >= point.Violation;
            hasServedWorst |= isWorst;
            if (model.Constraints[number] is FunctionalConstraint constraint
                && (weight > 0 || isWorst || model.Constraints.Count <= FewConstraints))
            {
                for (var i = first; i < next; i++)
                {
                    if (constraint.IsDiscrete || (local.Rows[i].Weight > 0 && !point.Peaks[i].Slides))
                    {
                        local.AddCut(number, point.Peaks[i].Left);
                        local.AddCut(number, point.Peaks[i].Right);
                    }
                }

                var level = point.Violation - RiskShare * reach * Stationarity.Slope(top.Gradient, iterate.Scales);
                Spread(constraint, number, local, level, TipPoints);
            }
        }
    }

    /// <summary>Adds points of each constraint that lies mostly within a band of the top, where maximizers mean little.</summary>
    public static void AddPlateaus(SemiInfiniteModel model, Iterate iterate, double band)
    {
        for (var j = 0; j < model.Constraints.Count; j++)
        {
            if (model.Constraints[j] is FunctionalConstraint constraint)
            {
                Spread(constraint, j, iterate.Local, iterate.Point.Violation - band, (int)(PlateauShare * constraint.Sweep().Length));
            }
        }
    }

    private static void Spread(FunctionalConstraint constraint, int number, Linearization local, double level, int tooFew)
    {
        var values = constraint.Sweep();
        var atRisk = Vectors.CountFrom(values, level);
        var wanted = atRisk > tooFew ? Math.Min(atRisk, 2 * local.X.Length + 2) : 0;
        for (int i = 0, rank = 0, taken = 0, nextRank = 0; taken < wanted; i++)
        {
            if (values[i] >= level && rank++ == nextRank)
            {
                var place = constraint.Mesh[i];
                if (local.SummitOver(number, place)?.Site.Describes(place, values[i]) != true)
                {
                    local.AddCut(number, place);
                }

                nextRank = (int)((long)++taken * (atRisk - 1) / Math.Max(wanted - 1, 1));
            }
        }
    }
}
