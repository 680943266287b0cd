namespace SemiInfinite;

/// <summary>What a verdict on a constraint rests on.</summary>
public enum Evidence
{
    /// <summary>A dense search with refined peaks. A narrow enough peak could have been missed.</summary>
    Sampled,

    /// <summary>Enclosures that cover the whole interval, or an exact test.</summary>
    Proved,

    /// <summary>Neither a proof nor a search covered everything, so the constraint does not count as met.</summary>
    Undecided,
}
