namespace ControlDesign;

/// <summary>The finished cases of a study.</summary>
public sealed class StudyResult
{
    internal StudyResult(IReadOnlyList<Sweep> sweeps, IReadOnlyList<StudyCase> cases)
    {
        (Sweeps, Cases) = (sweeps, cases);
        CaseCount = sweeps.Aggregate(1, (count, sweep) => count * sweep.Values.Count);
        ParameterNames = [.. cases.SelectMany(finished => finished.Parameters.Keys).Distinct()];
    }

    /// <summary>The swept constants.</summary>
    public IReadOnlyList<Sweep> Sweeps { get; }

    /// <summary>
    /// The finished cases, by rising <see cref="StudyCase.Index"/>. Some are missing after a cancelled run or a single shard.
    /// </summary>
    public IReadOnlyList<StudyCase> Cases { get; }

    /// <summary>How many cases the whole study has.</summary>
    public int CaseCount { get; }

    /// <summary>Whether every case is finished.</summary>
    public bool IsComplete => Cases.Count == CaseCount;

    /// <summary>The names of the tuned parameters, in the design's order.</summary>
    public IReadOnlyList<string> ParameterNames { get; }

    /// <summary>The design's title, or null.</summary>
    public string? Title { get; internal init; }

    /// <summary>The objective as text, or null where there is none.</summary>
    internal string? Objective { get; init; }

    internal bool IsMaximizing { get; init; }

    /// <summary>The text of the design file, or null.</summary>
    internal string? Source { get; init; }

    /// <summary>How many cases are finished and met.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Cases.Count} of {CaseCount} cases finished, {Cases.Count(one => one.IsMet)} met");
}
