using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Where one solve or check ended, as plain data.</summary>
/// <param name="Values">The parameters.</param>
/// <param name="Status">What the point is.</param>
/// <param name="StopReason">Why the run ended.</param>
/// <param name="Stability">The worst verdict on stability, and its plant.</param>
/// <param name="Specs">How each spec fares.</param>
internal sealed record Attempt(
    double[] Values, Status Status, StopReason StopReason, (Verdict Verdict, string Plant) Stability, IReadOnlyList<SpecResult> Specs)
{
    public bool IsStable => Stability.Verdict.Holds;

    /// <summary>The design's objective, in its own sign; NaN where it has none.</summary>
    public double Objective { get; init; } = double.NaN;

    /// <summary>What the solver minimised, by which attempts at one goal compare.</summary>
    public double Merit { get; init; }

    /// <summary>The objective of the continuous optimum, where the values were then limited to those that exist.</summary>
    public double UnroundedObjective { get; init; } = double.NaN;

    public int Evaluations { get; init; }

    public IReadOnlyList<Iteration> History { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What a preset with no objective was tuned for, as the lines of a design file; otherwise null.</summary>
    public string? Choice { get; init; }

    /// <summary>For a design with ranges, what is known beyond the points that stood for them.</summary>
    public RangeFindings? Ranges { get; init; }

    /// <summary>What a global search showed, if there was one.</summary>
    public GlobalFindings? Global { get; init; }

    public bool IsMet => Status is Status.Optimal or Status.Feasible or Status.Unbounded;

    public bool WasInterrupted => StopReason is StopReason.Cancelled or StopReason.TimeLimit;

    /// <summary>The worst relative miss among the soft or the hard specs, or 0.</summary>
    public double Miss(bool ofSoftSpecs) =>
        Specs.Where(spec => spec.Spec.IsSoft == ofSoftSpecs).SelectMany(spec => spec.Limits).Select(limit => -limit.Slack).Append(0).Max();

    /// <summary>The same end for a design whose parameters and specs are the first of this one's.</summary>
    public Attempt Of(Design design)
    {
        SpecResult[] specs = [.. Specs.Take(design.Specs.Count).Select((result, i) =>
            new SpecResult(design.Specs[i], result.Name, result.Limits, result.Tightest))];
        var isMet = IsStable && Array.TrueForAll(specs, spec => spec.Satisfied || spec.Spec.IsSoft);
        return this with { Values = Values[..design.Parameters.Count], Specs = specs, Status = isMet && !IsMet ? Status.Feasible : Status };
    }

    /// <summary>Whether this is clearly the better end. Within rounding, a shown optimum wins, and otherwise the earlier attempt.</summary>
    public bool Beats(Attempt earlier)
    {
        if (IsMet != earlier.IsMet || IsStable != earlier.IsStable)
        {
            return IsMet || (IsStable && !earlier.IsStable);
        }

        var (mine, theirs) = IsMet ? (Merit, earlier.Merit) : (Miss(ofSoftSpecs: false), earlier.Miss(ofSoftSpecs: false));
        return Math.Abs(mine - theirs) > 1e-6 * Math.Abs(theirs)
            ? mine < theirs
            : StopReason == StopReason.Converged && earlier.StopReason != StopReason.Converged;
    }
}
