using System.Numerics;
using System.Runtime.InteropServices;
using Sqp;

namespace SemiInfinite.Tracking;

internal static class Vectors
{
    /// <summary>matrix += factor · a aᵀ.</summary>
    public static void AddOuterProduct(Span<double> matrix, double factor, ReadOnlySpan<double> a)
    {
        for (var i = 0; i < a.Length; i++)
        {
            Dense.AddScaled(matrix.Slice(i * a.Length, a.Length), factor * a[i], a);
        }
    }

    /// <summary>How many values are at least a level.</summary>
    public static int CountFrom(ReadOnlySpan<double> values, double level)
    {
        var lanes = Vector<long>.Zero;
        var whole = MemoryMarshal.Cast<double, Vector<double>>(values);
        foreach (var part in whole)
        {
            lanes -= Vector.GreaterThanOrEqual(part, new Vector<double>(level));
        }

        var count = (int)Vector.Sum(lanes);
        foreach (var value in values[(whole.Length * Vector<double>.Count)..])
        {
            count += value >= level ? 1 : 0;
        }

        return count;
    }

    /// <summary>difference = a - b.</summary>
    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> difference)
    {
        for (var i = 0; i < difference.Length; i++)
        {
            difference[i] = a[i] - b[i];
        }
    }
}
