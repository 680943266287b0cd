using System.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Lowering;

/// <summary>Writes each kind of plant into a circuit.</summary>
internal static class PlantLowering
{
    // Held factors multiply out in sums, where more than this many could overflow.
    private const int MostHeldPoles = 12;

    /// <summary>Whether the loop sees the plant through its modal form: in state space, or behind a zero-order hold.</summary>
    public static bool IsModal(Plant plant, double? sampleTime) =>
        plant.Matrices is not null || (plant.Transfer is not null && sampleTime is not null && plant.Transfer.Has(Systems.TfContent.S));

    public static SignalMatrix Lower(Plant plant, double? sampleTime, TfLowering lowering)
    {
        if (plant.Data is { } data)
        {
            var measured = lowering.Table(TableEnds.Of(data).Table);
            return sampleTime is { } period
                ? measured * lowering.Turn(-period) * (lowering.Omega * new Complex(0, -period)).Power(-1)
                : measured;
        }

        plant = ExactTransfer.InPlaceOf(plant, sampleTime);
        if (!IsModal(plant, sampleTime))
        {
            return lowering.Lower(plant.Transfer!);
        }

        var sum = new SignalMatrix(plant.Outputs, plant.Inputs, (_, _) => lowering.One * 0);
        foreach (var (delay, form) in PlantModes.Of(plant, sampleTime).Terms)
        {
            sum += Lower(form, sampleTime is not null, lowering) * lowering.Delay(delay * (sampleTime ?? 1));
        }

        return sum;
    }

    public static SignalMatrix Lower(ModalForm form, bool isDiscrete, TfLowering lowering)
    {
        var (outputs, inputs) = (form.D.GetLength(0), form.D.GetLength(1));
        var sum = new Signal[outputs * inputs];
        for (var i = 0; i < sum.Length; i++)
        {
            sum[i] = lowering.One * form.D[i / inputs, i % inputs];
        }

        var holds = form.Poles.Count(IsUndamped) <= MostHeldPoles;
        foreach (var block in form.Blocks.OrderBy(block => IsUndamped(block.T[0])))
        {
            var states = new Signal[block.Size];
            for (var input = 0; input < inputs; input++)
            {
                for (var k = block.Size - 1; k >= 0; k--)
                {
                    var drive = lowering.One * block.B[k * inputs + input];
                    for (var later = k + 1; later < block.Size; later++)
                    {
                        drive += states[later] * block.T[k * block.Size + later];
                    }

                    var pole = block.T[k * (block.Size + 1)];
                    var distance = lowering.Variable + -pole;
                    states[k] = drive * (holds && IsUndamped(pole) ? distance.Held() : distance).Power(-1);
                    for (var output = 0; output < outputs; output++)
                    {
                        sum[output * inputs + input] += states[k] * block.C[output * block.Size + k];
                    }
                }
            }
        }

        return new(outputs, inputs, (i, j) => sum[i * inputs + j]);

        // Beside the axis, an integrator has no order to stand for it.
        bool IsUndamped(Complex pole) =>
            (pole != 0 || lowering.Shift is not null) && Stability.PolePlane.ToContinuous(pole, isDiscrete ? 1 : null).Real == 0;
    }
}
