using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using ControlDesign.Export;

namespace ControlDesign.Reports.Html;

/// <summary>
/// A piece of HTML, written as an interpolated string. The literal parts are markup and every string put into them is escaped, so a
/// user's text cannot become markup by oversight.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder html = new(literalLength + 16 * formattedCount);

    public static Markup Empty => new(0, 0);

    /// <summary>Gives an interpolated string this type.</summary>
    public static Markup Of(Markup markup) => markup;

    /// <summary>Text that is markup already, and holds none of a user's words unescaped.</summary>
    public static Markup Trusted(string html)
    {
        var markup = Empty;
        markup.AppendLiteral(html);
        return markup;
    }

    public void AppendLiteral(string markup) => html.Append(markup);

    public void AppendFormatted(string? text) => html.Append(WebUtility.HtmlEncode(PlainText.Of(text ?? "")));

    public void AppendFormatted(Markup? markup) => html.Append(markup?.html);

    public void AppendFormatted(IEnumerable<Markup> pieces)
    {
        foreach (var piece in pieces)
        {
            html.Append(piece.html);
        }
    }

    public override string ToString() => html.ToString();
}
