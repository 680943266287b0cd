using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The lines of a table below its headings, and the decimal mark that they use.</summary>
internal sealed class TableBody
{
    private readonly SourceText source;
    private readonly Row row;
    private readonly TableLayout layout;

    public TableBody(SourceText source, Row row, TableLayout layout, char? decimalMark)
    {
        (this.source, this.row, this.layout) = (source, row, layout);
        var (text, numeric) = (source.Text, 0);
        for (var at = layout.Start; at < text.Length; at = Row.LineEnd(text, at) + 1)
        {
            if (!TableLayout.IsBlank(text, at) && !TableLayout.IsComment(text, at))
            {
                Lines.Add(at);
                numeric += char.IsLetter(text[at]) ? 0 : 1;
                if (numeric > MeasuredResponse.MostRows || Lines.Count > 2 * MeasuredResponse.MostRows)
                {
                    throw source.Place(DataLimits.TooManyRows(), at);
                }
            }
        }

        Mark = decimalMark ?? DecimalMark();
    }

    public SourceText Source => source;

    public Column[] Columns => layout.Columns;

    /// <summary>The offset of each line that is neither blank nor a comment.</summary>
    public List<int> Lines { get; } = [];

    public char Mark { get; }

    /// <summary>The line that was last cut.</summary>
    public Row Row => row;

    public Row Cut(int line) => row.Cut(line, layout.Separator);

    /// <summary>An error about a cell of the line that was last cut.</summary>
    public InputException Error(Column column, string fault, string? suggestion = null) =>
        source.Error(row.OffsetOf(column.Index), $"{SourceText.Quote(row[column.Index])} under {column.Label} {fault}", suggestion);

    public void RefuseErrors(Column[] columns)
    {
        foreach (var column in columns)
        {
            if (CellNumber.IsError(row[column.Index]))
            {
                throw Error(column, "is a spreadsheet's error, not a number", "correct or remove the row");
            }
        }
    }

    /// <summary>Text may follow the numbers, but between them it is more likely a damaged row.</summary>
    public void RequireWhole(int line, int? note)
    {
        if (note is { } offset)
        {
            throw source.Error(offset, "this line stands between rows of numbers, but is not one", "remove it, or start it with #");
        }

        if (row.Width > layout.Width || (layout.Separator == Row.Spaces ? row.Width : row.Count) < layout.Columns.Length)
        {
            throw source.Error(
                line, Invariant($"this row has {row.Width} cells, but the first has {layout.Columns.Length}"), "correct or remove it");
        }
    }

    private char DecimalMark()
    {
        int? doubtful = null;
        foreach (var line in Lines)
        {
            var cells = row.Cut(line, layout.Separator).Numbers() >= 3 ? row.Width : 0;
            for (var i = 0; i < cells; i++)
            {
                if (CellNumber.MarkOf(row[i]) is { } proved)
                {
                    return proved;
                }

                doubtful ??= row[i].Contains(',') && !ClockTime.Is(row[i]) && row.NumbersIn(i) > 0 ? row.OffsetOf(i) : null;
            }
        }

        return doubtful is not { } offset ? '.'
            : layout.Separator == ';' ? ','
            : throw source.Error(offset, "this comma could mark decimals or thousands", "set decimal_mark to \",\" or \".\"");
    }
}
