using System.Globalization;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Finds the column that a user names by its number, its heading or a part of that.</summary>
internal sealed class ColumnNames(Column[] columns)
{
    public string Listed => List(columns.Select(column => column.Label));

    public static string List(IEnumerable<string> labels) => string.Join(", ", labels.Take(12)) + (labels.Skip(12).Any() ? ", …" : "");

    public static int? WholeNumber(string? text) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>"CH1" is not found in "CH10".</summary>
    public static bool Matches(Column column, string text) =>
        column.Heading.IndexOf(text, StringComparison.OrdinalIgnoreCase) is >= 0 and var at
        && !(text is [.., >= '0' and <= '9'] && column.Heading.AsSpan(at + text.Length) is [>= '0' and <= '9', ..]);

    /// <exception cref="InputException">No column matches, or several do.</exception>
    public Column Find(string choice, string key)
    {
        var found = WholeNumber(choice) is { } number ? Array.FindAll(columns, column => column.Index + 1 == number)
            : Array.FindAll(columns, column => column.Heading == choice) is [var exact] ? [exact]
            : Array.FindAll(columns, column => column.Heading.Split('(', '[')[0].Trim() == choice) is [var withoutUnit] ? [withoutUnit]
            : Array.FindAll(columns, column => Matches(column, choice));
        return found is [var only]
            ? only
            : throw new InputException(
                $"{key} {SourceText.Quote(choice)} matches {(found.Length == 0 ? "no column" : "several columns")} of the table",
                $"give a number from 1, or a heading among {Listed}").About(key);
    }
}
