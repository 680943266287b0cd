using System.Numerics;
using ControlDesign.Response;
using Sqp;

namespace ControlDesign.Poles;

/// <summary>A loop's poles at its current point, stable or not.</summary>
internal static class ClosedLoopPoles
{
    /// <summary>A discrete pole counts as z = 0 if |z| ≤ AtOrigin.</summary>
    private const double AtOrigin = 1e-14;

    /// <summary>
    /// The poles in the s-plane, rightmost first; one at z = 0 has a real part of minus infinity. Null with continuous delays, and for
    /// irrational, measured and improper loops.
    /// </summary>
    public static Complex[]? Of(LoopModel loop)
    {
        try
        {
            var least = Math.Log(AtOrigin) / loop.SampleTime;
            var poles = loop.Data is null ? loop.Poles.Eigenvalues() : [Complex.NaN];
            return Array.Exists(poles, Complex.IsNaN) ? null
                : [.. poles.Select(pole => pole.Real <= least ? double.NegativeInfinity : pole)
                    .OrderBy(pole => (-pole.Real, pole.Imaginary))];
        }
        catch (InputException)
        {
            return null;
        }
    }
}
