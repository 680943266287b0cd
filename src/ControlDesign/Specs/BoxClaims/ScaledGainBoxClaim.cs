using ControlDesign.Boxes;
using ControlDesign.FrequencyDomain;

namespace ControlDesign.Specs;

/// <summary>That the <see cref="ScaledGain"/> of the run's matrix is at most a limit. Each box keeps the D that suits its middle.</summary>
internal sealed class ScaledGainBoxClaim(BoxRun run, (double Low, double High) band, ScaledGain gain, double limit)
    : EigenvalueBoxClaim(run, band, gain.Size, limit * limit)
{
    private readonly BoxModel[] matrix = [.. Enumerable.Range(0, gain.Size * gain.Size).Select(_ => run.NewModel())];
    private readonly BoxModel conjugate = run.NewModel(), product = run.NewModel();

    // The Gram matrix of D·M·D⁻¹.
    protected override void Load()
    {
        var n = gain.Size;
        for (var k = 0; k < matrix.Length; k++)
        {
            Run.CopyWhole(k, matrix[k]);
        }

        // Where an entry is mostly doubt, its size is a better guide to D than its centre.
        var disks = Array.ConvertAll(matrix, entry => double.IsFinite(entry.Remainder) ? entry.Range : new(1, 0));
        gain.Minimise(Array.ConvertAll(disks, disk => disk.Radius > disk.Center.Magnitude ? disk.Largest : disk.Center));
        for (var at = 0; at < matrix.Length; at++)
        {
            Entries[at].SetConstant(0);
            for (var row = 0; row < n; row++)
            {
                var (left, right) = (row * n + at / n, row * n + at % n);
                conjugate.SetConjugate(matrix[left]);
                product.SetProduct(conjugate, matrix[right]);
                Entries[at].SetSum(Entries[at], product, gain.Weight(left) * gain.Weight(right));
            }
        }
    }
}
