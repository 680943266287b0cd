namespace ControlDesign.Numerics;

/// <summary>
/// Exact similarity transformations that prepare a row-major square matrix for an eigenvalue solver (Parlett and Reinsch, 1969).
/// </summary>
internal static class Balancing
{
    private const int MostSweeps = 100;

    /// <summary>A rescaling is taken only if new norms ≤ WorthwhileShrink · old norms.</summary>
    private const double WorthwhileShrink = 0.95;

    /// <summary>
    /// Reorders the states so that the matrix is upper triangular outside the returned range. The eigenvalues there, such as structural
    /// integrators, are then exact. The new state i is the old state order[i].
    /// </summary>
    public static (int Start, int End) Permute(Span<double> a, int n, Span<int> order)
    {
        for (var i = 0; i < n; i++)
        {
            order[i] = i;
        }

        var (start, end) = (0, n);
        for (var before = n + 1; end - start < before;)
        {
            before = end - start;
            for (var i = end - 1; i >= start; i--)
            {
                if (IsAlone(a, i * n, 1, i, start, end))
                {
                    Swap(a, n, order, i, --end);
                }
            }

            for (var j = start; j < end; j++)
            {
                if (IsAlone(a, j, n, j, start, end))
                {
                    Swap(a, n, order, j, start++);
                }
            }
        }

        return (start, end);
    }

    /// <summary>Replaces A by D⁻¹ A D, with powers of two in D that even out the norms of rows and columns within the range.</summary>
    public static void Scale(Span<double> a, int n, int start, int end, Span<double> scales)
    {
        scales[..n].Fill(1);
        var changed = true;
        for (var sweep = 0; changed && sweep < MostSweeps; sweep++)
        {
            changed = false;
            for (var i = start; i < end; i++)
            {
                var (row, column) = (0.0, 0.0);
                for (var j = start; j < end; j++)
                {
                    row += j == i ? 0 : Math.Abs(a[i * n + j]);
                    column += j == i ? 0 : Math.Abs(a[j * n + i]);
                }

                var factor = double.IsNormal(row) && double.IsNormal(column)
                    ? Math.ScaleB(1, (Math.ILogB(row) - Math.ILogB(column)) / 2)
                    : 1;

                // With the diagonal counted, a nearly triangular matrix is left alone rather than scaled without limit.
                var diagonal = 2 * Math.Abs(a[i * n + i]);
                if (column * factor + row / factor + diagonal < WorthwhileShrink * (column + row + diagonal))
                {
                    changed = true;
                    scales[i] *= factor;
                    for (var j = 0; j < n; j++)
                    {
                        a[i * n + j] /= factor;
                        a[j * n + i] *= factor;
                    }
                }
            }
        }
    }

    private static bool IsAlone(ReadOnlySpan<double> a, int offset, int stride, int diagonal, int start, int end)
    {
        for (var k = start; k < end; k++)
        {
            if (k != diagonal && a[offset + k * stride] != 0)
            {
                return false;
            }
        }

        return true;
    }

    private static void Swap(Span<double> a, int n, Span<int> order, int i, int j)
    {
        (order[i], order[j]) = (order[j], order[i]);
        for (var k = 0; k < n; k++)
        {
            (a[i * n + k], a[j * n + k]) = (a[j * n + k], a[i * n + k]);
        }

        for (var k = 0; k < n; k++)
        {
            (a[k * n + i], a[k * n + j]) = (a[k * n + j], a[k * n + i]);
        }
    }
}
