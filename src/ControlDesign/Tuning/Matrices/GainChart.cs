using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Where a full matrix of free gains sits among the coordinates: entry by entry, an index and the size of a natural gain.
/// </summary>
internal sealed record GainMatrix(int Rows, int Columns, int[] Indices, double[] Scales)
{
    /// <summary>The gain at a point.</summary>
    public RealMatrix In(double[] x)
    {
        var matrix = new RealMatrix(Rows, Columns);
        for (var at = 0; at < Indices.Length; at++)
        {
            matrix.Entries[at] = x[Indices[at]] / Scales[at];
        }

        return matrix;
    }

    public double[] Coordinates(RealMatrix gain)
    {
        var x = new double[Indices.Length];
        for (var at = 0; at < x.Length; at++)
        {
            x[Indices[at]] = gain.Entries[at] * Scales[at];
        }

        return x;
    }
}

/// <summary>
/// Coordinates Δ round a gain K that turn its graph, the subspace of all (y, Ky). A gain that grows in one direction only lies in a
/// long and narrow curved valley of its entries, but at an ordinary place here: K + L·Δ·(I - M·Δ)⁻¹·Rᵀ, with LLᵀ = I + KKᵀ,
/// RRᵀ = I + KᵀK and M = RᵀKᵀL⁻ᵀ.
/// </summary>
internal sealed class GainChart(GainMatrix layout, RealMatrix center, RealMatrix left, RealMatrix right, RealMatrix bend)
{
    private readonly RealMatrix step = new(layout.Rows, layout.Columns), before = new(layout.Rows, layout.Columns);
    private readonly RealMatrix outer = new(layout.Rows, layout.Rows), outerAcross = new(layout.Rows, layout.Rows);
    private readonly RealMatrix square = RealMatrix.Identity(layout.Columns), closing = RealMatrix.Identity(layout.Columns);
    private readonly RealMatrix after = RealMatrix.Identity(layout.Columns);

    /// <summary>Null where the gain is too large for one.</summary>
    public static GainChart? Round(GainMatrix layout, double[] x)
    {
        // A gain that is large in every direction is only written in a small unit.
        var gain = layout.In(x);
        var least = (gain.Rows < gain.Columns ? gain * gain.Transposed() : gain.Transposed() * gain).Inverse() is { } square
            ? Math.Max(1, 1 / Math.Sqrt(Dense.Norm(square.Entries)))
            : 1;
        (layout, gain) = (layout with { Scales = Array.ConvertAll(layout.Scales, scale => least * scale) }, 1 / least * gain);
        return (Root(gain * gain.Transposed()), Root(gain.Transposed() * gain)) is ({ } left, { } right) && left.Inverse() is { } inverse
            ? new(layout, gain, left, right.Transposed(), (inverse * gain * right).Transposed())
            : null;

        static RealMatrix? Root(RealMatrix square) =>
            new RealMatrix(square.Rows, square.Rows) is var root && Cholesky.TryFactor(square.Entries, square.Rows, 1, root.Entries)
                ? root : null;
    }

    /// <summary>The point; null at an infinite gain.</summary>
    public double[]? At(double[] delta)
    {
        delta.CopyTo(step.Entries, 0);
        if (!square.Reset(1).AddProduct(-1, bend, step).TryInvert(closing))
        {
            return null;
        }

        before.Reset().AddProduct(1, left, step);
        return layout.Coordinates(step.Take(center, 0, 0).AddProduct(1, before, after.Reset().AddProduct(1, closing, right)));
    }

    /// <summary>Turns a slope at the last point into one in Δ.</summary>
    public void PullBack(double[] gradient)
    {
        outer.Take(left, 0, 0).AddProduct(1, step.Reset().AddProduct(1, before, closing), bend);
        for (var at = 0; at < gradient.Length; at++)
        {
            step.Entries[at] = gradient[layout.Indices[at]] * layout.Scales[at];
        }

        before.Reset().AddProduct(1, outerAcross.TakeTransposed(outer), step);
        step.Reset().AddProduct(1, before, square.TakeTransposed(after)).Entries.CopyTo(gradient, 0);
    }
}
