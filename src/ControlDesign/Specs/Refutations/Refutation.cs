using ControlDesign.Boxes;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>A constraint that can be shown to fail for all values of its loop's variables at once.</summary>
internal interface IRefutable
{
    /// <summary>Null if this one cannot.</summary>
    Refutation? Refutation();
}

/// <summary>Bounds a constraint from below over a box, by what happens at or near one frequency.</summary>
internal abstract class Refutation(BoxRun run)
{
    public BoxRun Run { get; } = run;

    /// <summary>How much each variable's width lowered the last bound, the frequency's first.</summary>
    public double[] Blame { get; } = new double[run.Dimension];

    protected QuadraticBound Bound { get; } = new(run.Dimension);

    /// <summary>A value that the constraint's top is above everywhere in a box; minus infinity where none is known.</summary>
    /// <param name="box">The range of each of the run's variables. The loop's own point is in it.</param>
    /// <param name="witness">A place, and φ there at the loop's own point.</param>
    public double Least(Box box, Piece witness)
    {
        Array.Clear(Blame);
        Run.MoveTo(box.Low, box.High);
        return Enclose(box, witness) is var least && double.IsNaN(least) ? double.NegativeInfinity : least;
    }

    protected abstract double Enclose(Box box, Piece witness);

    /// <summary>No real part of a model is lower. Its spread takes the blame.</summary>
    protected double Lowest(BoxModel model)
    {
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] += double.IsFinite(model.Remainder) ? Math.Abs(model.Terms[1 + i].Real) + model.Bend(i) : model.Blame[i];
        }

        return -Bound.Highest(model, -1, double.NegativeInfinity);
    }
}
