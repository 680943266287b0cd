using System.Numerics;
using Sqp;

namespace ControlDesign.Numerics;

/// <summary>
/// A row-major square matrix A under orthogonal changes of basis, A ← QᵀAQ, with a matrix W that is carried along, W ← QᵀW.
/// Carrying the identity gives Qᵀ; carrying [B Cᵀ] transforms a state-space system without ever forming Q.
/// </summary>
internal readonly ref struct Similarity(Span<double> a, int size, Span<double> carried)
{
    private const int MostOnStack = 128;

    private readonly Span<double> carried = carried;
    private readonly int width = size == 0 ? 0 : carried.Length / size;

    public Span<double> A { get; } = a;

    public int Size { get; } = size;

    public ref double this[int row, int column] => ref A[row * Size + column];

    /// <summary>Clears everything below the first subdiagonal, for a matrix that is triangular outside the range.</summary>
    public void ReduceToHessenberg(int start, int end)
    {
        var column = Size <= MostOnStack ? stackalloc double[Size] : new double[Size];
        for (var k = start; k < end - 2; k++)
        {
            var below = column[..(end - k - 1)];
            for (var i = 0; i < below.Length; i++)
            {
                below[i] = this[k + 1 + i, k];
            }

            AlignWith(below, k + 1, k);
            for (var i = k + 2; i < end; i++)
            {
                this[i, k] = 0;
            }
        }
    }

    /// <summary>
    /// Reflects the states from <paramref name="first"/> on so that the first of them points along the direction, which is overwritten.
    /// Their rows must be zero left of <paramref name="firstColumn"/>.
    /// </summary>
    public void AlignWith(Span<double> direction, int first, int firstColumn)
    {
        if (!direction[1..].ContainsAnyExcept(0.0))
        {
            return;
        }

        var length = Math.CopySign(Dense.Norm(direction), direction[0]);
        var weight = 1 + direction[0] / length;
        Dense.Scale(direction, 1 / (direction[0] + length));
        direction[0] = 1;
        ReflectRows(A[(first * Size + firstColumn)..], Size, Size - firstColumn, direction, weight);
        ReflectRows(carried[(first * width)..], width, width, direction, weight);
        for (var i = 0; i < first + direction.Length; i++)
        {
            var row = A.Slice(i * Size + first, direction.Length);
            Dense.AddScaled(row, -weight * Dense.Dot(row, direction), direction);
        }
    }

    /// <summary>
    /// Applies I - weight·vvᵀ with v = (1, v1, v2) to the states from k, over the given columns of their rows and rows of their columns.
    /// </summary>
    public void ReflectThree(int k, double v1, double v2, double weight, (int Start, int End) columns, (int Start, int End) rows)
    {
        ReflectThreeRows(A[(k * Size + columns.Start)..], Size, columns.End - columns.Start, v1, v2, weight);
        if (width > 0)
        {
            ReflectThreeRows(carried[(k * width)..], width, width, v1, v2, weight);
        }

        var a = A;
        for (int step = Size, at = rows.Start * step + k, end = rows.End * step; at < end; at += step)
        {
            var row = a.Slice(at, 3);
            var (x, y, z) = (row[0], row[1], row[2]);
            var sum = weight * (x + v1 * y + v2 * z);
            (row[0], row[1], row[2]) = (x - sum, y - sum * v1, z - sum * v2);
        }
    }

    /// <summary>Rotates the states k and k + 1, over the given columns of their rows and rows of their columns.</summary>
    public void Rotate(int k, double cos, double sin, (int Start, int End) columns, (int Start, int End) rows)
    {
        var count = columns.End - columns.Start;
        Dense.Rotate(A.Slice(k * Size + columns.Start, count), A.Slice((k + 1) * Size + columns.Start, count), cos, sin);
        Dense.Rotate(carried.Slice(k * width, width), carried.Slice((k + 1) * width, width), cos, sin);
        for (var i = rows.Start; i < rows.End; i++)
        {
            var row = A.Slice(i * Size + k, 2);
            (row[0], row[1]) = (cos * row[0] + sin * row[1], cos * row[1] - sin * row[0]);
        }
    }

    private static void ReflectRows(Span<double> rows, int stride, int count, ReadOnlySpan<double> v, double weight)
    {
        var sum = count <= MostOnStack ? stackalloc double[count] : new double[count];
        for (var i = 0; i < v.Length; i++)
        {
            Dense.AddScaled(sum, v[i], rows.Slice(i * stride, count));
        }

        for (var i = 0; i < v.Length; i++)
        {
            Dense.AddScaled(rows.Slice(i * stride, count), -weight * v[i], sum);
        }
    }

    private static void ReflectThreeRows(Span<double> rows, int stride, int count, double v1, double v2, double weight)
    {
        var first = rows[..count];
        var second = rows.Slice(stride, count);
        var third = rows.Slice(2 * stride, count);
        var j = 0;
        for (; Vector.IsHardwareAccelerated && j <= count - Vector<double>.Count; j += Vector<double>.Count)
        {
            var (x, y, z) = (new Vector<double>(first[j..]), new Vector<double>(second[j..]), new Vector<double>(third[j..]));
            var sum = weight * (x + v1 * y + v2 * z);
            (x - sum).CopyTo(first[j..]);
            (y - sum * v1).CopyTo(second[j..]);
            (z - sum * v2).CopyTo(third[j..]);
        }

        for (; j < count; j++)
        {
            var sum = weight * (first[j] + v1 * second[j] + v2 * third[j]);
            first[j] -= sum;
            second[j] -= sum * v1;
            third[j] -= sum * v2;
        }
    }
}
