using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Auto;

/// <summary>
/// A peak speaks only for its own neighbourhood. Where a constraint is so flat that a step could lift some other stretch to the top,
/// mesh points spread over that stretch become rows too. As the steps shrink, only true plateaus keep them.
/// </summary>
internal static class ShoulderRows
{
    /// <summary>A mesh point is at risk when within this · (the step expected) · (the peak's slope) of the top.</summary>
    private const double RiskShare = 1;

    /// <summary>So few points at risk are just the peak's tip, which its Hessian describes.</summary>
    private const int TipPoints = 4;

    /// <summary>With more constraints than this, only those that carry a multiplier or are the worst get shoulders.</summary>
    private const int FewConstraints = 8;

    public static void Add(SemiInfiniteModel model, Linearization local, Survey point, ReadOnlySpan<double> scales, double reach)
    {
        var hasServedWorst = false;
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
            if (model.Constraints[number] is FunctionalConstraint constraint && (weight > 0 || isWorst || model.Constraints.Count <= FewConstraints))
            {
                if (constraint.IsDiscrete)
                {
                    AddNeighbours(constraint, local, point, first, next);
                }

                Spread(constraint, number, local, point.Violation - RiskShare * reach * Stationarity.Slope(top.Gradient, scales));
            }
        }
    }

    private static void AddNeighbours(FunctionalConstraint constraint, Linearization local, Survey point, int first, int next)
    {
        for (var i = first; i < next && constraint.Mesh.Length > 1; i++)
        {
            local.AddCut(point.Peaks[i].Constraint, point.Peaks[i].Left);
            local.AddCut(point.Peaks[i].Constraint, point.Peaks[i].Right);
        }
    }

    private static void Spread(FunctionalConstraint constraint, int number, Linearization local, double level)
    {
        var values = constraint.Sweep();
        var atRisk = 0;
        foreach (var value in values)
        {
            atRisk += value >= level ? 1 : 0;
        }

        var wanted = Math.Min(atRisk, 2 * local.X.Length + 2);
        for (int i = 0, rank = 0, taken = 0; atRisk > TipPoints && taken < wanted; i++)
        {
            if (values[i] >= level && rank++ == (2L * taken + 1) * atRisk / (2 * wanted))
            {
                local.AddCut(number, constraint.Mesh[i]);
                taken++;
            }
        }
    }
}
