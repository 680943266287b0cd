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
