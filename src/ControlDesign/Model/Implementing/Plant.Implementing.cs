using ControlDesign.Systems;

namespace ControlDesign;

// A plant behind a computing delay.
public sealed partial class Plant
{
    /// <summary>The same name, wires and signals round another model of its size.</summary>
    internal Plant WithModel(Plant model)
    {
        var copy = (Plant)model.MemberwiseClone();
        (copy.Name, copy.Family, copy.Controls, copy.Measurements) = (Name, Family, Controls, Measurements);
        (copy.Wires, copy.Signals, copy.labels) = (Wires, Signals, labels);
        return copy;
    }

    /// <summary>The same model with a further delay: on its controls, or in state space on every input.</summary>
    internal Plant Delayed(double seconds) => WithModel(
        Transfer is { } transfer
            ? FromTunedTf(
                transfer.WithEntries((i, j) => transfer.ScalarAt(i, j) * (j < Inputs - Controls ? 1 : Tf.Delay(seconds))), UnstablePoles)
        : Formulas is { } formulas ? FromFormulas(formulas with { Delay = formulas.Delay + seconds })
        : FromMatrices(Matrices! with { Delay = Matrices.Delay + seconds }));

    /// <summary>The same blocks, each reading other signals.</summary>
    internal Plant Reading(Converter<string, string> instead)
    {
        var copy = (Plant)MemberwiseClone();
        copy.Wires = Wires is var (inputs, outputs) ? (Array.ConvertAll(inputs, instead), outputs) : null;
        copy.Signals =
            Array.ConvertAll(Signals, SignalFormula (signal) => signal with { Inputs = Array.ConvertAll(signal.Inputs, instead) });
        return copy;
    }
}
