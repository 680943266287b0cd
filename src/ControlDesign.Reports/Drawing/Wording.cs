namespace ControlDesign.Reports.Drawing;

/// <summary>What a figure's legend says.</summary>
/// <param name="Names">Every plant or series, in the order in which they get their colours.</param>
/// <param name="Single">What the curves are called where there is only one plant or series.</param>
internal sealed record Wording(List<string> Names, string Single)
{
    /// <summary>What the marked places are.</summary>
    public string Markers { get; init; } = "";

    /// <summary>What the shaded regions are.</summary>
    public string Forbidden { get; init; } = "forbidden";

    /// <summary>Whether each point of a curve is a separate outcome, and so gets a dot.</summary>
    public bool HasDots { get; init; }

    /// <summary>Whether a frequency axis is in Hz alone, rather than in rad/s with Hz above.</summary>
    public bool InHertz { get; init; }

    /// <summary>The plants to draw on top where there are too many to tell apart.</summary>
    public IReadOnlyList<string> Worst { get; init; } = [];

    public string NameOfCloud(int count) =>
        (count == Names.Count ? "all " : FormattableString.Invariant($"{count:N0} of ")) + Numbers.Count(Names.Count, "plant");

    public string NameOf(string series) =>
        Names.Count <= 1 ? Single
            : Names.Count > Palette.Series.Count && Worst.Contains(series) ? "worst: " + series
            : series;
}
