namespace Sqp;

/// <summary>The limits on a run that every solver's options have.</summary>
internal static class RunLimits
{
    /// <summary>What is wrong with them, or null. A limit that is null is not set.</summary>
    public static string? Mistake(int? iterations, int? evaluations, TimeSpan? time) => (iterations, evaluations, time) switch
    {
        ( < 0, _, _) => "the iteration limit is negative",
        (_, < 1, _) => "the evaluation limit must be at least 1",
        (_, _, { Ticks: < 0 }) => "the time limit is negative",
        _ => null,
    };
}
