using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Time;

namespace ControlDesign.Poles;

/// <summary>
/// An edge that crosses the real axis, where poles meet as an optimum presses them against it and have no derivatives. An analytic map
/// takes the region to the right half-plane and the crossing to 0. The poles near 0 are then held by the Hurwitz conditions on the
/// polynomial that has them as roots, whose coefficients are smooth.
/// </summary>
internal abstract class CrossingEdge(PoleModel model, Setting limit) : PoleConstraint(model, limit)
{
    /// <summary>Poles with |depth| &lt; Radius form the cluster. Measured in this radius, one that leaves it takes a factor of 1 along.</summary>
    private const double Radius = 0.25;

    /// <summary>How deep inside the region a pole is, as a relative distance in the real part.</summary>
    protected abstract ComplexDual Depth(ComplexDual pole, Dual limit);

    /// <summary>The distance from a pole to the edge; negative outside.</summary>
    protected abstract double Room(Complex pole, double limit);

    protected override void Choose()
    {
        var limit = Limit.At();
        int[] cluster = [.. Enumerable.Range(0, Poles.Length)
            .Where(i => Complex.Abs(Depth(Poles[i], limit).Value) < Radius && (Poles[i].Imaginary == 0 || Poles.Contains(Complex.Conjugate(Poles[i]))))];
        cluster = cluster.Length is > 1 and <= Hurwitz.MostRoots ? cluster : [];
        for (var condition = 0; condition < Hurwitz.Conditions(cluster.Length); condition++)
        {
            Add(-1 - condition, cluster, condition);
        }

        foreach (var pole in Enumerable.Range(0, Poles.Length).Except(cluster))
        {
            AddSingle(pole, s => Room(s, limit));
        }
    }

    protected override Dual Excess(ComplexDual[] group, int condition, Dual limit) => group.Length == 1
        ? -Depth(group[0], limit).Real
        : Radius * (Hurwitz.Margin(group.Length, condition)
            - Hurwitz.Condition(Array.ConvertAll(group, pole => Depth(pole, limit) * (Dual)(1 / Radius)), condition));
}
