using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Diagrams;

/// <summary>One block of a diagram: a formula in its minimal realisation, or a plant's model.</summary>
/// <param name="Name">How messages call it.</param>
/// <param name="Inputs">The signal that each input reads.</param>
/// <param name="Outputs">The signal that each output is.</param>
/// <param name="Subject">What an error about it is placed at.</param>
internal sealed record Part(string Name, string[] Inputs, string[] Outputs, object Subject)
{
    // Exactly one of these two is set.
    public Tf? Formula { get; init; }

    public Plant? Plant { get; init; }

    public bool IsController { get; init; }

    /// <summary>Whether its outputs change sign, as those of a single loop's controller do.</summary>
    public bool Subtracts { get; init; }

    /// <summary>Null for a model in state space, and for a table.</summary>
    public Tf? Transfer => Formula ?? Plant!.Transfer;

    public bool IsDiscrete => Plant?.IsDiscrete ?? Formula!.Has(TfContent.Z);

    public bool IsContinuous => !IsDiscrete && Transfer?.Has(TfContent.S) != false;

    public static Part Of(SignalFormula signal, bool isController) =>
        new($"'{signal.Name}'", signal.Inputs, [signal.Name], signal.Formula) { Formula = signal.Row, IsController = isController };

    /// <summary>Stands for a delay where only poles matter. Being no special value, it lets none cancel that otherwise would not.</summary>
    public static Tf AnyGain(Expression delay) => Expression.Exp(-0.3068 * Expression.Atan(delay));

    /// <summary>False only where an output is written to ignore an input.</summary>
    public bool Connects(int row, int column) => Transfer?.ScalarAt(row, column).Is(0) != true;

    /// <summary>The same block with only some of its outputs and inputs.</summary>
    public Part Restricted(int[] rows, int[] columns) => rows.Length == Outputs.Length && columns.Length == Inputs.Length ? this : this with
    {
        Inputs = Array.ConvertAll(columns, column => Inputs[column]),
        Outputs = Array.ConvertAll(rows, row => Outputs[row]),
        Formula = Formula?.Restricted(rows, columns),
        Plant = Plant?.Restricted(rows, columns),
    };

    /// <summary>
    /// The same block, with a rational stand-in for each delay, given in seconds. A model's own delay becomes a block too.
    /// </summary>
    public IEnumerable<Part> WithDelaysAs(Func<Expression, Tf> standIn)
    {
        if (Transfer is { } transfer)
        {
            var rational = transfer.WithDelaysAs(standIn);
            return [Plant is null ? this with { Formula = rational } : this with { Plant = rational }];
        }

        if (Plant!.Matrices is not { Delay: > 0 } matrices)
        {
            return [this];
        }

        var late = Array.ConvertAll(Inputs, input => $"{input} (delayed)");
        return Inputs.Select((input, i) => new Part(Name, [input], [late[i]], Subject) { Formula = standIn(matrices.Delay) })
            .Append(this with { Inputs = late, Plant = Plant.FromMatrices(matrices with { Delay = 0 }) });
    }
}
