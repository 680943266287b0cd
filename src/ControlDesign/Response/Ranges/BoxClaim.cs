using ControlDesign.Boxes;
using ControlDesign.Proofs;

namespace ControlDesign.Ranges;

/// <summary>A statement about some gates over a band and a box, for <see cref="BoxCover"/> to prove.</summary>
internal abstract class BoxClaim(BoxRun run, (double Low, double High) band)
{
    public BoxRun Run { get; } = run;

    /// <summary>The range of ln ω.</summary>
    public (double Low, double High) Band { get; } = band;

    /// <summary>Unless the last finding was that it holds, how much each variable's width is to blame, the frequency's first.</summary>
    public double[] Blame { get; } = new double[run.Dimension];

    /// <summary>After a suspect finding, the places in [-1, 1]ⁿ at which it seems to fail.</summary>
    public List<double[]> Suspects { get; } = [];

    protected QuadraticBound Bound { get; } = new(run.Dimension);

    /// <summary>Judges the run's models. It never says that the claim fails, which is left to a check of the suspects.</summary>
    public abstract Finding Examine();

    /// <summary>Leaves the claim open for the width of a model's range.</summary>
    protected Finding TooWide(BoxModel model)
    {
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = double.IsFinite(model.Remainder) ? model.Spread(i) : model.Blame[i];
        }

        return Finding.Open;
    }

    /// <summary>Leaves the claim open for whichever factor of a value may vanish or is unknown.</summary>
    protected Finding TooWide(BoxValue value) =>
        (value.IsKnown ? value.Rest ?? value.Log : value.Log) is { } model ? TooWide(model) : Blaming(0);

    /// <summary>Leaves the claim open for the width of one variable.</summary>
    protected Finding Blaming(int variable)
    {
        Array.Clear(Blame);
        Blame[variable] = 1;
        return Finding.Open;
    }

    /// <summary>The finding for "the real part of a model is at most a limit".</summary>
    protected Finding AtMost(BoxModel model, double limit)
    {
        if (Bound.Highest(model, 1, limit) <= limit)
        {
            return Finding.Holds;
        }

        Bound.Blame.CopyTo(Blame, 0);
        Span<double> place = stackalloc double[Blame.Length];
        if (!(model.Center.Real + model.Range.Radius - 2 * model.Remainder > limit)
            || !(Bound.Summit(model, 1, place) - model.Remainder > limit))
        {
            return Finding.Open;
        }

        Suspects.Add(place.ToArray());
        return Finding.Suspect;
    }
}
