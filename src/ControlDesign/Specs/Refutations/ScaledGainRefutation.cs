using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.FrequencyDomain;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// Whatever D is, ‖D·M·D⁻¹‖ is at least the least of |(M·v)ᵢ|/|vᵢ| over the entries of a vector that are not 0. The top singular vector
/// under the best D makes that an equality, and a unit vector gives a diagonal entry.
/// </summary>
internal sealed class ScaledGainRefutation(BoxRun run, ScaledGain gain) : Refutation(run)
{
    private const int PowerSteps = 60;

    private readonly BoxModel[] matrix = [.. Enumerable.Range(0, gain.Size * gain.Size).Select(_ => run.NewModel())];
    private readonly BoxModel row = run.NewModel();

    protected override double Enclose(Box box, Piece witness)
    {
        Run.Enclose(witness.Place, witness.Place);
        var (n, indices) = (gain.Size, Enumerable.Range(0, gain.Size).ToArray());
        for (var k = 0; k < matrix.Length; k++)
        {
            Run.CopyWhole(k, matrix[k]);
        }

        if (Array.Find(matrix, entry => !double.IsFinite(entry.Remainder)) is { } lost)
        {
            return Lowest(lost);
        }

        gain.Minimise(Array.ConvertAll(matrix, entry => entry.Center));
        Complex[] vector = [.. indices.Select(i => Complex.FromPolarCoordinates(1, i))];
        for (var step = 0; step < PowerSteps; step++)
        {
            var image = Array.ConvertAll(indices, i => indices.Aggregate(Complex.Zero, (sum, j) => sum + Scaled(i, j) * vector[j]));
            var size = image.Max(Complex.Abs);
            vector = Array.ConvertAll(indices,
                j => indices.Aggregate(Complex.Zero, (sum, i) => sum + Complex.Conjugate(Scaled(i, j)) * image[i]) / (size * size));
        }

        var least = indices.Min(i => Size(j => vector[j] / vector[i] * gain.Weight(i * n + j), i));
        return Math.Log(Math.Max(least is > 0 ? least : 0, indices.Max(i => matrix[i * (n + 1)].Range.Smallest)));

        Complex Scaled(int i, int j) => matrix[i * n + j].Center * gain.Weight(i * n + j);
    }

    // The least size of one entry of M·v, as its part along its own direction in the box's middle.
    private double Size(Func<int, Complex> vector, int i)
    {
        row.SetConstant(0);
        for (var j = 0; j < gain.Size; j++)
        {
            row.SetSum(row, matrix[i * gain.Size + j], vector(j));
        }

        row.Widen(1e-12 * row.Range.Largest);
        row.SetAffine(row, Complex.Conjugate(row.Center) / row.Center.Magnitude, 0);
        return Lowest(row);
    }
}
