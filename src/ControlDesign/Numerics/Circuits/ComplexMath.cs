using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>Complex operations without the rescaling branches of <see cref="Complex"/>, for inner loops.</summary>
internal static class ComplexMath
{
    /// <summary>|z|².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Norm(this Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;

    /// <summary>|re| + |im|, an upper bound on |z|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Bound(this Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    /// <summary>|z|, also where its square would underflow or overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Size(this Complex z) => z.Norm() is > 1e-290 and < 1e290 and var norm ? Math.Sqrt(norm) : z.Magnitude;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Inverse(this Complex z) =>
        z.Norm() is > 1e-290 and < 1e290 and var norm ? new(z.Real / norm, -z.Imaginary / norm) : Complex.One / z;

    /// <summary>The product with a real number, which the operator would first test for infinite parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex z, double factor) => new(z.Real * factor, z.Imaginary * factor);

    /// <summary>The angle that differs from <paramref name="angle"/> by whole turns and lies nearest to <paramref name="guide"/>.</summary>
    public static double Unwrap(double angle, double guide) => angle + Math.Tau * Math.Round((guide - angle) / Math.Tau);
}
