using SemiInfinite;
using Sqp;

namespace ControlDesign;

/// <summary>How to tune. The defaults suit nearly every design.</summary>
public sealed record TuneOptions
{
    /// <summary>The solver.</summary>
    public SemiInfiniteMethod Method { get; init; }

    /// <summary>
    /// For a finite method, the number of points at which each spec is sampled. The result is still verified on the continuum.
    /// </summary>
    public int? Grid { get; init; }

    /// <summary>How many starts to try: the design's own, and the rest drawn round it. The best result is returned.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>Seeds the drawn starts. The result does not depend on the number of threads.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// Searches the whole box of the parameters' bounds, and bounds what any parameters in it can do. It suits up to about four of them.
    /// </summary>
    public bool Global { get; init; }

    /// <summary>A global search ends once its bound is within this share of the objective.</summary>
    public double Gap { get; init; } = 1e-3;

    /// <summary>Called now and then as a global search closes in.</summary>
    public Action<GlobalResult>? GlobalProgress { get; init; }

    /// <summary>The most threads to use; all cores if null.</summary>
    public int? Threads { get; init; }

    /// <summary>Ends the run with the best design so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Ends the run with the best design so far; it throws nothing.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Called after each iteration from the design's own start.</summary>
    public Action<Iteration>? Progress { get; init; }
}
