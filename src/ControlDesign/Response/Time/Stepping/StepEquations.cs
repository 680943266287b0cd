using ControlDesign.Numerics;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// One step of a given length for x' = Ax + f, by the discontinuous Galerkin method, which is Radau collocation of order 23 at the step's
/// end and damps whatever is too fast for it. In Legendre coefficients, with Z = Ah/2, its equations are block tridiagonal:
/// X[k] - Z X[k-1]/(2k-1) + Z X[k+1]/(2k+3) = (∫f)[k]. They are eliminated from the highest degree down, one diagonal block of A at a time.
/// </summary>
internal sealed class StepEquations
{
    private const int Top = Count - 1, PerEntry = 3 * Count;

    private static readonly double[] OverOdd = [.. Enumerable.Range(0, Count + 1).Select(k => 1.0 / (2 * k + 1))];

    private readonly BlockForm form;

    /// <summary>
    /// For each block and degree, the inverse N of the pivot and then NZ. A block of one state has instead N for each degree, then the gain
    /// from the degree above, then that from the degree below.
    /// </summary>
    private readonly Dual[] factors;

    public StepEquations(BlockForm form) => (this.form, factors) = (form, new Dual[PerEntry * form.Diagonal.Length]);

    public double Length { get; private set; }

    public void Factor(double length)
    {
        Length = length;
        var starts = form.System.BlockStart;
        for (int block = 0, offset = 0; block + 1 < starts.Length; block++)
        {
            var n = starts[block + 1] - starts[block];
            if (n == 1)
            {
                FactorAlone(form.Diagonal[offset], factors.AsSpan(PerEntry * offset, PerEntry));
            }
            else
            {
                Factor(form.Diagonal.AsSpan(offset, n * n), form.Scales.AsSpan(starts[block], n), factors.AsSpan(PerEntry * offset));
            }

            offset += n * n;
        }
    }

    /// <summary>
    /// Fills in the states' polynomials, given those of the channels and the input in <paramref name="signals"/> and the states at the
    /// start, which are zero if that is empty.
    /// </summary>
    public void Solve(ReadOnlySpan<Dual> start, Span<Dual> signals)
    {
        var starts = form.System.BlockStart;
        for (int block = 0, offset = 0; block + 1 < starts.Length; block++)
        {
            var (first, n) = (starts[block], starts[block + 1] - starts[block]);
            if (n == 1)
            {
                SolveAlone(first, form.Diagonal[offset], factors.AsSpan(PerEntry * offset++, PerEntry), start, signals);
                continue;
            }

            var degree = 0;
            for (var i = 0; i < n; i++)
            {
                var forcing = form.Row;
                degree = Math.Max(degree, form.Combine(first + i, signals, forcing) ? Top : 1);

                // The unknown is the change from the start, so that rounding errors shrink with it.
                forcing[0] += start.IsEmpty ? 0 : Dual.Dot(form.Diagonal.AsSpan(offset + i * n, n), start[first..]);
                Integrate(forcing, form.Right.AsSpan(i), n);
            }

            Substitute(factors.AsSpan(PerEntry * offset, 2 * Count * n * n), n, degree, signals.Slice(first * Count, n * Count));
            for (var i = first; !start.IsEmpty && i < first + n; i++)
            {
                signals[i * Count] += start[i];
            }

            offset += n * n;
        }
    }

    private void FactorAlone(Dual rate, Span<Dual> result)
    {
        var (z, coupling) = (Length / 2 * rate, default(Dual));
        for (var k = Top; k >= 0; k--)
        {
            var pivot = 1 + OverOdd[k] * (OverOdd[k + 1] * (z * coupling) - (k is 0 or Top ? z : 0));
            result[k] = pivot.Reciprocal();
            coupling = result[k] * z;
            (result[Count + k], result[2 * Count + k]) = (-OverOdd[k + 1] * coupling, k == 0 ? 0 : OverOdd[k - 1] * coupling);
        }
    }

    // Most blocks are one lag or one integrator, and take no matrices.
    private void SolveAlone(int state, Dual rate, ReadOnlySpan<Dual> own, ReadOnlySpan<Dual> start, Span<Dual> signals)
    {
        Span<Dual> forcing = form.Row, x = signals.Slice(state * Count, Count);
        var from = start.IsEmpty ? 0 : start[state];
        form.Combine(state, signals, forcing);
        forcing[0] += rate * from;
        Integrate(forcing, x, 1);
        if (!rate.IsZero)
        {
            for (var k = 0; k < x.Length; k++)
            {
                x[k] *= own[k];
            }

            Dual.Recur(x, own.Slice(Count, Count), isRising: false);
            Dual.Recur(x, own.Slice(2 * Count, Count), isRising: true);
        }

        x[0] += from;
    }

    private void Factor(ReadOnlySpan<Dual> a, ReadOnlySpan<double> scales, Span<Dual> result)
    {
        var (n, size, half) = (scales.Length, a.Length, Length / 2);
        var pivot = form.Pivot.AsSpan(0, size);
        for (var k = Top; k >= 0; k--)
        {
            DualMatrix.SetIdentity(pivot, n);
            if (k is 0 or Top)
            {
                Dual.AddScaled(pivot, -half * OverOdd[k], a);
            }

            if (k < Top)
            {
                DualMatrix.AddProduct(pivot, half * OverOdd[k] * OverOdd[k + 1], a, result[((2 * k + 3) * size)..], n);
            }

            var inverse = result.Slice(2 * k * size, size);
            var coupling = result.Slice((2 * k + 1) * size, size);
            DualMatrix.SetIdentity(inverse, n);
            scales.CopyTo(form.PivotScales);
            DualMatrix.Solve(pivot, inverse, form.PivotScales.AsSpan(0, n));
            coupling.Clear();
            DualMatrix.AddProduct(coupling, half, inverse, a, n);
        }
    }

    /// <summary>The integral from the step's start. Its term of one degree more is folded into the top one, as at Radau points.</summary>
    private void Integrate(ReadOnlySpan<Dual> f, Span<Dual> integral, int stride)
    {
        var (half, overOdd) = (Length / 2, OverOdd);
        var (before, now) = (half * f[0], half * f[0]);
        for (var k = 0; k < Top; k++)
        {
            var next = half * overOdd[k + 1] * f[k + 1];
            integral[k * stride] = before - next;
            (before, now) = (now, next);
        }

        integral[Top * stride] = before + now;
    }

    private void Substitute(ReadOnlySpan<Dual> blockFactors, int n, int degree, Span<Dual> states)
    {
        var right = form.Right.AsSpan();
        var x = form.Solution.AsSpan(0, Count * n);
        x[((degree + 1) * n)..].Clear();
        for (var k = degree; k >= 0; k--)
        {
            for (var i = 0; i < n; i++)
            {
                var own = Dual.Dot(blockFactors.Slice((2 * k * n + i) * n, n), right[(k * n)..]);
                x[k * n + i] = k == degree
                    ? own
                    : own - OverOdd[k + 1] * Dual.Dot(blockFactors.Slice(((2 * k + 1) * n + i) * n, n), x[((k + 1) * n)..]);
            }
        }

        for (var k = 0; k < Count; k++)
        {
            for (var i = 0; i < n; i++)
            {
                states[i * Count + k] = x[k * n + i] +=
                    k == 0 ? default : OverOdd[k - 1] * Dual.Dot(blockFactors.Slice(((2 * k + 1) * n + i) * n, n), x[((k - 1) * n)..]);
            }
        }
    }
}
