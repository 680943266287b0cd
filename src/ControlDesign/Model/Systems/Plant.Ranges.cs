using ControlDesign.Systems;
using Sqp;

namespace ControlDesign;

// A plant with ranges in it.
public sealed partial class Plant
{
    /// <summary>The formulas of a state-space model with ranges, whose <see cref="Matrices"/> are then the nominal ones.</summary>
    internal FormulaMatrices? Formulas { get; private init; }

    /// <summary>Whether its model has ranges, whatever its signals have.</summary>
    internal bool HasRanges => Formulas is not null || Transfer?.HasRanges == true;

    /// <summary>The variables of its model and its signals, with repeats.</summary>
    internal Variable[] Variables => Formulas is null && Signals.Length == 0 ? Transfer?.Variables() ?? [] :
    [
        .. Formulas?.Formulas.SelectMany(entry => entry.Variables()) ?? Transfer?.Variables() ?? [],
        .. Signals.SelectMany(signal => signal.Row.Variables()),
    ];

    /// <summary>A state-space model whose entries and delay may be formulas of <see cref="RangedValue"/>s.</summary>
    /// <param name="a">The state matrix.</param>
    /// <param name="b">The input matrix.</param>
    /// <param name="c">The output matrix.</param>
    /// <param name="d">The feedthrough; zero if null.</param>
    /// <param name="delaySeconds">A delay on every input; none if null.</param>
    /// <param name="discrete">Whether the model gives the next state rather than its derivative.</param>
    public static Plant FromRangedStateSpace(
        Expression[,] a, Expression[,] b, Expression[,] c, Expression[,]? d = null, Expression? delaySeconds = null, bool discrete = false)
    {
        d ??= FormulaMatrices.Map(new double[c.GetLength(0), b.GetLength(1)], zero => (Expression)zero);
        return FromFormulas(new FormulaMatrices(a, b, c, d, delaySeconds ?? 0, discrete).With(variable => variable is RangedValue
            ? variable
            : throw new InputException($"a state-space plant cannot depend on {variable.Name}", "use numbers, constants and ranges")));
    }

    /// <summary>The same plant with each variable replaced.</summary>
    internal Plant With(Func<Variable, Expression> replace)
    {
        if (Variables.Length == 0)
        {
            return this;
        }

        var copy = Formulas is { } formulas ? FromFormulas(formulas.With(replace))
            : Transfer?.Has(TfContent.Parameters) == true ? FromTunedTf(Transfer.With(replace), UnstablePoles)
            : (Plant)MemberwiseClone();
        (copy.Name, copy.Family, copy.Controls, copy.Measurements, copy.Wires) = (Name, Family, Controls, Measurements, Wires);
        copy.labels = labels;
        copy.Signals = Array.ConvertAll(Signals, signal => signal.With(replace));
        return copy;
    }

    private static Plant FromFormulas(FormulaMatrices formulas) => new(formulas.C.GetLength(0), formulas.B.GetLength(1))
    {
        Matrices = formulas.Nominal.Validated(),
        Formulas = formulas.Formulas.Any() ? formulas : null,
    };
}
