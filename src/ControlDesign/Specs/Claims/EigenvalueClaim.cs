using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;

namespace ControlDesign.Specs;

/// <summary>
/// That no eigenvalue of a Hermitian matrix, whose upper triangle the probe gives, is above a limit. A real number is the 1x1 case.
/// </summary>
internal sealed class EigenvalueClaim(Probe probe, HermitianEigen eigen, double limit) : Claim(probe)
{
    private readonly Complex[] upper = new Complex[eigen.Packed];

    // Jacobi's eigenvalues are exact for a matrix within this share of the given one's size.
    private double EigenvalueError => 16 * eigen.Size * eigen.Size * Ball.Roundoff;

    // The largest eigenvalue is convex, so over the piece it is at most its largest value at the control points.
    public override Finding Examine(double low, double high)
    {
        if (eigen.Size == 1)
        {
            ref readonly var scalar = ref Probe.Model();
            return Compare(scalar.LargestRealPart(), scalar.C0.Real, scalar.Remainder, limit);
        }

        var (remainder, size, largest) = (0.0, 0.0, double.NegativeInfinity);
        for (var k = 0; k < upper.Length; k++)
        {
            (remainder, size, upper[k]) = (remainder + Probe.Model(k).Remainder, size + Probe.Model(k).Range.Largest, Probe.Model(k).C0);
        }

        var (middle, error) = (eigen.Largest(upper), remainder + EigenvalueError * size);
        foreach (var (first, second, third) in ControlPoints)
        {
            for (var k = 0; k < upper.Length; k++)
            {
                ref readonly var model = ref Probe.Model(k);
                upper[k] = model.C0 + first * model.C1 + second * model.C2 + third * model.C3;
            }

            largest = Math.Max(largest, eigen.Largest(upper));
        }

        return Compare(largest + error, middle, error, limit);
    }

    // The largest eigenvalue is at least each diagonal entry, and in the limit each entry is a point of its disk.
    public override bool FailsOnTail()
    {
        for (int row = 0, at = 0; row < eigen.Size; at += eigen.Size - row++)
        {
            var (order, disk) = Probe.Tail(at);
            if (order <= 0 && disk.Center.Real - disk.Radius > (order < 0 ? 0 : limit))
            {
                return true;
            }
        }

        return false;
    }

    public override bool HoldsOnTail(bool towardZero)
    {
        if (eigen.Size == 1 && Probe.Tail() is { Order: not 0, Disk: var disk } && disk.Center.Real + disk.Radius < 0)
        {
            // Negative throughout: it rises to 0 if it vanishes, and otherwise only falls from the edge.
            return (Probe.Tail().Order > 0 ? 0 : (disk.Center.Real + disk.Radius) / Ball.Outward) <= limit;
        }

        // The largest eigenvalue rises with each diagonal entry, so those are taken at their tops.
        var error = 0.0;
        for (int k = 0, diagonal = 0, row = 0; k < upper.Length; k++)
        {
            var range = Probe.Tail(k).Range;
            upper[k] = range.Center + (k == diagonal ? range.Radius : 0);
            error += (k == diagonal ? 0 : range.Radius) + EigenvalueError * range.Largest;
            diagonal += k == diagonal ? eigen.Size - row++ : 0;
        }

        return eigen.Largest(upper) + error <= limit;
    }
}
