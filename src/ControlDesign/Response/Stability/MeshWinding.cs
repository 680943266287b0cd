using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;

namespace ControlDesign.Stability;

/// <summary>
/// Follows the angle of det(I + L) along the mesh, and refines the mesh wherever that angle moves fast. A closed-loop pole near the
/// axis shows as such a move, so this is also what resolves the peaks of S and T.
/// </summary>
internal sealed class MeshWinding(FrequencyMesh mesh, MeshSweep sweep, int handle)
{
    /// <summary>Neighbours are at most this many radians of a delay apart, where its ripple matters.</summary>
    public const double RippleStep = 1.0;

    /// <summary>Ripple is resolved up to this many radians of delay.</summary>
    public const double RippleReach = 150;

    // Ripple matters where |det(I + L) - 1|² is above this.
    private const double FaintRipple = 0.1 * 0.1;

    // The tangents of the largest steps of angle: inside the lattice, and in the wide gaps of the tails.
    private const double FineStep = 0.75;
    private const double CoarseStep = 0.25;
    private const int MostPasses = 60;

    // A delay has wound the curve clockwise this often only where the loop is wildly unstable, so the rest need not be followed.
    private const int HopelessTurns = 12;

    /// <summary>The turns, or null where the mesh cannot tell.</summary>
    /// <param name="undamped">ln ω of the open loop's poles on the axis, rising.</param>
    /// <param name="delay">The longest delay in det(I + L).</param>
    public MeshTurns? Follow(List<double> undamped, double delay)
    {
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var (turns, refined) = Pass(undamped, delay);
            if (!refined)
            {
                return turns;
            }
        }

        return null;
    }

    private static double Slope(Complex from, Complex to, double gap) => Math.Log(to.Size() / from.Size()) / gap;

    private (MeshTurns? Turns, bool Refined) Pass(List<double> undamped, double delay)
    {
        var values = sweep.Values(handle);
        var places = mesh.Places;

        // Far out, a formula of high degree can overflow.
        var (first, last) = (0, places.Length - 1);
        while (first < last && places[first] < mesh.Core.Low && !Complex.IsFinite(values[first]))
        {
            first++;
        }

        while (first < last && places[last] > mesh.Core.High && !Complex.IsFinite(values[last]))
        {
            last--;
        }

        // Up to here the whole lag of the delay is less than one step.
        var slowUpTo = Math.Log(RippleStep / delay);
        var (turns, passed, refined, isSure) = (0, 0, false, first < last);
        var (before, loudBefore) = (Direction(values[first]), (values[first] - 1).Norm());
        for (var i = first + 1; i <= last; i++)
        {
            while (passed < undamped.Count && undamped[passed] < places[i])
            {
                passed++;
            }

            var here = values[i];
            var value = (passed & 1) == 0 ? Direction(here) : -Direction(here);
            var step = value * Complex.Conjugate(before);
            var (low, gap) = (places[i - 1], places[i] - places[i - 1]);
            if (!double.IsFinite(step.Real + step.Imaginary))
            {
                return (null, false);
            }

            var loudHere = new Complex(here.Real - 1, here.Imaginary).Norm();
            (var loud, loudBefore) = (double.MaxNative(loudHere, loudBefore), loudHere);
            var lag = loud > FaintRipple && places[i] > slowUpTo ? delay * Math.Exp(low) : 0;
            var spins = lag > 0 && delay * Math.Exp(places[i]) - lag > RippleStep;
            var isTail = gap > 1.5 * FrequencyMesh.Spacing;
            if (spins && lag > RippleReach)
            {
                // Inside the unit circle about 1 it cannot go round the origin, however fast it spins.
                isSure &= loud < 1;
            }
            else if (spins || Math.Abs(step.Imaginary) >= (isTail ? CoarseStep : FineStep) * step.Real)
            {
                var canCut = gap > 4 * FrequencyMesh.Resolution && !mesh.IsFull;
                (refined, isSure) = (refined || canCut, isSure && canCut);

                // Just off the middle, which is where a cluster leaves its undamped pole.
                mesh.Add(canCut ? low + 0.49 * gap : low);
                if (!spins && gap < 2 && (low < mesh.Core.Low || low > mesh.Core.High))
                {
                    // A corner of the closed loop that the open loop did not show.
                    mesh.Cover(low);
                }
            }

            turns += (before.Imaginary >= 0, value.Imaginary >= 0, step.Imaginary > 0) switch
            {
                (true, false, true) => 1,
                (false, true, false) => -1,
                _ => 0,
            };
            before = value;
            if (turns < -HopelessTurns)
            {
                return (MeshTurns.Hopeless, false);
            }
        }

        if (!isSure || refined)
        {
            return (null, refined);
        }

        var lowOrder = Slope(values[first], values[first + 1], places[first + 1] - places[first]);
        return (new(Angle(values[first]), Angle(before) + Math.Tau * turns, lowOrder), false);
    }

    // Scaled so that a product of two cannot overflow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Direction(Complex value) => value.Times(1 / value.Bound());

    // A negative zero would put the negative real axis at -π, where the count of turns has it at π.
    private static double Angle(Complex value) => Math.Atan2(value.Imaginary == 0 ? 0 : value.Imaginary, value.Real);
}

/// <summary>How the angle of det(I + L) turns along a mesh.</summary>
/// <param name="StartAngle">The angle near zero frequency.</param>
/// <param name="EndAngle">The angle at the far end, continuous with the start.</param>
/// <param name="LowOrder">The function goes as s to this power near 0.</param>
internal readonly record struct MeshTurns(double StartAngle, double EndAngle, double LowOrder)
{
    /// <summary>Stands for a count that was given up as that of a wildly unstable loop.</summary>
    public static MeshTurns Hopeless { get; } = new(0, 0, double.NaN);

    /// <summary>Zeros less poles in the open right half-plane, where there is no undamped pole.</summary>
    public int ZerosLessPoles => (int)(Math.Round(StartAngle / Math.PI - LowOrder / 2) - Math.Round(EndAngle / Math.PI));
}
