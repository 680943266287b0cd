namespace ControlDesign.Numerics;

/// <summary>Row-major matrices of dual numbers.</summary>
internal static class DualMatrix
{
    /// <summary>
    /// Replaces B by A⁻¹B, overwriting A, and returns the least ratio of a pivot to the largest term that went into it: near rounding,
    /// or NaN, where A is singular. Pivots are compared after division by their rows' <paramref name="scales"/>, which are overwritten.
    /// </summary>
    public static double Solve(Span<Dual> a, Span<Dual> b, Span<double> scales)
    {
        var n = scales.Length;
        var (width, health) = (n == 0 ? 0 : b.Length / n, 1.0);
        for (var k = 0; k < n; k++)
        {
            var best = k;
            for (var i = k + 1; i < n; i++)
            {
                best = a[i * n + k].Size * scales[best] > a[best * n + k].Size * scales[i] ? i : best;
            }

            if (best != k)
            {
                Swap(a.Slice(k * n, n), a.Slice(best * n, n));
                Swap(b.Slice(k * width, width), b.Slice(best * width, width));
                (scales[k], scales[best]) = (scales[best], scales[k]);
            }

            var largest = a[k * n + k].Size;
            for (var j = 0; j < k; j++)
            {
                largest = Math.Max(largest, a[k * n + j].Size * a[j * n + k].Size);
            }

            health = Math.Min(health, a[k * n + k].Size / largest);
            var inverse = a[k * n + k].Reciprocal();
            Scale(a.Slice(k * n + k + 1, n - k - 1), inverse);
            Scale(b.Slice(k * width, width), inverse);
            for (var i = k + 1; i < n; i++)
            {
                if (!a[i * n + k].IsZero)
                {
                    Dual.AddScaled(a.Slice(i * n + k + 1, n - k - 1), -a[i * n + k], a[(k * n + k + 1)..]);
                    Dual.AddScaled(b.Slice(i * width, width), -a[i * n + k], b[(k * width)..]);
                }
            }
        }

        for (var k = n - 1; k > 0; k--)
        {
            for (var i = 0; i < k; i++)
            {
                Dual.AddScaled(b.Slice(i * width, width), -a[i * n + k], b[(k * width)..]);
            }
        }

        return health;
    }

    /// <summary>product += factor · left · right, for square matrices of size n.</summary>
    public static void AddProduct(Span<Dual> product, double factor, ReadOnlySpan<Dual> left, ReadOnlySpan<Dual> right, int n)
    {
        for (var i = 0; i < n; i++)
        {
            for (var k = 0; k < n; k++)
            {
                if (!left[i * n + k].IsZero)
                {
                    Dual.AddScaled(product.Slice(i * n, n), factor * left[i * n + k], right[(k * n)..]);
                }
            }
        }
    }

    public static void SetIdentity(Span<Dual> a, int n)
    {
        a[..(n * n)].Clear();
        for (var i = 0; i < n; i++)
        {
            a[i * (n + 1)] = 1;
        }
    }

    private static void Scale(Span<Dual> row, Dual factor)
    {
        foreach (ref var entry in row)
        {
            entry *= factor;
        }
    }

    private static void Swap(Span<Dual> a, Span<Dual> b)
    {
        for (var i = 0; i < a.Length; i++)
        {
            (a[i], b[i]) = (b[i], a[i]);
        }
    }
}
