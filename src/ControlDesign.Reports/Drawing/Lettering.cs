using ControlDesign.Export;
using ScottPlot;
using SkiaSharp;

namespace ControlDesign.Reports.Drawing;

/// <summary>
/// The bundled font, which makes figures the same on every machine, one with no fonts included. It has Arial's letter widths.
/// </summary>
internal static class Lettering
{
    private static readonly SKTypeface Typeface = SKTypeface.FromStream(typeof(Lettering).Assembly.GetManifestResourceStream("Arimo.ttf"));

    public static void Apply(LabelStyle label, float size) => (label.FontSize, label.Bold, label.Font) = (size, false, Typeface);

    /// <summary>The text on one line, with a question mark for each letter that the font lacks.</summary>
    public static string Drawable(string text)
    {
        using var font = Typeface.ToFont();
        var letters = PlainText.Of(text).EnumerateRunes();
        return string.Concat(letters.Select(letter => font.ContainsGlyph(letter.Value) ? letter.ToString() : "?")).Trim();
    }
}
