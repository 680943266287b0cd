using System.Text;
using System.Text.RegularExpressions;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The ways in which people's TOML goes wrong: those with one meaning are mended, and the rest explained.</summary>
internal static partial class TomlSlips
{
    /// <summary>Gives pasted minus signs, spaces and quotes outside strings their plain forms. Every offset stays as it was.</summary>
    public static string Mend(string text) => Ascii.IsValid(text) ? text : MendPasted(text);

    /// <summary>The parser's complaint at an offset, in the user's terms.</summary>
    public static InputException Explain(SourceText source, int offset, string complaint)
    {
        offset = Math.Clamp(offset, 0, source.Text.Length);
        if (complaint.Contains("maximum depth", StringComparison.Ordinal))
        {
            return source.Error(offset, Invariant($"the file is nested deeper than the limit of {Parser.MostNesting}"));
        }

        var cause = Complaint().Match(complaint).Groups["cause"].Value.Replace('`', '\'')
            .Replace("'␤'", "the end of the line").TrimEnd('.', ' ');
        cause = cause.Length > 120 ? cause[..120] + "…" : cause;
        var lineStart = source.Text.AsSpan(0, offset).LastIndexOf('\n') + 1;
        var line = source.Text.AsSpan(lineStart, Math.Min(source.Text.Length - lineStart, 400));
        line = line.IndexOfAny('\r', '\n') is >= 0 and var end ? line[..end] : line;

        // The second byte of an East Asian character may be a backslash.
        if (source.IsLegacy && !Ascii.IsValid(line))
        {
            return source.Error(offset, "this line is not valid TOML when read as Windows-1252", "save the file as UTF-8");
        }

        return cause.Contains("escape", StringComparison.Ordinal)
            ? source.Error(offset, "a backslash starts an escape here", "write paths with /, or put them in 'single quotes'")
            : source.Error(
                offset, $"this is not valid {TomlReader.Version}: {Uncapitalised(cause)}", Suggest(line.ToString(), offset - lineStart));
    }

    private static string Uncapitalised(string text) => text is [var first, .. var rest] ? char.ToLowerInvariant(first) + rest : text;

    private static string? Suggest(string line, int column)
    {
        var equals = line.AsSpan(0, Math.Min(column, line.Length)).LastIndexOf('=');
        if (equals < 0)
        {
            return line.TrimStart() switch
            {
                ['%' or ';', ..] or ['/', '/', ..] => "a comment starts with #",
                ['`', ..] => "remove the Markdown fence",
                ['[', ..] => null,
                _ when column < line.Length && char.IsLetter(line[column]) && !char.IsAscii(line[column]) => "put this name in quotes",
                _ => "write each line as key = value",
            };
        }

        var value = line[(equals + 1)..].Split('#')[0].Trim();
        return value switch
        {
            "" => "give it a value",
            ['[', ..] => "separate members with commas, put expressions and units in quotes, and write a matrix as [[1, 2], [3, 4]]",
            ['"' or '\'' or '{', ..] => "check that each quote and brace is closed",
            _ when bool.TryParse(value, out _) => "write true or false in lower case",
            _ when LooseNumber().IsMatch(value) => "write a number with a point and a digit on each side of it, as in 0.5",
            _ => $"put an expression or a unit in quotes, as in \"{value.Split(',', '}')[0].Trim()}\"",
        };
    }

    private static string MendPasted(string text) => StringOrPasted().Replace(text, match => match.ValueSpan switch
    {
        ['−' or '–'] => "-",
        [var space] when char.IsWhiteSpace(space) || space is '\u200B' or '\uFEFF' => " ",
        ['“' or '„', .. var inside, _] => $"\"{inside}\"",
        _ => match.Value,
    });

    // Strings and comments match so that they are passed over. Their ends are optional so that the search stays linear.
    [GeneratedRegex(""""
        """(?>[^"\\]+|\\[\s\S]|"(?!""))*(?:"{3,5})?|'''(?>[^']+|'(?!''))*(?:'{3,5})?|"(?>[^"\\\n]+|\\.)*"?|'[^'\n]*'?|\#.*
        |[“„][^“„”"\n]*[“”"]|[−–\u00A0\u2002-\u200B\u202F\u3000\uFEFF]
        """", RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex StringOrPasted();

    [GeneratedRegex(@"^(?:\(\d+,\d+\) : error : )?(?<cause>[^\r\n]*)")]
    private static partial Regex Complaint();

    [GeneratedRegex(@"^[-+]?(\d*,\d+|\.\d+|\d+\.|0\d+)([eE][-+]?\d+)?\s*($|[,}])")]
    private static partial Regex LooseNumber();
}
