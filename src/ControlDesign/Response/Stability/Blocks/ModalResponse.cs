using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.StateSpace;

namespace ControlDesign.Stability;

/// <summary>A sum of delayed modal forms, with the doubt that computing them left in each number.</summary>
internal sealed class ModalResponse(IReadOnlyList<ModalTerm> terms, double? sampleTime) : BlockResponse(TraitsOf(terms, sampleTime))
{
    // Each number of a modal form is within this share of its own size.
    private const double Computed = 64 * Ball.Roundoff;

    private readonly (double[]? Inputs, double[]? Outputs)[][] doubts = [.. terms.Select(term => DoubtsOf(term.Form))];

    /// <summary>A pole of a form, which is exact at 0 and otherwise also has the rounding of the whole matrix.</summary>
    public static Ball PoleOf(ModalForm form, Complex pole) => pole == 0 ? default : new(pole, Computed * pole.Bound() + form.PoleDoubt);

    public T Over<T>(int row, int column, Region<T> region)
    {
        var sum = region.Constant(default);
        for (var term = 0; term < terms.Count; term++)
        {
            var (delay, form) = terms[term];
            var (part, isEmpty) = (region.Constant(Blurred(form.D[row, column])), form.D[row, column] == 0);
            for (var i = 0; i < form.Blocks.Count; i++)
            {
                var (block, (inputs, outputs)) = (form.Blocks[i], doubts[term][i]);
                if (block.C.AsSpan(row * block.Size, block.Size).ContainsAnyExcept(Complex.Zero) && IsDriven(block, column))
                {
                    var response = Respond(form, block, (row, outputs?[row] ?? 0), (column, inputs?[column] ?? 0), region);
                    (part, isEmpty) = (region.Add(part, response), false);
                }
            }

            sum = isEmpty ? sum : region.Add(sum, delay == 0 ? part : region.Multiply(part, region.Delay(delay * (sampleTime ?? 1))));
        }

        return sum;
    }

    // Whether a mode on the axis is hidden turns on its residue, and whether the plant has a zero at 0 on all of them.
    private static (double[]? Inputs, double[]? Outputs)[] DoubtsOf(ModalForm form)
    {
        (double[]?, double[]?) atZero = form.PoleDoubt > 0 ? form.DoubtsFrom(0) : default;
        var hasOthers = form.Blocks.Count > 1;
        return [.. form.Blocks.Select(block => hasOthers && form.IsOnTheBoundary(block) ? form.DoubtsFrom(block.T[0]) : atZero)];
    }

    private static bool IsDriven(ModalBlock block, int column)
    {
        for (var at = column; at < block.B.Length; at += block.B.Length / block.Size)
        {
            if (block.B[at] != 0)
            {
                return true;
            }
        }

        return false;
    }

    private static Ball Blurred(Complex value, double doubt = 0) => new(value, Computed * value.Bound() + doubt);

    private static T Respond<T>(ModalForm form, ModalBlock block, (int, double) to, (int, double) from, Region<T> region)
    {
        var (size, inputs, (row, outputDoubt), (column, inputDoubt)) = (block.Size, block.B.Length / block.Size, to, from);
        var (states, output) = (size > 1 ? new T[size] : [], region.Constant(default));
        for (var k = size - 1; k >= 0; k--)
        {
            var drive = region.Constant(Blurred(block.B[k * inputs + column], inputDoubt));
            for (var later = k + 1; later < size; later++)
            {
                drive = block.T[k * size + later] == 0
                    ? drive
                    : region.Add(drive, region.Scale(states[later], Blurred(block.T[k * size + later])));
            }

            var pole = PoleOf(form, block.T[k * (size + 1)]);
            var state = region.Multiply(drive, region.Inverse(region.Shift(region.Variable, pole with { Center = -pole.Center })));
            if (size > 1)
            {
                states[k] = state;
            }

            output = region.Add(output, region.Scale(state, Blurred(block.C[row * size + k], outputDoubt)));
        }

        return output;
    }

    private static Traits TraitsOf(IReadOnlyList<ModalTerm> terms, double? sampleTime)
    {
        var traits = new Traits();
        foreach (var (delay, form) in terms)
        {
            traits.IncludeDelay(delay * (sampleTime ?? 1));
            Array.ForEach(form.Poles, pole => traits.Corners = traits.Corners.With(Corners.At(pole.Size() / (sampleTime ?? 1))));
        }

        return traits;
    }
}
