using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace ControlDesign.Numerics;

/// <summary>Kernels on complex vectors and row-major matrices.</summary>
internal static class ComplexDense
{
    /// <summary>|Re| + |Im|: a bound on the modulus, at most √2 above it, with no square root.</summary>
    public static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    /// <summary>exp(z) - 1, accurate near 0.</summary>
    public static Complex ExpMinusOne(Complex z)
    {
        var real = Math.Abs(z.Real) < 1 ? 2 * Math.Exp(z.Real / 2) * Math.Sinh(z.Real / 2) : Math.Exp(z.Real) - 1;
        var (sin, cos) = Math.SinCos(z.Imaginary / 2);
        return new(real - 2 * sin * sin * (real + 1), 2 * sin * cos * (real + 1));
    }

    /// <summary>log(1 + z), accurate near 0.</summary>
    public static Complex LogOnePlus(Complex z)
    {
        var squareLessOne = z.Real * (2 + z.Real) + z.Imaginary * z.Imaginary;
        return Size(z) < 0.5
            ? new(Math.Atanh(squareLessOne / (2 + squareLessOne)), Math.Atan2(z.Imaginary, 1 + z.Real))
            : Complex.Log(1 + z);
    }

    /// <summary>1 - |1 + δ|, accurate near δ = 0.</summary>
    public static double InsideUnitCircle(Complex delta) =>
        -(delta.Real * (2 + delta.Real) + delta.Imaginary * delta.Imaginary) / (1 + Complex.Abs(1 + delta));

    /// <summary>target += factor · source.</summary>
    public static void AddScaled(Span<Complex> target, Complex factor, ReadOnlySpan<Complex> source)
    {
        var i = 0;
        if (Vector256.IsHardwareAccelerated && target.Length > 1)
        {
            var to = MemoryMarshal.Cast<Complex, Vector256<double>>(target);
            var from = MemoryMarshal.Cast<Complex, Vector256<double>>(source);
            var crossed = Vector256.Create(-factor.Imaginary, factor.Imaginary, -factor.Imaginary, factor.Imaginary);
            for (var k = 0; k < to.Length; k++)
            {
                to[k] += factor.Real * from[k] + crossed * Vector256.Shuffle(from[k], Vector256.Create(1, 0, 3, 2));
            }

            i = 2 * to.Length;
        }

        for (; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>Σ a[i]·b[i], over the length of a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b) =>
        Products(a, b) is var (straight, crossed) ? new Complex(straight[0] - straight[1], crossed[0] + crossed[1]) : 0;

    /// <summary>Σ conj(a[i])·b[i], over the length of a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Inner(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b) =>
        Products(a, b) is var (straight, crossed) ? new Complex(straight[0] + straight[1], crossed[0] - crossed[1]) : 0;

    /// <summary>The product of matrices that share the dimension <paramref name="inner"/>. Zeros on the left cost nothing.</summary>
    public static Complex[] Multiply(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right, int inner)
    {
        var (rows, columns) = (left.Length / inner, right.Length / inner);
        var product = new Complex[rows * columns];
        for (var i = 0; i < rows; i++)
        {
            for (var k = 0; k < inner; k++)
            {
                if (left[i * inner + k] != 0)
                {
                    AddScaled(product.AsSpan(i * columns, columns), left[i * inner + k], right.Slice(k * columns, columns));
                }
            }
        }

        return product;
    }

    // The sums of (re·re, im·im) and of (re·im, im·re).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<double> Straight, Vector128<double> Crossed) Products(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        var (straight, crossed) = (Vector256<double>.Zero, Vector256<double>.Zero);
        var left = MemoryMarshal.Cast<Complex, Vector256<double>>(a);
        var right = MemoryMarshal.Cast<Complex, Vector256<double>>(b)[..left.Length];
        for (var k = 0; k < left.Length; k++)
        {
            straight += left[k] * right[k];
            crossed += left[k] * Vector256.Shuffle(right[k], Vector256.Create(1, 0, 3, 2));
        }

        var (same, across) = (straight.GetLower() + straight.GetUpper(), crossed.GetLower() + crossed.GetUpper());
        if (a.Length % 2 == 1)
        {
            var (one, other) = (Vector128.Create(a[^1].Real, a[^1].Imaginary), b[a.Length - 1]);
            same += one * Vector128.Create(other.Real, other.Imaginary);
            across += one * Vector128.Create(other.Imaginary, other.Real);
        }

        return (same, across);
    }
}
