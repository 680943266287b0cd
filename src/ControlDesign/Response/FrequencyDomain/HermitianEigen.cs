using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.FrequencyDomain;

/// <summary>Eigenvalues and vectors of a small Hermitian matrix by Jacobi rotations, in a workspace that is reused.</summary>
internal sealed class HermitianEigen(int size)
{
    private const int MostSweeps = 30;

    private readonly Complex[] matrix = new Complex[size * size];
    private readonly Complex[] vectors = new Complex[size * size];
    private readonly int[] rank = new int[size];

    public int Size { get; } = size;

    /// <summary>The count of entries on and above the diagonal.</summary>
    public int Packed => Size * (Size + 1) / 2;

    /// <summary>The k-th largest eigenvalue, after <see cref="Solve"/>.</summary>
    public double Value(int k) => matrix[rank[k] * (Size + 1)].Real;

    /// <summary>Copies the k-th largest eigenvalue's unit vector.</summary>
    public void CopyVector(int k, Span<Complex> vector)
    {
        for (var i = 0; i < Size; i++)
        {
            vector[i] = vectors[i * Size + rank[k]];
        }
    }

    /// <summary>The largest eigenvalue of a matrix given by its upper triangle, row by row.</summary>
    public double Largest(ReadOnlySpan<Complex> upper)
    {
        if (Size > 2)
        {
            Solve(upper);
            return Value(0);
        }

        var half = (upper[0].Real - upper[^1].Real) / 2;
        return Size == 1 ? upper[0].Real : (upper[0].Real + upper[2].Real) / 2 + Math.Sqrt(half * half + upper[1].Norm());
    }

    public void Solve(ReadOnlySpan<Complex> upper)
    {
        for (int i = 0, at = 0; i < Size; i++)
        {
            for (var j = i; j < Size; j++, at++)
            {
                (matrix[j * Size + i], matrix[i * Size + j]) = (Complex.Conjugate(upper[at]), upper[at]);
                vectors[i * Size + j] = vectors[j * Size + i] = i == j ? 1 : 0;
            }
        }

        for (var (sweep, rotated) = (0, true); rotated && sweep < MostSweeps; sweep++)
        {
            rotated = false;
            for (var p = 0; p < Size; p++)
            {
                for (var q = p + 1; q < Size; q++)
                {
                    rotated |= Rotate(p, q);
                }
            }
        }

        for (var i = 0; i < Size; i++)
        {
            var at = i;
            for (; at > 0 && Value(at - 1) < matrix[i * (Size + 1)].Real; at--)
            {
                rank[at] = rank[at - 1];
            }

            rank[at] = i;
        }
    }

    private bool Rotate(int p, int q)
    {
        var (app, aqq, off) = (matrix[p * Size + p].Real, matrix[q * Size + q].Real, matrix[p * Size + q]);
        var size = off.Size();
        if (!(size > Ball.Roundoff * (Math.Abs(app) + Math.Abs(aqq))))
        {
            return false;
        }

        var ratio = (aqq - app) / (2 * size);
        var tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + ratio * ratio));
        var cos = 1 / Math.Sqrt(1 + tangent * tangent);
        var sin = off * (tangent * cos / size);
        for (var i = 0; i < Size; i++)
        {
            Mix(ref vectors[i * Size + p], ref vectors[i * Size + q]);
            if (i != p && i != q)
            {
                Mix(ref matrix[i * Size + p], ref matrix[i * Size + q]);
                (matrix[p * Size + i], matrix[q * Size + i]) =
                    (Complex.Conjugate(matrix[i * Size + p]), Complex.Conjugate(matrix[i * Size + q]));
            }
        }

        (matrix[p * Size + p], matrix[q * Size + q]) = (app - tangent * size, aqq + tangent * size);
        matrix[p * Size + q] = matrix[q * Size + p] = 0;
        return true;

        void Mix(ref Complex left, ref Complex right) =>
            (left, right) = (cos * left - Complex.Conjugate(sin) * right, sin * left + cos * right);
    }
}
