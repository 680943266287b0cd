using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Systems;

namespace ControlDesign.Stability;

/// <summary>
/// How many poles the minimal realisation of a transfer matrix has inside a small circle: the rank of the block Hankel matrix of its
/// Laurent coefficients there. It sees what the entries share, and what a numerator or a delay cancels.
/// </summary>
internal static class LocalDegree
{
    /// <summary>The circle's radius is at most this share of the distance to any other singularity.</summary>
    public const double RadiusShare = 0.25;

    // The trapezoid rule's error is RadiusShare to this power, below rounding.
    private const int LeastPoints = 28;

    // A pivot counts if it is above Negligible times the largest value on the circle, after rows and columns are scaled.
    private const double Negligible = 1e-12;

    /// <param name="system">A formula with no parameters.</param>
    /// <param name="center">The centre, as a value of s or z.</param>
    /// <param name="radius">The radius.</param>
    /// <param name="mostOrder">No entry has more poles than this inside.</param>
    public static int Of(Tf system, Complex center, double radius, int mostOrder)
    {
        var (rows, columns, count) = (system.Rows, system.Columns, LeastPoints + 2 * mostOrder);
        var laurent = new Complex[2 * mostOrder - 1, rows, columns];
        var largest = new double[rows, columns];
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
            {
                var entry = system.ScalarAt(i, j);
                for (var point = 0; point < count; point++)
                {
                    var direction = Complex.FromPolarCoordinates(1, Math.Tau * (point + 0.5) / count);
                    var term = TfValue.At(entry, center + radius * direction);
                    largest[i, j] = Math.Max(largest[i, j], term.Size());
                    for (var k = 0; k < laurent.GetLength(0); k++)
                    {
                        laurent[k, i, j] += (term *= direction) / count;
                    }
                }
            }
        }

        var (rowScale, columnScale) = Equilibrate(largest);
        var hankel = new Complex[mostOrder * rows, mostOrder * columns];
        for (var i = 0; i < hankel.GetLength(0); i++)
        {
            for (var j = 0; j < hankel.GetLength(1); j++)
            {
                hankel[i, j] = laurent[i / rows + j / columns, i % rows, j % columns] / (rowScale[i % rows] * columnScale[j % columns]);
            }
        }

        // Points on a circle that is small beside its centre are themselves rounded.
        return Rank(hankel, Negligible + 16 * Ball.Roundoff * center.Size() / radius);
    }

    private static (double[] Rows, double[] Columns) Equilibrate(double[,] sizes)
    {
        var (rows, columns) = (new double[sizes.GetLength(0)], new double[sizes.GetLength(1)]);
        for (var i = 0; i < rows.Length; i++)
        {
            for (var j = 0; j < columns.Length; j++)
            {
                rows[i] = Math.Max(Math.Max(rows[i], sizes[i, j]), Ball.Underflow);
            }

            for (var j = 0; j < columns.Length; j++)
            {
                columns[j] = Math.Max(Math.Max(columns[j], sizes[i, j] / rows[i]), Ball.Roundoff);
            }
        }

        return (rows, columns);
    }

    // Gaussian elimination with complete pivoting.
    private static int Rank(Complex[,] matrix, double tolerance)
    {
        var (rows, columns) = (matrix.GetLength(0), matrix.GetLength(1));
        for (var rank = 0; rank < Math.Min(rows, columns); rank++)
        {
            var (row, column) = (0, 0);
            for (var at = 0; at < matrix.Length; at++)
            {
                (row, column) = matrix[at / columns, at % columns].Norm() > matrix[row, column].Norm()
                    ? (at / columns, at % columns)
                    : (row, column);
            }

            if (matrix[row, column].Size() <= tolerance)
            {
                return rank;
            }

            for (var i = 0; i < rows; i++)
            {
                var factor = matrix[i, column] / matrix[row, column];
                for (var j = 0; j < columns && i != row; j++)
                {
                    matrix[i, j] -= factor * matrix[row, j];
                }
            }

            for (var j = 0; j < columns; j++)
            {
                matrix[row, j] = 0;
            }
        }

        return Math.Min(rows, columns);
    }
}
