using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Where a table's numbers start, what separates them, and what stands above each column.</summary>
internal sealed class TableLayout
{
    private const int MostPreambleLines = 2000;
    private const int MostHeadingLength = 200;
    private const string CommentMarks = "#%!*/";
    private static readonly char[] Separators = ['\t', ';', '|', ',', Row.Spaces];

    private readonly SourceText source;
    private readonly Row row;

    private TableLayout(SourceText source, Row row, List<int> lines, char separator)
    {
        (this.source, this.row, Separator) = (source, row, separator);
        row.Cut(lines[^1], separator);
        Width = row.Width;
        var (pair, offsets, units) = (row.FirstPair, new int[Width], new string[Width]);
        for (var i = 0; i < Width; i++)
        {
            offsets[i] = row.OffsetOf(i);
            units[i] = CellNumber.TryRead(row[i], '.', out _, out var unit) || CellNumber.TryRead(row[i], ',', out _, out unit)
                ? unit.ToString()
                : "";
        }

        // Rows with too few numbers belong to the data, so that they are reported and not lost.
        var first = lines.Count - 1;
        while (first > 0 && IsDamagedRow(lines[first - 1]))
        {
            first--;
        }

        Start = lines[first];
        var headings = Headings(lines, first, pair, units);
        Width = Math.Max(Width, headings?.Count ?? 0);
        Columns = new Column[units.Length];
        for (var i = 0; i < units.Length; i++)
        {
            var heading = i < headings?.Count ? headings[i] : null;
            Columns[i] = Column.Of(i, heading?.Text ?? "", heading?.Offset ?? offsets[i], units[i]);
        }
    }

    public char Separator { get; }

    /// <summary>The offset of the first row of numbers.</summary>
    public int Start { get; }

    /// <summary>The most cells that a row may fill.</summary>
    public int Width { get; }

    /// <summary>The columns that the first full row fills.</summary>
    public Column[] Columns { get; }

    /// <summary>
    /// Takes the first row of three or more numbers under a heading that names a frequency, or failing that the first of all.
    /// </summary>
    public static TableLayout Find(SourceText source, Row row)
    {
        var (text, lines, afterNumbers) = (source.Text, new List<int>(), false);
        TableLayout? fallback = null;
        for (var (at, count) = (0, 0); at < text.Length && count < MostPreambleLines; (at, count) = (Row.LineEnd(text, at) + 1, count + 1))
        {
            if (IsBlank(text, at))
            {
                continue;
            }

            lines.Add(at);
            var separator = IsComment(text, at) ? default : Array.Find(Separators, candidate => row.Cut(at, candidate).Numbers() >= 3);
            var isLabelled = separator != default && !CellNumber.Is(row[0]) && !row[0].IsEmpty;
            if (separator != default && !afterNumbers && !(isLabelled && NamesFrequency(row[0].ToString())))
            {
                var layout = new TableLayout(source, row, lines, separator);
                var isHeaded = Array.Exists(layout.Columns, column => column.Role == ColumnRole.Frequency && column.Heading.Length > 0);
                if (isHeaded && (!isLabelled || separator != Row.Spaces))
                {
                    return layout;
                }

                fallback ??= isLabelled ? null : layout;
            }

            afterNumbers = separator != default && !isLabelled;
        }

        return fallback ?? throw (lines.Count == 0 ? source.Error(0, "the file is empty") : source.Error(
            lines.FirstOrDefault(line => char.IsAsciiDigit(text[line]), lines[^1]),
            "neither this row nor any other has three plain numbers",
            "a table needs frequency with magnitude and phase, or with real and imaginary parts"));
    }

    /// <summary>Whether a line holds nothing but separators or a rule.</summary>
    public static bool IsBlank(string text, int line)
    {
        while (line < text.Length && text[line] != '\n' && (char.IsWhiteSpace(text[line]) || ",;|\"-=:".Contains(text[line])))
        {
            line++;
        }

        return line == text.Length || text[line] == '\n';
    }

    public static bool IsComment(string text, int line) =>
        text.AsSpan(line).TrimStart(" \t\"") is [var first, ..] && CommentMarks.Contains(first);

    private static bool NamesFrequency(string text) => text.Length <= MostHeadingLength && Column.RoleOf(text) == ColumnRole.Frequency;

    private bool IsDamagedRow(int line) =>
        CellNumber.Is(row.Cut(line, Separator)[0]) || (row.Width == Width && row.Numbers() >= 2 && !IsComment(source.Text, line));

    // The nearest line above the numbers that fits them, joined with the one above it where it holds only units.
    private List<Heading>? Headings(List<int> lines, int first, int pair, string[] cellUnits)
    {
        List<Heading>? nearest = null;
        for (var line = first - 1; line >= Math.Max(0, first - 4); line--)
        {
            var cells = pair >= 0 ? PairedHeadings(lines[line], pair, cellUnits) : FittingHeadings(lines[line]);
            if (cells is null)
            {
                continue;
            }

            if (nearest is not null)
            {
                return cells.Exists(cell => NamesFrequency(cell.Text)) && cells.Count == nearest.Count
                    ? [.. cells.Zip(nearest, (name, unit) => name with { Text = $"{name.Text} {unit.Text}".Trim() })]
                    : nearest;
            }

            nearest = cells;
            if (cells.Exists(cell => cell.Text.Contains("freq", StringComparison.OrdinalIgnoreCase)))
            {
                break;
            }
        }

        return nearest;
    }

    private List<Heading>? FittingHeadings(int line)
    {
        var text = source.Text;
        var unmarked = text.Length - text.AsSpan(line).TrimStart(CommentMarks + " ").Length;
        foreach (var separator in (char[])[Separator, .. Separators])
        {
            foreach (var start in (int[])[unmarked, line])
            {
                if (Cells(start, separator) is var cells && cells.Count == Width)
                {
                    return cells;
                }
            }
        }

        // A heading may stand over a column of notes that is empty in the first row.
        var wider = Cells(line, Separator);
        if (!wider.Exists(cell => NamesFrequency(cell.Text)) || wider.Count < 3 || row.Numbers() > 0 || Separator == Row.Spaces)
        {
            return null;
        }

        return wider.Count > Width ? wider : throw source.Error(
            line,
            Invariant($"the heading has {wider.Count} columns, but the row below has {Width}"),
            "give each column a heading, and separate cells with ; where numbers have a decimal comma");
    }

    // LTspice has one heading over each pair of numbers, and its "Freq." is in Hz.
    private List<Heading>? PairedHeadings(int line, int pair, string[] cellUnits)
    {
        var cells = Cells(line, Separator);
        if (cells.Count <= pair || pair + 2 * (cells.Count - pair) != Width)
        {
            return null;
        }

        var headings = cells[..pair].ConvertAll(cell => cell.Text == "Freq." ? cell with { Text = "Freq. (Hz)" } : cell);
        foreach (var cell in cells[pair..])
        {
            var isCartesian = cells[0].Text == "Freq." && cellUnits[headings.Count] + cellUnits[headings.Count + 1] == "";
            var isLinear = cellUnits[headings.Count] == "" && cellUnits[headings.Count + 1] != "";
            headings.Add(cell with { Text = cell.Text + (isCartesian ? " real" : isLinear ? " magnitude (linear)" : "") });
            headings.Add(cell with { Text = cell.Text + (isCartesian ? " imaginary" : "") });
        }

        return headings;
    }

    private List<Heading> Cells(int start, char separator)
    {
        var cells = new List<Heading>();
        row.Cut(start, separator);
        for (var i = 0; i < row.Width; i++)
        {
            var text = row[i][..Math.Min(row[i].Length, MostHeadingLength)].ToString();
            if (separator == Row.Spaces && text is ['(' or '[', ..] && cells is [.., { Text: not ['(' or '[', ..] } name])
            {
                cells[^1] = name with { Text = $"{name.Text} {text}" };
            }
            else
            {
                cells.Add(new(text, row.OffsetOf(i)));
            }
        }

        return cells;
    }

    private sealed record Heading(string Text, int Offset);
}
