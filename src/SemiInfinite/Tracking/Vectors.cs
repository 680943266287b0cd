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

    /// <summary>difference = a - b.</summary>
    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> difference)
    {
        for (var i = 0; i < difference.Length; i++)
        {
            difference[i] = a[i] - b[i];
        }
    }
}
