namespace ControlDesign.Tuning;

/// <summary>Which of a design's frequencies are shown in Hz, as its file wrote them. The numbers themselves are always in rad/s.</summary>
/// <param name="IsHertz">For whatever has no frequencies of its own, such as a margin.</param>
/// <param name="OfSpecs">For the specs that have, by their origins.</param>
internal sealed record FrequencyUnits(bool IsHertz, Dictionary<object, bool> OfSpecs)
{
    public static FrequencyUnits Radians { get; } = new(false, []);

    /// <param name="spec">The spec.</param>
    /// <param name="unit">That of its limit, which, if a frequency and not written in Hz, was written in rad/s.</param>
    public bool InHertz(Spec spec, string unit) => OfSpecs.TryGetValue(spec.Origin, out var own) ? own : IsHertz && unit != "rad/s";
}
