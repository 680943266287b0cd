using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sqp;

/// <summary>Vector kernels on spans, which allocate nothing. Matrices are row-major.</summary>
internal static class Dense
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        if (Vector.IsHardwareAccelerated && a.Length >= 2 * Vector<double>.Count)
        {
            return LongDot(a, b);
        }

        var sum = 0.0;
        b = b[..a.Length];
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>Σ |a b|, which bounds the rounding error of <see cref="Dot"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AbsoluteDot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += Math.Abs(a[i] * b[i]);
        }

        return sum;
    }

    /// <summary>target += factor · source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        source = source[..target.Length];
        var sums = MemoryMarshal.Cast<double, Vector<double>>(target);
        var terms = MemoryMarshal.Cast<double, Vector<double>>(source);
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * terms[i];
        }

        for (var i = sums.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    public static void Scale(Span<double> target, double factor)
    {
        foreach (ref var entry in target)
        {
            entry *= factor;
        }
    }

    /// <summary>(a, b) becomes (cos a + sin b, cos b - sin a).</summary>
    public static void Rotate(Span<double> a, Span<double> b, double cos, double sin)
    {
        var i = 0;
        for (; Vector.IsHardwareAccelerated && i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            var (u, v) = (new Vector<double>(a[i..]), new Vector<double>(b[i..]));
            (cos * u + sin * v).CopyTo(a[i..]);
            (cos * v - sin * u).CopyTo(b[i..]);
        }

        for (; i < a.Length; i++)
        {
            (a[i], b[i]) = (cos * a[i] + sin * b[i], cos * b[i] - sin * a[i]);
        }
    }

    /// <summary>The largest magnitude; NaN if any entry is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MaxNorm(ReadOnlySpan<double> a)
    {
        // Magnitudes are in the order of their bits, with NaN above infinity.
        var largest = 0L;
        foreach (var entry in a)
        {
            var bits = BitConverter.DoubleToInt64Bits(entry) & long.MaxValue;
            largest ^= (largest ^ bits) & ((largest - bits) >> 63);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>The sum of the magnitudes.</summary>
    public static double SumNorm(ReadOnlySpan<double> a)
    {
        var lanes = Vector<double>.Zero;
        var whole = MemoryMarshal.Cast<double, Vector<double>>(a);
        foreach (var part in whole)
        {
            lanes += Vector.Abs(part);
        }

        var sum = Vector.Sum(lanes);
        foreach (var entry in a[(whole.Length * Vector<double>.Count)..])
        {
            sum += Math.Abs(entry);
        }

        return sum;
    }

    /// <summary>The larger of two numbers, or NaN if either is. Math.Max takes twice as long, since it also sorts the two zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Larger(double a, double b) => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : double.MaxNative(a, b);

    /// <summary>The largest difference of two entries.</summary>
    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var largest = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(a[i] - b[i]));
        }

        return largest;
    }

    /// <summary>The Euclidean length, also where its square would overflow or underflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Norm(ReadOnlySpan<double> a) =>
        Dot(a, a) is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : CarefulNorm(a);

    /// <summary>product = matrix · vector.</summary>
    public static void Multiply(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector, Span<double> product)
    {
        for (var i = 0; i < product.Length; i++)
        {
            product[i] = Dot(matrix.Slice(i * vector.Length, vector.Length), vector);
        }
    }

    /// <summary>vᵀ · matrix · v.</summary>
    public static double QuadraticForm(ReadOnlySpan<double> matrix, ReadOnlySpan<double> v)
    {
        var sum = 0.0;
        for (var i = 0; i < v.Length; i++)
        {
            sum += v[i] * Dot(matrix.Slice(i * v.Length, v.Length), v);
        }

        return sum;
    }

    public static void AddToDiagonal(Span<double> matrix, int n, double shift)
    {
        for (var i = 0; i < n; i++)
        {
            matrix[i * n + i] += shift;
        }
    }

    /// <summary>Grows a workspace array to at least this length, keeping what it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            Array.Resize(ref array, Math.Max(length, 2 * array.Length));
        }
    }

    private static double CarefulNorm(ReadOnlySpan<double> a)
    {
        var length = 0.0;
        foreach (var entry in a)
        {
            length = double.Hypot(length, entry);
        }

        return length;
    }

    private static double LongDot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(a);
        var right = MemoryMarshal.Cast<double, Vector<double>>(b[..a.Length]);
        var lanes = Vector<double>.Zero;
        for (var i = 0; i < left.Length; i++)
        {
            lanes += left[i] * right[i];
        }

        var sum = Vector.Sum(lanes);
        for (var i = left.Length * Vector<double>.Count; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }
}
