using Sqp;

namespace ControlDesign;

/// <summary>One combination of a study's constants, and how its tuning ended.</summary>
public sealed record StudyCase
{
    internal StudyCase()
    {
    }

    /// <summary>Its place among all combinations, from 0. The last sweep varies fastest.</summary>
    public int Index { get; internal init; }

    /// <summary>The value of each swept constant, by name.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; internal init; } = new Dictionary<string, double>();

    /// <summary>
    /// What the tuned design is; null where these constants make no valid design, for the reason in <see cref="Message"/>.
    /// </summary>
    public Status? Status { get; internal init; }

    /// <summary>Whether the tuned design meets everything.</summary>
    public bool IsMet => Status is Sqp.Status.Optimal or Sqp.Status.Feasible;

    /// <summary>The outcome in a sentence.</summary>
    public string Message { get; internal init; } = "";

    /// <summary>The objective, or NaN where there is none.</summary>
    public double Objective { get; internal init; } = double.NaN;

    /// <summary>The tuned parameters, by name; empty where there is no design.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; internal init; } = new Dictionary<string, double>();

    /// <summary>The constants, the outcome and the parameters.</summary>
    public override string ToString() => $"{Listed(Constants)}: {Message} {Listed(Parameters)}".TrimEnd();

    private static string Listed(IReadOnlyDictionary<string, double> values) =>
        string.Join(", ", values.Select(one => FormattableString.Invariant($"{one.Key} = {one.Value:g7}")));
}
