using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ControlDesign.Circuits;

/// <summary>A complex number, laid out to multiply others that each fill one SIMD register with their real and imaginary parts.</summary>
internal readonly struct ComplexFactor
{
    private readonly Vector128<double> real, imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexFactor(Vector128<double> value) =>
        (real, imaginary) = (Vector128.Create(value[0]), Vector128.Shuffle(value, Vector128.Create(1L, 1L)) ^ Vector128.Create(-0.0, 0.0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexFactor(Complex value)
        : this(Pack(value))
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> operator *(ComplexFactor factor, Vector128<double> other) =>
        factor.real * other + factor.imaginary * Vector128.Shuffle(other, Vector128.Create(1L, 0L));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Pack(Complex value) => Vector128.Create(value.Real, value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Unpack(Vector128<double> value) => new(value[0], value[1]);
}
