namespace SemiInfinite.Tracking;

internal static class Vectors
{
    /// <summary>difference = a - b.</summary>
    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> difference)
    {
        for (var i = 0; i < difference.Length; i++)
        {
            difference[i] = a[i] - b[i];
        }
    }
}
