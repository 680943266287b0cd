using System.Globalization;

namespace ControlDesign.Export;

/// <summary>Numbers as every format reads them.</summary>
internal static class Literals
{
    /// <summary>A literal that reads back as the same number.</summary>
    public static string Of(double value) => WithPoint((value == 0 ? 0 : value).ToString("R", CultureInfo.InvariantCulture));

    /// <inheritdoc cref="Of"/>
    public static string OfSingle(float value) => WithPoint((value == 0 ? 0 : value).ToString("R", CultureInfo.InvariantCulture));

    public static string Sum(IEnumerable<(double Weight, string Signal)> terms) => Joined(
        terms.Where(term => term.Weight != 0)
            .Select(term => (term.Weight < 0, (Math.Abs(term.Weight) == 1 ? "" : Of(Math.Abs(term.Weight)) + " * ") + term.Signal)),
        "0.0");

    public static string Joined(IEnumerable<(bool IsNegative, string Text)> terms, string zero)
    {
        var text = string.Concat(terms.Select(term => (term.IsNegative ? " - " : " + ") + term.Text));
        return text == "" ? zero : (text[1] == '-' ? "-" : "") + text[3..];
    }

    private static string WithPoint(string text) => text.AsSpan().ContainsAny('.', 'E') ? text.ToLowerInvariant() : text + ".0";
}
