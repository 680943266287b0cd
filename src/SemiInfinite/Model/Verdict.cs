namespace SemiInfinite.Model;

/// <summary>The three answers to a claim. The default is the one that promises nothing.</summary>
internal enum Outcome
{
    Unknown,
    Met,
    Broken,
}

/// <summary>What verification found. What is not known is not met, so only <see cref="Met"/> makes a verdict that holds.</summary>
internal sealed class Verdict
{
    private Verdict(Outcome outcome, Evidence evidence, IReadOnlyList<double> violations, string? reason) =>
        (Outcome, Evidence, Violations, Reason) = (outcome, evidence, violations, reason);

    public static Verdict Proved { get; } = new(Outcome.Met, Evidence.Proved, [], null);

    public Outcome Outcome { get; }

    public bool Holds => Outcome == Outcome.Met;

    public Evidence Evidence { get; }

    /// <summary>Places above the tolerance, worst first, which the solver inserts in the mesh before it resumes.</summary>
    public IReadOnlyList<double> Violations { get; }

    /// <summary>A clause for the user: what was assumed, what went wrong, or what would settle it.</summary>
    public string? Reason { get; }

    /// <summary>The claim holds: by a proof, or by a search that covered everything.</summary>
    public static Verdict Met(bool isProved, string? assumption = null) =>
        isProved ? Proved : new(Outcome.Met, Evidence.Sampled, [], assumption);

    public static Verdict Broken(bool isProved, IReadOnlyList<double>? violations = null, string? reason = null) =>
        new(Outcome.Broken, isProved ? Evidence.Proved : Evidence.Sampled, violations ?? [], reason);

    public static Verdict Undecided(string reason) => new(Outcome.Unknown, Evidence.Undecided, [], reason);

    /// <summary>The result of a test that leaves no doubt.</summary>
    public static Verdict Exactly(bool holds) => holds ? Proved : Broken(isProved: true);

    /// <summary>The verdict on two claims together: the worse, and the first where they are alike.</summary>
    public Verdict And(Verdict other) => other.Rank > Rank ? other : this;

    /// <summary>The same verdict with another reason.</summary>
    public Verdict Because(string reason) => new(Outcome, Evidence, Violations, reason);

    private int Rank => Outcome switch
    {
        Outcome.Met => Evidence == Evidence.Proved ? 0 : 1,
        Outcome.Broken => Evidence == Evidence.Proved ? 4 : 3,
        _ => 2,
    };
}
