using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using ControlDesign.Ranges;

namespace ControlDesign.Specs;

/// <summary>
/// That no eigenvalue of a Hermitian matrix, whose upper triangle the run gives, is above a limit. In the eigenvectors of the box's
/// middle the matrix is nearly diagonal, so bounding each entry on its own loses only to second order.
/// </summary>
internal class EigenvalueBoxClaim : BoxClaim
{
    private readonly HermitianEigen eigen;
    private readonly double limit;
    private readonly Complex[] upper;
    private readonly BoxModel top, turned;

    public EigenvalueBoxClaim(BoxRun run, (double Low, double High) band, int size, double limit)
        : base(run, band)
    {
        (eigen, this.limit, top, turned) = (new(size), limit, run.NewModel(), run.NewModel());
        (upper, Entries) = (new Complex[eigen.Packed], [.. Enumerable.Range(0, size * size).Select(_ => run.NewModel())]);
    }

    /// <summary>The whole matrix, row by row.</summary>
    protected BoxModel[] Entries { get; }

    public override Finding Examine()
    {
        var n = eigen.Size;
        if (n == 1 && Run.Value() is var value && Run.Order() is var order)
        {
            if (order >= 0 && value.Magnitudes().Most <= limit)
            {
                return Finding.Holds;
            }

            if (order >= 0 && value is { IsNonzero: true, Scale.Real: > 0 } && limit > 0)
            {
                value.CopyLogTo(top);
                return AtMost(top, Math.Log(limit) - 4 * Ball.Roundoff);
            }

            // Where it grows without limit, it holds only by falling.
            if (order < 0)
            {
                value.CopyTo(top);
                return AtMost(top, Math.Min(limit, 0));
            }
        }

        Load();
        return Array.Find(Entries, entry => !double.IsFinite(entry.Remainder)) is { } lost ? TooWide(lost)
            : n == 1 ? AtMost(Entries[0], limit)
            : ExamineMatrix(n);
    }

    /// <summary>Fills <see cref="Entries"/> from the run.</summary>
    protected virtual void Load()
    {
        for (int i = 0, n = eigen.Size, at = 0; i < n; i++)
        {
            for (var j = i; j < n; j++, at++)
            {
                Run.CopyWhole(at, Entries[i * n + j]);
                if (j > i)
                {
                    Entries[j * n + i].SetConjugate(Entries[i * n + j]);
                }
            }
        }
    }

    private Finding ExamineMatrix(int n)
    {
        var (vectors, blame, size) = (new Complex[n * n], new double[Blame.Length], Entries.Sum(entry => entry.Range.Largest));
        eigen.Solve([.. Entries.Where((_, at) => at % n >= at / n).Select(entry => entry.Center)]);
        for (var k = 0; k < n; k++)
        {
            eigen.CopyVector(k, vectors.AsSpan(k * n, n));
        }

        // The largest eigenvalue rises with each diagonal entry, and with the size of each other one.
        for (int i = 0, at = 0; i < n; i++)
        {
            for (var j = i; j < n; j++, at++)
            {
                var entry = Turn(vectors.AsSpan(i * n, n), vectors.AsSpan(j * n, n), j == 0 ? top : turned);
                upper[at] = i == j ? Bound.Highest(entry, 1, limit) : entry.Range.Largest;
                var weight = i == j ? 0 : Math.Min(1, upper[at].Real / Math.Max(limit - eigen.Value(j), double.Epsilon));
                for (var k = 0; k < blame.Length; k++)
                {
                    blame[k] += i < j ? weight * entry.Spread(k) : i == 0 || upper[at].Real > limit ? Bound.Blame[k] : 0;
                }
            }
        }

        if (eigen.Largest(upper) + 64 * n * n * Ball.Roundoff * size <= limit)
        {
            return Finding.Holds;
        }

        var finding = AtMost(top, limit) == Finding.Suspect ? Finding.Suspect : Finding.Open;
        blame.CopyTo(Blame, 0);
        return finding;
    }

    // leftᴴ·G·right.
    private BoxModel Turn(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right, BoxModel result)
    {
        result.SetConstant(0);
        for (var at = 0; at < Entries.Length; at++)
        {
            result.SetSum(result, Entries[at], Complex.Conjugate(left[at / left.Length]) * right[at % left.Length]);
        }

        return result;
    }
}
