using Sqp;
using static System.FormattableString;

namespace SemiInfinite;

/// <summary>How to solve a semi-infinite problem, and when to give up.</summary>
public sealed record SemiInfiniteOptions
{
    private const int MaxGrid = 1_000_000;

    /// <summary>The algorithm.</summary>
    public SemiInfiniteMethod Method { get; init; }

    /// <summary>
    /// For a finite method, how many points stand in for each interval at first. Peaks between them are added as they appear.
    /// </summary>
    public int? Grid { get; init; }

    /// <summary>
    /// A constraint is met where it exceeds its limit by at most this, in its own units. It is the bound that the verifier proves.
    /// Null means 1e-9, or <see cref="SqpOptions"/>' default where the problem is handed to <see cref="NonlinearProblem"/>.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The most steps to take; null leaves it to the method.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The most points at which to evaluate the problem.</summary>
    public int MaxEvaluations { get; init; } = 100_000;

    /// <summary>The longest to run, or null for no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Ends the run early, with the best point so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Called at the start and after each step, on the solving thread.</summary>
    public Action<Iteration>? Progress { get; init; }

    internal bool IsFiniteMethod => Method >= SemiInfiniteMethod.BonnansLaunay;

    internal void Validate()
    {
        var mistake = this switch
        {
            { Method: < SemiInfiniteMethod.Auto or > SemiInfiniteMethod.ColemanConn } => Invariant($"{(int)Method} is not a method"),
            { Tolerance: not (null or (> 0 and < double.PositiveInfinity)) } =>
                Invariant($"the tolerance is {Tolerance}, and must be positive"),
            { Grid: < 2 or > MaxGrid } => Invariant($"the grid has {Grid} points, and must have from 2 to {MaxGrid:N0}"),
            { Grid: not null, IsFiniteMethod: false } => "a grid is only for the finite methods",
            _ => RunLimits.Mistake(MaxIterations, MaxEvaluations, TimeLimit),
        };
        if (mistake is not null)
        {
            throw new InputException(mistake);
        }
    }
}
