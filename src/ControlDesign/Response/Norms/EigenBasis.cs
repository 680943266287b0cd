using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// Under a high gain a loop's eigenvectors are all but parallel, so its modal form leaves them in one triangular block, and bounds on the
/// entries of that block's resolvent miss all its cancellation. An enclosure can afford to part them, since it counts what that costs.
/// </summary>
internal static class EigenBasis
{
    private const double MostCoupling = 1e10;

    /// <summary>An enclosure of [A B; C D] in a real basis near its eigenvectors; null where that basis may be singular.</summary>
    public static BallMatrix? Adopt(BallMatrix system, int n)
    {
        var (before, after) = (RealMatrix.Identity(system.Center.Rows), RealMatrix.Identity(system.Center.Columns));
        var vectors = Vectors(system.Center.Part(..n, ..n));
        for (var at = 0; at < n * vectors.Count && vectors.Count == n; at++)
        {
            before[at / n, at % n] = after[at / n, at % n] = vectors[at % n][at / n];
        }

        return BallMatrix.Of(before).Inverse() is { } inverse ? inverse * (system * BallMatrix.Of(after)) : null;
    }

    // A pair of poles gives the two parts of one vector, and a real pole the larger part of its own.
    private static List<double[]> Vectors(RealMatrix a)
    {
        var (n, identity, vectors) = (a.Rows, RealMatrix.Identity(a.Rows).ToArray(), new List<double[]>());
        foreach (var (size, t, _, c) in ModalForm.Of(a.ToArray(), identity, identity, identity, mostCoupling: MostCoupling).Blocks)
        {
            for (var k = 0; k < size; k++)
            {
                var (column, imaginary) = (Enumerable.Range(0, n).Select(i => c[i * size + k]).ToArray(), t[k * (size + 1)].Imaginary);
                double[][] parts = [Array.ConvertAll(column, entry => entry.Real), Array.ConvertAll(column, entry => entry.Imaginary)];
                vectors.AddRange(imaginary > 0 ? parts : imaginary == 0 ? [parts.MaxBy(part => Dense.Norm(part))!] : []);
            }
        }

        vectors.ForEach(vector => Dense.Scale(vector, 1 / Dense.Norm(vector)));
        return vectors;
    }
}
