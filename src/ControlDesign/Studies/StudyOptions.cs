namespace ControlDesign;

/// <summary>How to run a study. No case's answer depends on the threads, the shards or an interruption.</summary>
public sealed record StudyOptions
{
    /// <summary>
    /// How each case is tuned. Its threads and its cancellation are those of the whole study, and its time limit is per case.
    /// </summary>
    public TuneOptions Tuning { get; init; } = new();

    /// <summary>
    /// Where each case is recorded as it ends, so that a later run resumes, and where the tables go. Nothing is kept if null.
    /// </summary>
    public string? Folder { get; init; }

    /// <summary>
    /// Runs only this part of the study, counted from 1. A run with no shard then merges the parts in <see cref="Folder"/>.
    /// </summary>
    public (int Number, int Count)? Shard { get; init; }

    /// <summary>Whether a case may start from its neighbour's result. If false, each case is tuned just as it would be alone.</summary>
    public bool WarmStarts { get; init; } = true;

    /// <summary>
    /// Called at the start and after each case, one call at a time, with how many of this run's cases are finished, and of how many.
    /// </summary>
    public Action<int, int>? Progress { get; init; }
}
