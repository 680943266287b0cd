using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// The largest eigenvalue of a Hermitian matrix is at least its form in any unit vector, such as the best in the box's middle.
/// </summary>
/// <param name="run">Gives the upper triangle.</param>
/// <param name="size">The matrix's size.</param>
/// <param name="excess">φ as a rising function of the eigenvalue.</param>
/// <param name="isEitherWay">Whether a real number fails by its size, as in an equality.</param>
internal sealed class EigenvalueRefutation(BoxRun run, int size, Func<double, double> excess, bool isEitherWay = false) : Refutation(run)
{
    private readonly HermitianEigen eigen = new(size);
    private readonly BoxModel[] upper = [.. Enumerable.Range(0, size * (size + 1) / 2).Select(_ => run.NewModel())];
    private readonly BoxModel form = run.NewModel();

    protected override double Enclose(Box box, Piece witness)
    {
        Run.Enclose(witness.Place, witness.Place);
        if (size == 1 && Run.Value() is { IsNonzero: true, Scale.Real: > 0 } value)
        {
            value.CopyLogTo(form);
            return excess(Math.Exp(Lowest(form)) / Ball.Outward);
        }

        for (var k = 0; k < upper.Length; k++)
        {
            Run.CopyWhole(k, upper[k]);
        }

        var vector = new Complex[size];
        eigen.Solve(Array.ConvertAll(upper, entry => double.IsFinite(entry.Remainder) ? entry.Center : 0));
        eigen.CopyVector(0, vector);
        form.SetConstant(0);
        for (int i = 0, at = 0; i < size; i++)
        {
            for (var j = i; j < size; j++)
            {
                form.SetSum(form, upper[at++], (i == j ? 1 : 2) * Complex.Conjugate(vector[i]) * vector[j]);
            }
        }

        form.Widen(16 * size * size * Ball.Roundoff * form.Range.Largest);
        var least = Math.Max(Lowest(form), isEitherWay ? -Bound.Highest(form, 1, double.NegativeInfinity) : double.NegativeInfinity);
        return excess(least);
    }
}
