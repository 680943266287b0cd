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

    /// <summary>
    /// A cluster's conditions must hold by this much more than the solver's tolerance, since a miss of ε in a coefficient would move
    /// k poles by the k-th root of ε.
    /// </summary>
    private const double Margin = 4e-9;

    private const int LargestCluster = 8;

    /// <summary>How deep inside the region a pole is, as a relative distance in the real part.</summary>
    protected abstract ComplexDual Depth(ComplexDual pole, Dual limit);

    /// <summary>The distance from a pole to the edge; negative outside.</summary>
    protected abstract double Room(Complex pole, double limit);

    protected override void Choose()
    {
        var limit = Limit.At();
        int[] cluster = [.. Enumerable.Range(0, Poles.Length)
            .Where(i => Complex.Abs(Depth(Poles[i], limit).Value) < Radius && (Poles[i].Imaginary == 0 || Poles.Contains(Complex.Conjugate(Poles[i]))))];
        cluster = cluster.Length is > 1 and <= LargestCluster ? cluster : [];
        for (var condition = 0; condition < 2 * cluster.Length - 2; condition++)
        {
            Add(-1 - condition, cluster, condition);
        }

        foreach (var pole in Enumerable.Range(0, Poles.Length).Except(cluster))
        {
            AddSingle(pole, s => Room(s, limit));
        }
    }

    /// <summary>For k poles: the k coefficients, last first, and then the Hurwitz determinants of order 2 to k - 1.</summary>
    protected override Dual Excess(ComplexDual[] group, int condition, Dual limit)
    {
        var k = group.Length;
        if (k == 1)
        {
            return -Depth(group[0], limit).Real;
        }

        var coefficients = new ComplexDual[k + 1];
        coefficients[0] = Complex.One;
        foreach (var pole in group)
        {
            var root = Depth(pole, limit) * (Dual)(1 / Radius);
            for (var j = k; j > 0; j--)
            {
                coefficients[j] += root * coefficients[j - 1];
            }
        }

        return Margin - Radius * (condition < k ? coefficients[k - condition].Real : Minor(coefficients, condition - k + 2, 0, 0));
    }

    /// <summary>The Hurwitz determinant by Laplace's expansion, which has no division to fail where it vanishes.</summary>
    private static Dual Minor(ComplexDual[] coefficients, int order, int row, int usedColumns)
    {
        var (sum, sign) = ((Dual)(row == order ? 1 : 0), 1.0);
        for (var column = 0; column < order && row < order; column++)
        {
            if ((usedColumns >> column & 1) == 0)
            {
                var index = 2 * column + 1 - row;
                sum += index < 0 || index >= coefficients.Length ? 0 : sign * coefficients[index].Real * Minor(coefficients, order, row + 1, usedColumns | 1 << column);
                sign = -sign;
            }
        }

        return sum;
    }
}
