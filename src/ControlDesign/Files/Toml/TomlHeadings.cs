using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Finds tables that are headed twice. TOML forbids that, but the parser merges them without a word.</summary>
internal static class TomlHeadings
{
    private const int MostWarnings = 10;

    /// <param name="source">The file.</param>
    /// <param name="text">Its text as it was parsed, without a mistake.</param>
    public static List<string> Repeats(SourceText source, string text)
    {
        var (seen, warnings) = (new Dictionary<string, int>(), new List<string>());
        foreach (var (offset, heading) in Headings(text).TakeWhile(_ => warnings.Count < MostWarnings))
        {
            var name = string.Concat(
                heading.Where(character => !char.IsWhiteSpace(character) && character is not ('"' or '\'' or '[' or ']')));
            if (heading.StartsWith("[[", StringComparison.Ordinal))
            {
                // A new member of a list has tables of its own below it.
                seen.Keys.Where(key => key.StartsWith(name + ".", StringComparison.Ordinal)).ToList().ForEach(key => seen.Remove(key));
            }
            else if (!seen.TryAdd(name, offset))
            {
                warnings.Add(Invariant($"[{name}] heads both line {source.LineAt(seen[name])} and line {source.LineAt(offset)}, ")
                    + $"which {TomlReader.Version} forbids, and the two are read as one table; "
                    + (name is "spec" or "plant" or "constraint" ? $"to keep them apart, head each with [[{name}]]." : "join them."));
            }
        }

        return warnings;
    }

    private static IEnumerable<(int Offset, string Heading)> Headings(string text)
    {
        var (depth, isInValue, start) = (0, false, 0);
        for (var at = 0; at < text.Length; at++)
        {
            switch (text[at])
            {
                case '#':
                    at = (text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length) - 1;
                    break;
                case '"' or '\'':
                    at = EndOfString(text, at);
                    break;
                case '=' or '\n' when depth == 0:
                    isInValue = text[at] == '=';
                    break;
                case '[' or '{':
                    start = depth++ == 0 ? at : start;
                    break;
                case ']' or '}' when --depth == 0 && !isInValue:
                    yield return (start, text[start..(at + 1)]);
                    break;
                default:
                    break;
            }
        }
    }

    private static int EndOfString(string text, int start)
    {
        var quote = text[start];
        var fence = new string(quote, start + 2 < text.Length && text[start + 1] == quote && text[start + 2] == quote ? 3 : 1);
        var at = start + fence.Length;
        while (at < text.Length && !text.AsSpan(at).StartsWith(fence))
        {
            at += text[at] == '\\' && quote == '"' ? 2 : 1;
        }

        // The text inside triple quotes may itself end in a quote.
        while (fence.Length > 1 && at + 1 < text.Length && text[at + 1] == quote)
        {
            at++;
        }

        return at;
    }
}
