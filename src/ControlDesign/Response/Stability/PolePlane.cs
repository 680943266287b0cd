using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>Puts the roots of continuous and discrete systems in one plane.</summary>
internal static class PolePlane
{
    /// <summary>A pole is on the axis if |Re p| ≤ OnAxis·|p|, which is all that rounding can tell.</summary>
    public const double OnAxis = 1e-12;

    /// <summary>A root in s, or in δ = z - 1, as a point of the s-plane; exactly on the axis where it is so to rounding.</summary>
    public static Complex ToContinuous(Complex root, double? sampleTime)
    {
        if (sampleTime is not { } period)
        {
            return Math.Abs(root.Real) <= OnAxis * Math.Abs(root.Imaginary) ? new(0, root.Imaginary) : root;
        }

        // The coefficients of a polynomial in z fix a root only to within rounding of 1.
        var log = root == -1 ? double.NegativeInfinity : ComplexDense.LogOnePlus(root);
        var isOnCircle = Math.Abs(log.Real) <= OnAxis * Math.Abs(log.Imaginary) + 2e-15;
        return new(isOnCircle ? 0 : log.Real / period, log.Imaginary / period);
    }
}
