using System.Numerics;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>
/// A system (T, B, C) in complex Schur form, on its way to block-diagonal form by the method of Bavely and Stewart (1979).
/// </summary>
internal sealed class TriangularSystem(int n, Complex[] t, Complex[] b, Complex[] c)
{
    /// <summary>A block is split off only if its decoupling matrix has |X| ≤ MostCoupling, which bounds the digits lost.</summary>
    public const double MostCoupling = 1e3;

    /// <summary>A pole is on the stability boundary if its distance ≤ OnBoundary · the size of the matrix.</summary>
    public const double OnBoundary = 32 * RealSchur.Epsilon;

    private readonly int inputs = b.Length / n;
    private readonly int outputs = c.Length / n;

    /// <summary>Takes a real Schur form, with [B Cᵀ] as the carried matrix, and rotates its 2x2 blocks to triangular form.</summary>
    public static TriangularSystem FromRealSchur(double[] schur, int n, double[] carried, int inputs)
    {
        var width = carried.Length / n;
        var (b, c) = (new Complex[n * inputs], new Complex[(width - inputs) * n]);
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < width; j++)
            {
                (j < inputs ? ref b[i * inputs + j] : ref c[(j - inputs) * n + i]) = carried[i * width + j];
            }
        }

        var t = Array.ConvertAll(schur, entry => (Complex)entry);
        var system = new TriangularSystem(n, t, b, c);
        for (var k = 0; k + 1 < n; k++)
        {
            if (schur[(k + 1) * n + k] is not 0 and var below)
            {
                var corner = schur[(k + 1) * n + k + 1];
                var (one, other) = RealSchur.OfBlock(schur[k * n + k], schur[k * n + k + 1], below, corner);
                system.Rotate(k, one - corner, below, one, other);
            }
        }

        return system;
    }

    /// <summary>Splits the system into blocks, as small as conditioning allows. It uses the system up.</summary>
    /// <param name="norm">The size against which rounding errors in the poles are measured.</param>
    /// <param name="isDiscrete">Whether the variable is z - 1, so that the stability boundary is a circle.</param>
    /// <param name="mostCoupling">The limit on a decoupling matrix.</param>
    public List<ModalBlock> Split(double norm, bool isDiscrete, double mostCoupling = MostCoupling)
    {
        var blocks = new List<ModalBlock>();
        var coupling = Array.Empty<Complex>();
        for (int start = 0, end; start < n; start = end)
        {
            for (end = start + 1; !TryDecouple(start, end, mostCoupling, ref coupling);)
            {
                // Large clusters grow by a share of their size, or a long chain of lags would cost n⁴.
                for (var goal = Math.Min(n, end + 1 + (end - start) / 8); end < goal; end++)
                {
                    BringNearest(start, end);
                }
            }

            SnapToBoundary(start, end, norm, isDiscrete);
            blocks.Add(Extract(start, end));
        }

        return blocks;
    }

    private ref Complex At(int row, int column) => ref t[row * n + column];

    /// <summary>Solves T₁₁X - XT₂₂ = -T₁₂ and, if X is small enough, applies [I X; 0 I] to B and C.</summary>
    private bool TryDecouple(int start, int end, double mostCoupling, ref Complex[] workspace)
    {
        var rest = n - end;
        Dense.Reserve(ref workspace, (end - start) * rest);
        for (var i = end - 1; i >= start; i--)
        {
            var x = workspace.AsSpan((i - start) * rest, rest);
            t.AsSpan(i * n + end, rest).CopyTo(x);
            for (var k = i + 1; k < end; k++)
            {
                ComplexDense.AddScaled(x, At(i, k), workspace.AsSpan((k - start) * rest, rest));
            }

            for (var j = 0; j < rest; j++)
            {
                if (x[j] == 0)
                {
                    continue;
                }

                x[j] /= At(end + j, end + j) - At(i, i);
                if (!(ComplexDense.Size(x[j]) <= mostCoupling))
                {
                    return false;
                }

                ComplexDense.AddScaled(x[(j + 1)..], -x[j], t.AsSpan((end + j) * (n + 1) + 1, rest - j - 1));
            }
        }

        for (var i = start; i < end; i++)
        {
            var x = workspace.AsSpan((i - start) * rest, rest);
            for (var j = 0; j < rest; j++)
            {
                ComplexDense.AddScaled(b.AsSpan(i * inputs, inputs), -x[j], b.AsSpan((end + j) * inputs, inputs));
            }

            for (var row = 0; row < outputs; row++)
            {
                ComplexDense.AddScaled(c.AsSpan(row * n + end, rest), c[row * n + i], x);
            }
        }

        return true;
    }

    /// <summary>Moves the pole that is nearest to any in the block up to the block's end.</summary>
    private void BringNearest(int start, int end)
    {
        var (nearest, least) = (end, double.PositiveInfinity);
        for (var j = end; j < n; j++)
        {
            for (var i = start; i < end; i++)
            {
                var distance = ComplexDense.Size(At(j, j) - At(i, i));
                (nearest, least) = distance < least ? (j, distance) : (nearest, least);
            }
        }

        for (var k = nearest - 1; k >= end; k--)
        {
            Rotate(k, At(k, k + 1), At(k + 1, k + 1) - At(k, k), At(k + 1, k + 1), At(k, k));
        }
    }

    private void SnapToBoundary(int start, int end, double norm, bool isDiscrete)
    {
        if (end == start + 2 && At(start, start) != At(start + 1, start + 1))
        {
            // Rounding splits a double pole by its square root. One rotation joins the two again and changes the matrix by rounding only.
            var (half, above) = ((At(start, start) - At(start + 1, start + 1)) / 2, At(start, start + 1));
            var mean = At(start, start) - half;
            if (Complex.Abs(half * half) <= OnBoundary * norm * Complex.Abs(above) && Snapped(mean) is { } joined)
            {
                Rotate(start, above, -half, joined, joined);
            }
        }

        for (var i = start; i < end; i++)
        {
            At(i, i) = Snapped(At(i, i)) ?? At(i, i);
        }

        Complex? Snapped(Complex pole)
        {
            var onBoundary = isDiscrete ? ComplexDense.ExpMinusOne(new(0, (1 + pole).Phase)) : new(0, pole.Imaginary);
            return Complex.Abs(pole) <= OnBoundary * norm ? 0 : Complex.Abs(pole - onBoundary) <= OnBoundary * norm ? onBoundary : null;
        }
    }

    /// <summary>Turns state k onto (u, v), an eigenvector of the 2x2 block there, after which the diagonal is as given.</summary>
    private void Rotate(int k, Complex u, Complex v, Complex first, Complex second)
    {
        var length = double.Hypot(Complex.Abs(u), Complex.Abs(v));
        if (length == 0)
        {
            return;
        }

        (u, v) = (u / length, v / length);
        var (uBar, vBar) = (Complex.Conjugate(u), Complex.Conjugate(v));
        Mix(t.AsSpan(k * n + k), n, n - k, 1, uBar, vBar);
        Mix(b.AsSpan(k * inputs), inputs, inputs, 1, uBar, vBar);
        Mix(t.AsSpan(k), 1, k + 2, n, u, v);
        Mix(c.AsSpan(k), 1, outputs, n, u, v);
        (At(k, k), At(k + 1, k), At(k + 1, k + 1)) = (first, 0, second);
    }

    private static void Mix(Span<Complex> entries, int partner, int count, int stride, Complex u, Complex v)
    {
        var (uBar, vBar) = (Complex.Conjugate(u), Complex.Conjugate(v));
        for (var i = 0; i < count * stride; i += stride)
        {
            var (x, y) = (entries[i], entries[i + partner]);
            (entries[i], entries[i + partner]) = (u * x + v * y, uBar * y - vBar * x);
        }
    }

    private ModalBlock Extract(int start, int end)
    {
        var size = end - start;
        var block = new ModalBlock(size, new Complex[size * size], b[(start * inputs)..(end * inputs)], new Complex[outputs * size]);
        for (var i = 0; i < size; i++)
        {
            t.AsSpan((start + i) * n + start, size).CopyTo(block.T.AsSpan(i * size));
        }

        for (var row = 0; row < outputs; row++)
        {
            c.AsSpan(row * n + start, size).CopyTo(block.C.AsSpan(row * size));
        }

        return block;
    }
}
