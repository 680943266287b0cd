using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Poles;

/// <summary>
/// Bounds how far a matrix's eigenvalues are from the computed ones, by the residual of its modal form: with AX = XT + R, the matrix is
/// similar to T + X⁻¹R, to which Gershgorin's theorem applies. The bound also covers a few roundings in each entry of A.
/// </summary>
internal sealed class EigenvalueBounds
{
    private const double EntryRounding = 16 * RealSchur.Epsilon;

    // The computed inverse of X serves if it is within this of one.
    private const double MostInverseError = 0.01;

    private readonly int n;
    private readonly Complex[] t;
    private readonly double[] coupling, radii;
    private readonly int[] blockEnd;
    private readonly double[,] a;

    /// <param name="a">The matrix.</param>
    /// <param name="doubts">Bounds on the errors of its entries, row by row, if they are more than rounding.</param>
    public EigenvalueBounds(double[,] a, double[]? doubts = null)
    {
        (this.a, n) = (a, a.GetLength(0));
        var identity = new double[n, n];
        for (var i = 0; i < n; i++)
        {
            identity[i, i] = 1;
        }

        var (x, inverse, first) = (new Complex[n * n], new Complex[n * n], 0);
        (t, blockEnd, radii) = (new Complex[n * n], new int[n], new double[n]);
        var form = ModalForm.Of(a, identity, identity, identity);
        foreach (var (size, diagonal, b, c) in form.Blocks)
        {
            b.CopyTo(inverse, first * n);
            for (var at = 0; at < n * size; at++)
            {
                x[at / size * n + first + at % size] = c[at];
            }

            for (var k = 0; k < size; k++)
            {
                diagonal.AsSpan(k * size, size).CopyTo(t.AsSpan((first + k) * n + first));
                blockEnd[first + k] = first + size;
            }

            first += size;
        }

        (Basis, InverseBasis) = (x, inverse);
        (Eigenvalues, coupling) = (form.Poles, Coupling(doubts, x, inverse));
        for (var at = 0; at < coupling.Length; at++)
        {
            radii[at / n] += coupling[at];
        }
    }

    public Complex[] Eigenvalues { get; }

    /// <summary>X, row by row like the matrices below.</summary>
    public Complex[] Basis { get; }

    /// <summary>The computed inverse of X.</summary>
    public Complex[] InverseBasis { get; }

    /// <summary>T, which is upper triangular within its diagonal blocks and zero outside them.</summary>
    public Complex[] Modes => t;

    /// <summary>A bound on each entry of X⁻¹AX - T.</summary>
    public double[] Perturbation => coupling;

    /// <summary>Where the block of each mode ends.</summary>
    public int[] BlockEnd => blockEnd;

    /// <summary>The same for A⁻¹, which resolves the eigenvalues that are lost beside A's largest; null where A may be singular.</summary>
    public EigenvalueBounds? OfInverse()
    {
        var (factors, pivots, inverse, column) = (a.Cast<double>().ToArray(), new int[n], new double[n, n], new double[n]);
        if (!Lu.Factor(factors, pivots))
        {
            return null;
        }

        for (var j = 0; j < n; j++)
        {
            Array.Clear(column);
            column[j] = 1;
            Lu.Solve(factors, pivots, column);
            for (var i = 0; i < n; i++)
            {
                inverse[i, j] = column[i];
            }
        }

        // With R = I - A·B, the true inverse is B·(I + R + R² + …).
        var residual = Product((i, k, j) => a[i, k] * inverse[k, j]).Select((entry, at) => Math.Abs(entry - (at / n == at % n ? 1 : 0)))
            .Zip(Product((i, k, j) => Math.Abs(a[i, k] * inverse[k, j])),
                (miss, terms) => miss + (EntryRounding + n * RealSchur.Epsilon) * terms).ToArray();
        var powers = new double[n, n];
        Buffer.BlockCopy(residual, 0, powers, 0, residual.Length * sizeof(double));
        return Neumann.TrySum(powers)
            && Product((i, k, j) => Math.Abs(inverse[i, k]) * (k == j ? powers[k, j] - 1 : powers[k, j])) is var doubts
            && Array.TrueForAll(doubts, double.IsFinite) ? new(inverse, doubts) : null;

        double[] Product(Func<int, int, int, double> term) =>
            [.. Enumerable.Range(0, n * n).Select(at => Enumerable.Range(0, n).Sum(k => term(at / n, k, at % n)))];
    }

    /// <summary>Whether the true eigenvalue behind a computed one is surely nearer to it than a margin.</summary>
    /// <param name="index">The eigenvalue.</param>
    /// <param name="marginOf">The margin of it, and of the others in its cluster.</param>
    public bool IsWithin(int index, Func<Complex, double> marginOf) =>
        IsClusterWithin(index, marginOf) || IsAloneWithin(index, marginOf(Eigenvalues[index]));

    // No point z outside the margins is an eigenvalue if |(z - T)⁻¹|·radii < 1.
    private bool IsClusterWithin(int index, Func<Complex, double> marginOf)
    {
        var reach = new double[blockEnd[index] - index];
        for (var i = blockEnd[index] - 1; i >= index; i--)
        {
            var sum = radii[i];
            for (var j = i + 1; j < blockEnd[index]; j++)
            {
                sum += Complex.Abs(t[i * n + j]) * reach[j - index];
            }

            reach[i - index] = sum / marginOf(Eigenvalues[i]);
        }

        return reach[0] is >= 0 and < 1;
    }

    // Scaling one row down and its column up shrinks its disk to second order, if the others' then still keep clear of it.
    private bool IsAloneWithin(int i, double margin)
    {
        var own = coupling[i * (n + 1)];
        var scale = 2 * (radii[i] - own) / (margin - own);
        var isAlone = own < margin && blockEnd[i] == i + 1 && (i == 0 || blockEnd[i - 1] == i);
        for (var j = 0; j < n && isAlone; j++)
        {
            var reach = radii[j] + scale * coupling[j * n + i];
            for (var k = j + 1; k < blockEnd[j]; k++)
            {
                reach += Complex.Abs(t[j * n + k]);
            }

            isAlone = j == i || reach + margin < Complex.Abs(Eigenvalues[j] - Eigenvalues[i]);
        }

        return isAlone;
    }

    // A bound on each entry of X⁻¹R; infinite where X has no trustworthy inverse.
    private double[] Coupling(double[]? doubts, Complex[] x, Complex[] inverse)
    {
        var (moved, turned, unit) = (new Complex[n * n], ComplexDense.Multiply(x, t, n), ComplexDense.Multiply(inverse, x, n));
        var (residual, bound, sizes) = (new double[n * n], new double[n * n], Array.ConvertAll(x, ComplexDense.Size));
        var (rounding, inverseError) = (EntryRounding + n * RealSchur.Epsilon, 0.0);
        for (var i = 0; i < n; i++)
        {
            var missed = 0.0;
            for (var k = 0; k < n; k++)
            {
                missed += ComplexDense.Size(unit[i * n + k] - (i == k ? 1 : 0));
                if (a[i, k] != 0 || doubts is not null)
                {
                    ComplexDense.AddScaled(moved.AsSpan(i * n, n), a[i, k], x.AsSpan(k * n, n));
                    Sqp.Dense.AddScaled(
                        residual.AsSpan(i * n, n), rounding * Math.Abs(a[i, k]) + (doubts?[i * n + k] ?? 0), sizes.AsSpan(k * n, n));
                }
            }

            inverseError = Math.Max(inverseError, missed);
        }

        for (var at = 0; at < residual.Length; at++)
        {
            residual[at] += ComplexDense.Size(moved[at] - turned[at]) + rounding * ComplexDense.Size(turned[at]);
        }

        var largest = new double[n];
        for (var at = 0; at < bound.Length; at++)
        {
            Sqp.Dense.AddScaled(bound.AsSpan(at / n * n, n), ComplexDense.Size(inverse[at]), residual.AsSpan(at % n * n, n));
        }

        for (var at = 0; at < bound.Length; at++)
        {
            largest[at % n] = Math.Max(largest[at % n], bound[at]);
        }

        for (var at = 0; at < bound.Length; at++)
        {
            bound[at] = inverseError < MostInverseError ? bound[at] + 2 * inverseError * largest[at % n] : double.PositiveInfinity;
        }

        return bound;
    }
}
