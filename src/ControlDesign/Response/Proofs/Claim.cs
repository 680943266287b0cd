using ControlDesign.Circuits;

namespace ControlDesign.Proofs;

/// <summary>What an enclosure shows about a claim.</summary>
internal enum Finding
{
    /// <summary>It holds on the whole piece.</summary>
    Holds,

    /// <summary>The enclosure is too wide to tell.</summary>
    Open,

    /// <summary>It seems to fail in the middle of the piece, though the enclosure is too wide to be sure.</summary>
    Suspect,

    /// <summary>It fails in the middle of the piece.</summary>
    Fails,
}

/// <summary>A statement about a probe's outputs, for <see cref="BandCover"/> to prove piece by piece in rising frequency.</summary>
internal abstract class Claim(Probe probe)
{
    /// <summary>
    /// The widest angle spread of a piece whose angle is followed. Neighbouring pieces share a point, so with each spread under a right
    /// angle their centres are under half a turn apart.
    /// </summary>
    protected const double MostSpread = 1.56;

    /// <summary>The Bernstein control points of a cubic on [-1, 1], as weights of its coefficients of h, h² and h³.</summary>
    protected static readonly (double, double, double)[] ControlPoints =
        [(-1, 1, -1), (-1.0 / 3, -1.0 / 3, 1), (1.0 / 3, -1.0 / 3, -1), (1, 1, 1)];

    public Probe Probe { get; } = probe;

    /// <summary>Whether going on could no longer tell the claim anything.</summary>
    public virtual bool IsAbandoned => false;

    /// <summary>Judges the probe's Taylor models, and changes nothing.</summary>
    public abstract Finding Examine(double low, double high);

    /// <summary>Judges the probe's asymptotes, and changes nothing.</summary>
    public abstract bool HoldsOnTail(bool towardZero);

    /// <summary>Whether the probe's asymptotes show that the claim is sure to fail somewhere on the tail.</summary>
    public virtual bool FailsOnTail() => false;

    /// <summary>The walk has moved past a piece. If that was settled, the probe still holds its enclosure.</summary>
    public virtual void Passed(double low, double high, bool isSettled)
    {
    }

    /// <summary>The walk has moved past a tail from <paramref name="edge"/>; the probe holds its asymptotes if it was proved.</summary>
    public virtual void PassedTail(bool towardZero, double edge, bool proved)
    {
    }

    /// <summary>The finding for "at most <paramref name="limit"/>", from an upper bound and the middle's value with its error.</summary>
    protected static Finding Compare(double largest, double middle, double error, double limit) =>
        largest <= limit ? Finding.Holds : middle - error > limit ? Finding.Fails : middle > limit ? Finding.Suspect : Finding.Open;
}
