using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// A single gain is large where its inverse is small. That has a bound even over a box in which the loop passes through -1, where the gain
/// itself has none, and those are the boxes that lie across the edge of stability.
/// </summary>
/// <param name="run">Gives the inverse of the response over its bound.</param>
internal sealed class InverseRefutation(BoxRun run) : Refutation(run)
{
    private readonly BoxModel model = run.NewModel();

    /// <summary>The inverse of a gate, taken factor by factor so that no divisor is inverted twice.</summary>
    public static int Reciprocal(Circuit circuit, int gate) => circuit[gate] switch
    {
        { Kind: GateKind.Multiply or GateKind.MultiplyCoefficient } product =>
            circuit.Multiply(Reciprocal(circuit, product.A), Reciprocal(circuit, product.B)),
        { Kind: GateKind.Affine } scaled when scaled.Offset == 0 => circuit.Affine(Reciprocal(circuit, scaled.A), 1 / scaled.Scale, 0),
        _ => circuit.Apply(GateKind.Inverse, gate),
    };

    protected override double Enclose(Box box, Piece witness)
    {
        Run.Enclose(witness.Place, witness.Place);
        var value = Run.Value();
        if (value.IsNonzero)
        {
            value.CopyLogTo(model);
            model.SetAffine(model, -1, 0);
            return Lowest(model);
        }

        value.CopyTo(model);
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = double.IsFinite(model.Remainder) ? model.Spread(i) : model.Blame[i];
        }

        return -Math.Log(Math.Min(model.Range.Largest, value.Magnitudes().Most)) - Ball.Roundoff;
    }
}
