using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

// A plant as the fixed side of a diagram.
public sealed partial class Plant
{
    /// <summary>The signals on its inputs and outputs; null until it is <see cref="Wired"/>.</summary>
    internal (string[] Inputs, string[] Outputs)? Wires { get; private set; }

    /// <summary>The fixed parts that are formulas of signals.</summary>
    internal SignalFormula[] Signals { get; private set; } = [];

    /// <summary>Whether it is more than its <see cref="Signals"/>.</summary>
    internal bool HasModel => Outputs > 0;

    /// <summary>The fixed side of a <see cref="Diagram"/>, as a formula for each of its signals. They may use parameters.</summary>
    public static Plant FromSignals(params IEnumerable<(Tf Signal, Tf Formula)> signals) => new Plant(0, 0).WithSignals(signals);

    /// <summary>The same plant with more fixed parts beside it, such as an actuator or a sensor.</summary>
    public Plant WithSignals(params IEnumerable<(Tf Signal, Tf Formula)> signals)
    {
        var copy = (Plant)MemberwiseClone();
        copy.Signals = [.. Signals, .. signals.Select(SignalFormula.Of)];
        return copy;
    }

    /// <summary>The same plant, joined to a <see cref="Diagram"/> by a signal on each input and each output.</summary>
    public Plant Wired(IEnumerable<Tf> inputs, IEnumerable<Tf> outputs)
    {
        var copy = (Plant)MemberwiseClone();
        copy.Wires = (Counted(inputs, Inputs, "inputs"), Counted(outputs, Outputs, "outputs"));
        return copy;

        static string[] Counted(IEnumerable<Tf> signals, int count, string side) =>
            Tf.NamesOf(signals) is var names && names.Length == count
                ? names
                : throw new InputException(Invariant($"'{side}' names {names.Length}, but the plant has {count}")).About(side);
    }

    /// <summary>A transfer matrix with parameters in it, which only a diagram takes.</summary>
    internal static Plant FromTunedTf(Tf transfer, int unstablePoles)
    {
        if (!transfer.IsTuned || transfer.Has(TfContent.Signals))
        {
            return FromTf(transfer, unstablePoles);
        }

        Realisability.Check(transfer);
        return unstablePoles == 0
            ? new(transfer.Rows, transfer.Columns) { Transfer = transfer }
            : throw new InputException("a plant with parameters has no fixed count of unstable poles", "remove 'unstable_poles'");
    }

    /// <summary>The same transfer matrix, with the poles of a state-space model in place of those of its minimal realisation.</summary>
    internal Plant WithPolesOf(Plant model, double[]? inputDelays) =>
        new(Outputs, Inputs) { Transfer = Transfer, PolesFrom = model, InputDelays = inputDelays };

    /// <summary>The response of some outputs to some inputs, without the states that no wire joins to both.</summary>
    internal Plant Restricted(int[] rows, int[] columns) =>
        Formulas is not null ? throw new InputException("a state-space plant with ranges is not cut down")
        : Matrices is { } matrices ? FromMatrices(matrices.Restricted(rows, columns))
        : FromTf(Transfer!.Restricted(rows, columns));
}
