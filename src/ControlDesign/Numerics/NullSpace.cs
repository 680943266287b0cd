using Sqp;

namespace ControlDesign.Numerics;

/// <summary>
/// Kublanovskaya's staircase at the origin. QR iteration would scatter a double integrator by the square root of the rounding error;
/// splitting off one null vector at a time makes it exact and changes the matrix by rounding only.
/// </summary>
internal static class NullSpace
{
    private const int MostDeflations = 64;

    /// <summary>A unit vector v is null if |Av| ≤ FirstResidual · |A|, in Frobenius norm.</summary>
    private const double FirstResidual = 8 * RealSchur.Epsilon;

    /// <summary>The same after a deflation, whose own error the rest of the matrix inherits.</summary>
    private const double LaterResidual = 256 * RealSchur.Epsilon;

    /// <summary>Splits zero eigenvalues off the front of the range, and returns its new start.</summary>
    public static int Deflate(Similarity matrix, int start, int end, double norm)
    {
        var first = start;
        for (; first < Math.Min(end, start + MostDeflations); first++)
        {
            var direction = LeastSingularVector(matrix, first, end, norm);
            var image = new double[direction.Length];
            for (var i = 0; i < image.Length; i++)
            {
                image[i] = Dense.Dot(matrix.A.Slice((first + i) * matrix.Size + first, image.Length), direction);
            }

            if (!(Dense.Norm(image) <= (first == start ? FirstResidual : LaterResidual) * norm))
            {
                break;
            }

            matrix.AlignWith(direction, first, first);
            for (var i = first; i < end; i++)
            {
                matrix[i, first] = 0;
            }
        }

        return first;
    }

    /// <summary>Inverse iteration, which converges at once where the matrix is singular to rounding.</summary>
    private static double[] LeastSingularVector(Similarity matrix, int start, int end, double norm)
    {
        var n = end - start;
        var (factors, pivots, vector) = (new double[n * n], new int[n], new double[n]);
        for (var i = 0; i < n; i++)
        {
            matrix.A.Slice((start + i) * matrix.Size + start, n).CopyTo(factors.AsSpan(i * n));
            vector[i] = Math.Cos(1 + i * i);
        }

        Lu.Factor(factors, pivots, RealSchur.Epsilon * norm / 16);
        for (var pass = 0; pass < 2; pass++)
        {
            Lu.SolveTransposed(factors, pivots, vector);
            Dense.Scale(vector, 1 / Dense.Norm(vector));
            Lu.Solve(factors, pivots, vector);
            Dense.Scale(vector, 1 / Dense.Norm(vector));
        }

        return vector;
    }
}
