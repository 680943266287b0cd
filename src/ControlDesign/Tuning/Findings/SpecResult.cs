using SemiInfinite;

namespace ControlDesign;

/// <summary>How one spec fares. Its figures are those of its tightest limit.</summary>
public sealed class SpecResult
{
    internal SpecResult(Spec spec, string name, IReadOnlyList<LimitResult> limits, LimitResult tightest)
    {
        (Spec, Name, Limits, Tightest, Satisfied) = (spec, name, limits, tightest, true);
        for (var i = 0; i < limits.Count; i++)
        {
            Satisfied &= limits[i].Satisfied;
        }
    }

    /// <summary>The spec.</summary>
    public Spec Spec { get; }

    /// <summary>The spec's name, or one made for it.</summary>
    public string Name { get; }

    /// <summary>Whether the loop is stable and every limit holds, for every plant.</summary>
    public bool Satisfied { get; }

    /// <summary>Proved only where that is so for every limit and plant; undecided where that is all that keeps it from being met.</summary>
    public Evidence Evidence =>
        Limits.All(limit => limit.Evidence == Evidence.Proved) ? Evidence.Proved
        : !Satisfied && Limits.All(limit => limit.Satisfied || limit.Evidence == Evidence.Undecided) ? Evidence.Undecided
        : Evidence.Sampled;

    /// <summary>One entry per bound that the spec sets, such as <c>max</c> or <c>overshoot</c>.</summary>
    public IReadOnlyList<LimitResult> Limits { get; }

    /// <summary>The limit with the least slack; among active ones, the one that costs most.</summary>
    public LimitResult Tightest { get; }

    /// <summary>The name, and how each limit fares.</summary>
    public override string ToString() => $"{Name}: {string.Join("; ", Limits)}";
}
