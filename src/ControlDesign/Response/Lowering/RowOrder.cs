using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Lowering;

/// <summary>
/// Chooses pivots for a circuit, which cannot branch: rows keep their order, unless a pivot is 0 at every frequency tried.
/// </summary>
internal static class RowOrder
{
    // A pivot is 0 if it is below this share of the terms that it is the sum of.
    private const double Cancelled = 1e-9;

    private static readonly double[] Places = [-9.1, 0.13, 9.2];

    /// <summary>The order in which to eliminate the rows of I + M.</summary>
    /// <param name="entries">M, row by row.</param>
    /// <param name="size">Its size.</param>
    public static int[] OfIdentityPlus(Probe entries, int size)
    {
        int[] order = [.. Enumerable.Range(0, size)];
        var samples = Array.ConvertAll(Places, place =>
        {
            entries.Sample(place);
            return Enumerable.Range(0, size * size).Select(at => (at / size == at % size ? 1 : 0, entries.Point(at).Value))
                .Select(entry => (Value: entry.Item1 + entry.Value, Terms: entry.Item1 + entry.Value.Bound())).ToArray();
        });
        for (var k = 0; k + 1 < size; k++)
        {
            var best = Health(k, k) < Cancelled ? Enumerable.Range(k, size - k).MaxBy(row => Health(row, k)) : k;
            (order[k], order[best]) = (order[best], order[k]);
            foreach (var a in samples)
            {
                Eliminate(a, order, k);
            }
        }

        return order;

        double Health(int row, int column) =>
            samples.Select(a => a[order[row] * size + column]).Max(entry => entry.Terms == 0 ? 0 : entry.Value.Bound() / entry.Terms);
    }

    private static void Eliminate((Complex Value, double Terms)[] a, int[] order, int k)
    {
        var (size, pivot) = (order.Length, order[k] * order.Length);
        foreach (var row in order.AsSpan(k + 1))
        {
            for (var j = k + 1; j < size; j++)
            {
                var term = a[row * size + k].Value / a[pivot + k].Value * a[pivot + j].Value;
                a[row * size + j] = (a[row * size + j].Value - term, a[row * size + j].Terms + term.Bound());
            }
        }
    }
}
