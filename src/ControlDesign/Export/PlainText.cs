using System.Text;

namespace ControlDesign.Export;

/// <summary>Keeps a user's words as words, in generated code, HTML and SVG.</summary>
internal static class PlainText
{
    /// <summary>
    /// The text on one line, with a space for each character that breaks a line, reverses the reading order or is not XML.
    /// </summary>
    public static string Of(string text) =>
        string.Concat(text.EnumerateRunes().Select(letter => IsPlain(letter) ? letter.ToString() : " "));

    private static bool IsPlain(Rune letter) =>
        !Rune.IsControl(letter) && letter.Value is not ((>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF);
}
