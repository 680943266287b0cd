namespace ControlDesign.Files;

/// <summary>What the words of a heading say about its column.</summary>
internal static class Headings
{
    public static bool Has(string heading, params string[] words) => Words(heading).Intersect(words).Any();

    public static bool IsLoss(string heading) =>
        Array.Exists(Words(heading), word =>
            word.StartsWith("atten", StringComparison.Ordinal) || word is "loss" or "dämpfung" or "rejection");

    public static bool IsOutput(string heading) => Has(heading, "out", "output", "vout", "vo", "uout", "ua", "ausgang", "response");

    public static bool IsInput(string heading) => !IsOutput(heading)
        && (Has(heading, "input", "vin", "vi", "uin", "ue", "eingang", "drive", "stimulus") || Words(heading) is ["in", ..] or [_, "in"]
            || (Has(heading, "in") && Words(heading)[0] is "v" or "u" or "amplitude" or "amp"));

    /// <summary>The base of the logarithm that a heading names, or null.</summary>
    public static double? LogBase(string heading) =>
        Has(heading, "ln") ? Math.E
        : !Has(heading, "log", "lg", "logf", "logw", "logfreq", "logfrequency") ? null
        : heading.Contains("log2", StringComparison.OrdinalIgnoreCase) ? 2
        : 10;

    /// <summary>The channels, ports or nodes that a heading names, as in "CH2", "S21" and "V(out)".</summary>
    public static string[] Channels(string heading)
    {
        var (text, found) = (heading.ToLowerInvariant(), new List<string>());
        for (var (start, end) = (0, 0); start < text.Length; start = Math.Max(end, start + 1))
        {
            end = start + text.Skip(start).TakeWhile(char.IsLetter).Count();
            var (word, rest) = (text[start..end], text[end..].TrimStart(' ', '_'));
            var number = string.Concat(rest.TakeWhile(char.IsAsciiDigit));
            found.AddRange(word switch
            {
                "ch" or "chan" or "channel" or "kanal" or "c" when number != "" => [number],
                "ch" or "channel" when rest is [>= 'a' and <= 'd'] or [>= 'a' and <= 'd', ' ' or '_' or ':', ..] => [rest[..1]],
                "s" or "res" or "ims" or "mags" or "angs" when number.Length == 2 => ["s" + number],
                "v" or "vdb" or "vm" or "vp" or "vr" or "vi" when text[end..] is ['(', ..] => [rest.Split(')')[0]],
                _ => Array.Empty<string>(),
            });
        }

        return [.. found];
    }

    /// <summary>The seconds in the unit of time that a heading or a cell's ending names, or null.</summary>
    public static double? TimeScale(string text) => Words(text.Replace('µ', 'u').Replace('μ', 'u')).Select(word => word switch
    {
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" => 1,
        "ms" or "msec" or "millis" or "millisecond" or "milliseconds" => 1e-3,
        "us" or "usec" or "micros" or "microseconds" => 1e-6,
        "ns" or "nanoseconds" => 1e-9,
        "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
        "day" or "days" => 86400,
        _ => (double?)null,
    }).LastOrDefault(scale => scale is not null);

    // A capital T alone is a temperature.
    public static bool IsTime(string heading) =>
        heading is "t" or "tout" || Has(heading, "time", "timestamp", "datetime", "date", "elapsed", "zeit", "uhrzeit", "tiempo", "clock")
        || (TimeScale(heading) is not null && Words(heading) is ["t", _] or [not ("h" or "min" or "us")]
            && !heading.Any(char.IsAsciiDigit));

    /// <summary>Runs of letters in lower case, split again before a capital as in "PhaseDeg"; a degree sign is a word of its own.</summary>
    public static string[] Words(string heading)
    {
        var spaced = new System.Text.StringBuilder();
        var text = heading.Replace("dB", " db", StringComparison.Ordinal);
        for (var i = 0; i < text.Length; i++)
        {
            spaced.Append(i > 0 && char.IsUpper(text[i]) && char.IsLower(text[i - 1]) && text[i - 1] is not ('m' or 'b') ? " " : "");
            _ = text[i] is '°' or 'º' or '˚' ? spaced.Append(" deg ") : spaced.Append(char.IsLetter(text[i]) ? text[i] : ' ');
        }

        return spaced.ToString().ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
