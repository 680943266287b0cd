using ControlDesign.Reports.Drawing;
using static System.FormattableString;
using static ControlDesign.Reports.Html.Markup;

namespace ControlDesign.Reports.Html;

/// <summary>The parts that every report is made of. One instance makes one page, and numbers its figures.</summary>
internal sealed class Page
{
    private const int MostSourceCharacters = 150_000;
    private const int MostFormulaCharacters = 2000;

    // On a phone, a table with more columns than this is set as one card to a row.
    private const int MostNarrowColumns = 4;

    private int figures;

    public static string Document(string title, Markup body)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        return Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <title>{title}</title>
            <style>
            {Trusted(style.ReadToEnd())}</style>
            </head>
            <body>
            <main>
            {body}
            </main>
            <footer>ControlDesign {typeof(Page).Assembly.GetName().Version!.ToString(3)}</footer>
            </body>
            </html>

            """).ToString();
    }

    /// <summary>A headed section, or nothing where there is nothing to put in it.</summary>
    public static Markup Section(string heading, params IEnumerable<Markup?> parts) =>
        Of($"{parts.OfType<Markup>()}") is var body && body.ToString() != ""
            ? Of($"<section>\n<h2>{heading}</h2>\n{body}</section>\n")
            : Empty;

    /// <summary>A table whose first column heads its rows. A column with no heading is left out.</summary>
    public static Markup Table(string label, IReadOnlyList<string?> headings, IEnumerable<IReadOnlyList<Markup>> rows)
    {
        var head = headings.OfType<string>().Select(heading => Of($"<th scope=\"col\">{heading}</th>"));
        var body = rows.Select(cells => Of($"<tr><th scope=\"row\" data-label=\"{headings[0]}\">{cells[0]}</th>{Cells(cells)}</tr>\n"));
        var table = Of($"<table aria-label=\"{label}\">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody></table>");
        var kind = headings.Count(heading => heading is not null) > MostNarrowColumns ? "table wide" : "table";
        return Of($"<div class=\"{kind}\">{table}</div>\n");

        IEnumerable<Markup> Cells(IReadOnlyList<Markup> cells) =>
            cells.Zip(headings).Skip(1).Where(cell => cell.Second is not null)
                .Select(cell => Of($"<td data-label=\"{cell.Second}\">{cell.First}</td>"));
    }

    public static Markup List(IEnumerable<string> sentences) =>
        sentences.Select(sentence => Of($"<li>{sentence}</li>\n")).ToList() is [_, ..] items ? Of($"<ul>\n{items}</ul>\n") : Empty;

    public static Markup Note(string text) => Of($"<p class=\"note\">{text}</p>\n");

    /// <summary>A table cell with a smaller line below it.</summary>
    public static Markup Annotated(Markup main, string? detail) =>
        string.IsNullOrEmpty(detail) ? main : Of($"{main}<small class=\"below\">{detail}</small>");

    public static Markup Badge(Tone tone, string text) => Of($"<span class=\"badge {Class(tone)}\">{text}</span>");

    public static Markup Verdict(Tone tone, string headline, string message) =>
        Of($"<div class=\"verdict {Class(tone)}\"><strong>{headline}</strong><p>{message}</p></div>\n");

    public static Markup Facts(params IEnumerable<(string Label, string? Value)> facts) =>
        Of($"<dl class=\"facts\">{facts.Where(fact => fact.Value is not null).Select(Fact)}</dl>\n");

    public static string Shortened(string text, int most = MostFormulaCharacters) => text.Length <= most ? text : text[..most] + "…";

    /// <summary>The objective in words, or null where there is none.</summary>
    public static string? Goal(string? objective, bool isMaximizing) =>
        objective is null ? null : (isMaximizing ? "Maximise " : "Minimise ") + Shortened(objective, 80);

    public static Markup Listing(string text)
    {
        var lines = Shortened(text, MostSourceCharacters).Replace("\t", "    ", StringComparison.Ordinal).TrimEnd()
            .ReplaceLineEndings("\n").Split('\n');
        var cut = text.Length > MostSourceCharacters
            ? Note($"Only the first {Numbers.Count(MostSourceCharacters, "character")} are shown.")
            : null;
        return Of($"<pre>{lines.Select(line => Of($"{line}\n"))}</pre>\n{cut}");
    }

    /// <summary>Figures side by side, or nothing where there are none.</summary>
    public static Markup Gallery(IEnumerable<Markup> figures) =>
        figures.ToList() is [_, ..] all ? Of($"<div class=\"figures\">\n{all}</div>\n") : Empty;

    /// <summary>Draws a chart with its title and legend, and disposes of it.</summary>
    public Markup Figure(Chart chart, Markup? badge = null)
    {
        using (chart)
        {
            return Of($"<figure>{Framed(chart, Trusted(chart.ToInlineSvg(Invariant($"figure{++figures}"))), badge)}</figure>\n");
        }
    }

    /// <summary>A chart's drawing, between its title and its legend.</summary>
    public static Markup Framed(Chart chart, Markup drawing, Markup? badge)
    {
        var legend = chart.Keys.Count > 0 ? Of($"<ul class=\"legend\">{chart.Keys.Select(Entry)}</ul>") : null;
        return Of($"<figcaption>{Shortened(chart.Title, 200)} {badge}</figcaption>\n{drawing}\n{legend}");
    }

    private static Markup Fact((string Label, string? Value) fact) => Of($"<div><dt>{fact.Label}</dt><dd>{fact.Value}</dd></div>");

    private static Markup Entry(Key key) =>
        Of($"<li><i class=\"{Class(key.Shape)}\" style=\"color:{key.Color.ToStringRGB()}\"></i>{Unbroken(key.Text)}</li>");

    // In a list of values, each stays on one line with its name.
    private static string Unbroken(string text) =>
        text.Contains(", ", StringComparison.Ordinal) ? text.Replace(" = ", "\u00A0=\u00A0", StringComparison.Ordinal) : text;

    private static string Class(Enum kind) => kind.ToString().ToLowerInvariant();
}

/// <summary>How a verdict is coloured. Its words always say the same.</summary>
internal enum Tone
{
    Good,
    Doubtful,
    Bad,
}
