namespace ControlDesign.Files;

/// <summary>The unit of a sine's amplitude, as far as it bears on the ratio of two.</summary>
/// <param name="Scale">What makes it a peak in the plain unit, as in <see cref="Units"/>.</param>
/// <param name="Family">
/// Two amplitudes have a ratio only if this is the same: the kind of decibel, or whether the measure is stated.
/// </param>
internal readonly record struct AmplitudeUnit(double Scale, string Family)
{
    public static AmplitudeUnit Of(string heading, ReadOnlySpan<char> cellUnit)
    {
        var text = $"{heading} {cellUnit}";
        var words = Headings.Words(text);
        if (Array.FindIndex(words, word => word.StartsWith("db", StringComparison.Ordinal)) is >= 0 and var at)
        {
            return new(Units.Decibels, string.Concat(words[at..]));
        }

        bool Ends(params string[] endings) => words.Any(word => endings.Any(ending => word.EndsWith(ending, StringComparison.Ordinal)));
        double? measure = Ends("rms", "eff") ? Math.Sqrt(2)
            : Ends("pp", "vss", "pkpk") || words.Count(word => word is "p" or "vp" or "mvp" or "pk" or "vpk" or "peak") > 1 ? 0.5
            : Ends("pk", "peak", "vp") ? 1
            : null;
        var unit = (cellUnit.IsEmpty ? heading : cellUnit.ToString()).Split(['(', ')', '[', ']', ' ', '_', '/'])
            .LastOrDefault(token => token is ['m' or 'u' or 'µ' or 'μ' or 'k', 'V' or 'A', ..] or "mv" or "mvpp" or "mvrms");
        var prefix = unit?[0] switch { null => 1, 'm' => 1e-3, 'k' => 1e3, _ => 1e-6 };
        return new(prefix * (measure ?? 1), measure is null ? "" : "stated");
    }
}
