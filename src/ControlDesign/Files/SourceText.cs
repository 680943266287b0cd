using Sqp;

namespace ControlDesign.Files;

/// <summary>A file's text, which can place a mistake at an offset in it.</summary>
internal sealed class SourceText
{
    private const int LongestQuote = 60;

    public SourceText(string text, string? path)
    {
        text = text.TrimStart('\uFEFF');
        Text = text.Contains('\n') ? text : text.Replace('\r', '\n');
        Path = path;
    }

    /// <summary>The text with no byte-order mark. Lines end in LF or CRLF.</summary>
    public string Text { get; }

    /// <summary>The path as the user gave it, or null for text that came from no file.</summary>
    public string? Path { get; }

    /// <summary>Whether the file was in no form of Unicode, and so was taken to be in the Western code page.</summary>
    public bool IsLegacy { get; init; }

    /// <summary>A user's text in quotes, short enough for a message.</summary>
    public static string Quote(ReadOnlySpan<char> text) => text.Length <= LongestQuote ? $"'{text}'" : $"'{text[..LongestQuote]}…'";

    public int LineAt(int offset) => Text.AsSpan(0, Math.Min(offset, Text.Length)).Count('\n') + 1;

    public InputException Error(int offset, string cause, string? suggestion = null) => Place(new(cause, suggestion), offset);

    public InputException Place(InputException error, int offset)
    {
        var before = Text.AsSpan(0, Math.Clamp(offset, 0, Text.Length));
        return error.At(Path, LineAt(before.Length), before.Length - before.LastIndexOf('\n'));
    }
}
