using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>A closed disk in the complex plane, rounded outward. A radius that is infinite or NaN means that nothing is known.</summary>
internal readonly record struct Ball(Complex Center, double Radius)
{
    /// <summary>2⁻⁵², twice the relative error of one rounding.</summary>
    public const double Roundoff = Numerics.RealSchur.Epsilon;

    /// <summary>Multiplies a radius to cover the few dozen roundings made in computing it.</summary>
    public const double Outward = 1 + 64 * Roundoff;

    /// <summary>Adds to a radius to cover products that underflow.</summary>
    public const double Underflow = 1e-305;

    public static Ball Unknown { get; } = new(0, double.PositiveInfinity);

    /// <summary>No point of the disk is larger.</summary>
    public double Largest => (Center.Size() + Radius) * Outward;

    /// <summary>No point of the disk is smaller; at most 0, or NaN, where it may hold 0.</summary>
    public double Smallest => Center.Size() / Outward - Radius;

    /// <summary>How far the angle of any point is from the centre's; NaN where the disk may hold 0.</summary>
    public double AngleSpread => Smallest > 0 ? Math.Asin(Math.Min(1, Radius / Center.Size() * Outward)) + 8 * Roundoff : double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball operator +(Ball a, Ball b) => Rounded(a.Center + b.Center, a.Radius + b.Radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball operator *(Ball a, Ball b) =>
        Rounded(a.Center * b.Center, a.Center.Size() * b.Radius + b.Center.Size() * a.Radius + a.Radius * b.Radius);

    // A record's own comparison goes through generic code, and disks are compared with 0 at every turn.
    public bool Equals(Ball other) => Center.Equals(other.Center) && Radius.Equals(other.Radius);

    public override int GetHashCode() => HashCode.Combine(Center, Radius);

    /// <summary>The disk that holds the real interval [low, high].</summary>
    public static Ball Between(double low, double high) => Rounded((low + high) / 2, (high - low) / 2);

    /// <summary>
    /// Whether this is a sum, of terms of that total size, which may be 0 by rounding alone. A wider disk is ignorance, not cancellation.
    /// </summary>
    public bool IsRoundingOf(double size) => Radius <= 1e-9 * size && Smallest <= 0;

    public bool Meets(Ball other) => (Center - other.Center).Size() <= Radius + other.Radius;

    /// <summary>The inverse of a disk is a disk, exactly: this is what makes the bound on S tight behind a delay.</summary>
    public Ball Inverse()
    {
        var size = Center.Size();
        var (near, far) = (size / Outward - Radius, (size + Radius) * Outward);
        if (!(near > 0))
        {
            return Unknown;
        }

        return Between(1 / far / Outward, 1 / near * Outward) * Rounded(new(Center.Real / size, -Center.Imaginary / size), 0);
    }

    /// <summary>A smooth gate over the disk.</summary>
    public Ball Apply(in Gate gate)
    {
        switch (gate.Kind)
        {
            case GateKind.Root:
                return Between(
                    Math.Sqrt(Math.Max(0, Center.Real - Radius)) / Outward, Math.Sqrt(Math.Max(0, Center.Real + Radius)) * Outward);
            case GateKind.Turn:
                return Radius < 1 ? Rounded(GateFunctions.Turn(Center.Real), Radius) : double.IsFinite(Radius) ? new(-1, 1) : Unknown;
            case GateKind.Exp when Radius >= 1:
                return Rounded(0, Math.Exp(Center.Real + Radius * Outward + Roundoff * Math.Abs(Center.Real)));
            case GateKind.Exp:
                return Rounded(Complex.Exp(Center), Math.Exp(Center.Real) * (Radius + Radius * Radius));
            case GateKind.Log when AvoidsNegativeAxis:
                return Rounded(Complex.Log(Center), Radius / Smallest + 8 * Roundoff);
            case GateKind.Power when AvoidsNegativeAxis:
                return (Apply(new(GateKind.Log)) * new Ball(gate.Scale, 0)).Apply(new(GateKind.Exp));
            default:
                return Unknown;
        }
    }

    /// <summary>Whether the disk keeps off the branch cut of the logarithm, 0 included.</summary>
    public bool AvoidsNegativeAxis => Center.Real > 0 ? Smallest > 0 : Math.Abs(Center.Imaginary) > Radius;

    /// <summary>A disk that holds every point of this one scaled by any factor in [0, 1].</summary>
    public Ball TowardZero() => Center.Size() is var size && size <= Radius ? this : Rounded(Center / 2, size / 2 + Radius);

    // The centre comes from a few operations, each within a few units in the last place.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Ball Rounded(Complex center, double radius) =>
        new(center, (radius + 8 * Roundoff * center.Bound()) * Outward + Underflow);
}
