using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.StateSpace;

namespace ControlDesign.Stability;

/// <summary>A sum of delayed modal forms, with the doubt that computing them left in each number.</summary>
internal sealed class ModalResponse(IReadOnlyList<ModalTerm> terms, double? sampleTime) : BlockResponse(TraitsOf(terms, sampleTime))
{
    // Each number of a modal form is within this share of its own size.
    private const double Computed = 64 * Ball.Roundoff;

    /// <summary>A pole of a form, which is exact at 0 and otherwise also has the rounding of the whole matrix.</summary>
    public static Ball PoleOf(ModalForm form, Complex pole) => pole == 0 ? default : new(pole, Computed * pole.Bound() + form.PoleDoubt);

    public override T Entry<T>(int row, int column, Region<T> region)
    {
        var sum = region.Constant(default);
        foreach (var (delay, form) in terms)
        {
            var (part, isEmpty) = (region.Constant(Blurred(form.D[row, column])), form.D[row, column] == 0);
            foreach (var block in form.Blocks)
            {
                if (block.C.AsSpan(row * block.Size, block.Size).ContainsAnyExcept(Complex.Zero) && IsDriven(block, column))
                {
                    (part, isEmpty) = (region.Add(part, Respond(form, block, row, column, region)), false);
                }
            }

            sum = isEmpty ? sum : region.Add(sum, delay == 0 ? part : region.Multiply(part, region.Delay(delay * (sampleTime ?? 1))));
        }

        return sum;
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

    private static T Respond<T>(ModalForm form, ModalBlock block, int row, int column, Region<T> region)
    {
        var (size, inputs) = (block.Size, block.B.Length / block.Size);
        var (states, output) = (size > 1 ? new T[size] : [], region.Constant(default));

        // Whether a mode on the axis is hidden turns on its residue, which has the rounding of the largest one.
        var isOnAxis = form.PoleDoubt > 0 && Math.Abs(block.Decay(form.IsDiscrete)) <= form.PoleDoubt;
        var (inputDoubt, outputDoubt) = isOnAxis ? (Computed * form.LargestInput(column), Computed * form.LargestOutput(row)) : (0, 0);
        for (var k = size - 1; k >= 0; k--)
        {
            var drive = region.Constant(Blurred(block.B[k * inputs + column], inputDoubt));
            for (var later = k + 1; later < size; later++)
            {
                drive = block.T[k * size + later] == 0 ? drive : region.Add(drive, region.Scale(states[later], Blurred(block.T[k * size + later])));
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
