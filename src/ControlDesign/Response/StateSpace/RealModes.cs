using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.StateSpace;

/// <summary>Turns a modal form into a real block-diagonal system, whose simulation costs time in proportion to its order.</summary>
internal static class RealModes
{
    /// <summary>A number counts as real if |Im| ≤ NearlyReal · the largest entry beside it.</summary>
    private const double NearlyReal = 1e-13;

    public static Realisation Of(ModalForm form, bool isDiscrete)
    {
        var (inputs, outputs) = (form.D.GetLength(1), form.D.GetLength(0));
        var counts = form.Poles.CountBy(pole => pole).ToDictionary();
        var simple = form.Blocks.Where(block => block.Size == 1 && counts[block.T[0]] == 1).Select(block => block.T[0]).ToHashSet();
        var (parts, unstable) = (new List<Realisation>(), new List<Realisation>());
        foreach (var block in form.Blocks)
        {
            var pole = block.T[0];
            if (pole.Imaginary != 0 && simple.Contains(pole) && simple.Contains(Complex.Conjugate(pole)))
            {
                parts.AddRange(pole.Imaginary > 0 ? [RealPart(block, 2)] : []);
            }
            else
            {
                // The real part of a complex block has each pole twice, and a hidden copy must not be unstable.
                var part = RealPart(block, 1);
                (part.States == block.Size || block.Decay(isDiscrete) > 0 ? parts : unstable).Add(part);
            }
        }

        var whole = InParallel([.. parts, InParallel(unstable, inputs, outputs).Minimal()], inputs, outputs);
        for (var i = 0; i < form.D.Length; i++)
        {
            whole[whole.States + i / inputs, whole.States + i % inputs] = form.D[i / inputs, i % inputs];
        }

        return whole;
    }

    private static Realisation RealPart(ModalBlock block, double weight)
    {
        var (k, inputs, outputs) = (block.Size, block.B.Length / block.Size, block.C.Length / block.Size);
        var largest = block.B.MaxBy(ComplexDense.Size);
        var phase = largest == 0 ? 1 : largest / Complex.Abs(largest);
        var (b, c) = (Array.ConvertAll(block.B, entry => entry / phase), Array.ConvertAll(block.C, entry => weight * entry * phase));
        var isReal = block.T.All(entry => entry.Imaginary == 0)
            && b.All(entry => Math.Abs(entry.Imaginary) <= NearlyReal * Complex.Abs(largest));
        var n = isReal ? k : 2 * k;
        return Realisation.Of(n, inputs, outputs, (i, j) =>
        {
            var entry = i < n ? j < n ? block.T[i % k * k + j % k] : b[i % k * inputs + j - n] : j < n ? c[(i - n) * k + j % k] : 0;
            var (isImaginaryRow, isImaginaryColumn) = (i >= k && i < n, j >= k && j < n);
            return isImaginaryRow == isImaginaryColumn ? entry.Real : isImaginaryRow ? entry.Imaginary : -entry.Imaginary;
        });
    }

    private static Realisation InParallel(List<Realisation> parts, int inputs, int outputs)
    {
        var (whole, first) = (new Realisation(parts.Sum(part => part.States), inputs, outputs), 0);
        foreach (var part in parts)
        {
            for (var i = 0; i < part.States + outputs; i++)
            {
                for (var j = 0; j < part.States + inputs; j++)
                {
                    whole[Place(i), Place(j)] += part[i, j];
                }
            }

            first += part.States;

            int Place(int index) => index < part.States ? first + index : whole.States + index - part.States;
        }

        return whole;
    }
}
