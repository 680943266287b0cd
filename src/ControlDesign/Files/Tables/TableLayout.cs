using System.Buffers;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Where a table's numbers start, what separates them, and what stands above each column.</summary>
internal sealed class TableLayout
{
    private const int MostPreambleLines = 2000;
    private const int MostHeadingLength = 200;
    private const string CommentMarks = "#%!*/";
    private static readonly char[] Separators = ['\t', ';', '|', ',', Row.Spaces];
    private static readonly SearchValues<char> CellEnds = SearchValues.Create(",;| \t\"\r");

    private readonly SourceText source;
    private readonly Row row;

    private TableLayout(SourceText source, Row row, List<int> lines, char separator)
    {
        (this.source, this.row, Separator) = (source, row, separator);
        row.Cut(lines[^1], separator);
        Width = row.Width;
        var (pair, offsets, units) = (row.FirstPair, new int[Width], new string[Width]);
        int[] complex = [.. Enumerable.Range(0, Width).Where(i => row.NumbersIn(i) == 2)];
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
        var headings = HeadingsAbove(lines, first, pair, units);
        Width = Math.Max(Width, headings?.Count ?? 0);
        Columns = new Column[units.Length];
        for (var i = 0; i < units.Length; i++)
        {
            var heading = i < headings?.Count ? headings[i] : null;
            var (text, offset) = (heading?.Text ?? "", heading?.Offset ?? offsets[i]);
            Columns[i] = complex.Contains(i)
                ? Column.OfComplex(i, text, offset, isFirstOfSeveral: complex.Length > 1 && i == complex[0])
                : Column.Of(i, text, offset, units[i]);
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
    /// Takes the first row of three or more numbers under a heading that names a frequency, or a time if the row has clocks, or failing
    /// that the first of all.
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
            var isLabelled = separator != default && row.NumbersIn(0) == 0 && !row[0].IsEmpty && !CellNumber.IsError(row[0])
                && !(row.HasClocks && ClockTime.Is(row[1]));
            if (separator != default && !afterNumbers && !(isLabelled && NamesAxis(row, row[0].ToString())))
            {
                var layout = new TableLayout(source, row, lines, separator);
                var isHeaded = Array.Exists(layout.Columns, column =>
                    row.HasClocks ? Headings.IsTime(column.Heading) : column.Role == ColumnRole.Frequency && column.Heading.Length > 0);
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
            "a table needs frequency with magnitude and phase, or with real and imaginary parts; a test needs time, input and output"));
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

    /// <summary>Whether a line starts with a comment mark, and not with a spreadsheet's error.</summary>
    public static bool IsComment(string text, int line)
    {
        var rest = text.AsSpan(line).TrimStart(" \t\"");
        if (rest is not [var first, ..] || !CommentMarks.Contains(first))
        {
            return false;
        }

        rest = rest[..(rest.IndexOf('\n') is >= 0 and var end ? end : rest.Length)];
        var cell = rest[..(rest.IndexOfAny(CellEnds) is >= 0 and var length ? length : rest.Length)];
        return !CellNumber.IsError(cell) || (cell[1] == '#' && rest[cell.Length..].TrimStart('"') is not [',' or ';' or '\t', ..]);
    }

    private static bool NamesAxis(Row row, string text) =>
        text.Length <= MostHeadingLength && (row.HasClocks ? Headings.IsTime(text) : Column.RoleOf(text) == ColumnRole.Frequency);

    private bool IsDamagedRow(int line) => row.Cut(line, Separator).NumbersIn(0) > 0
        || (row.Width == Width && (row.Numbers() >= 2 || CellNumber.IsError(row[0])) && !IsComment(source.Text, line));

    // The nearest line above the numbers that fits them, joined with the one above it where it holds only units.
    private List<Heading>? HeadingsAbove(List<int> lines, int first, int pair, string[] cellUnits)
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
                return cells.Exists(cell => NamesAxis(row, cell.Text)) && cells.Count == nearest.Count
                    ? [.. cells.Zip(nearest, (name, unit) => name with { Text = $"{name.Text} {unit.Text}".Trim() })]
                    : nearest;
            }

            nearest = cells;
            if (cells.Exists(cell => cell.Text.Contains(row.HasClocks ? "time" : "freq", StringComparison.OrdinalIgnoreCase)))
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
        if (unmarked > line && Cells(unmarked, Row.Spaces) is var words && words.Exists(word => word.Text.EndsWith(':'))
            && row.Numbers() > 0)
        {
            // A setting, such as "#Offset: 0 V".
            return null;
        }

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

        if (LooseHeadings(unmarked) is { } loose)
        {
            return loose;
        }

        // A heading may stand over a column of notes that is empty in the first row.
        var wider = Cells(line, Separator);
        if (!wider.Exists(cell => NamesAxis(row, cell.Text)) || wider.Count < 3 || row.Numbers() > 0 || Separator == Row.Spaces)
        {
            return null;
        }

        return wider.Count > Width ? wider : throw source.Error(
            line,
            Invariant($"the heading has {wider.Count} columns, but the row below has {Width}"),
            "give each column a heading, and separate cells with ; where numbers have a decimal comma");
    }

    // Headings of several words, perhaps all in one pair of brackets, that end at their units or at wide gaps.
    private List<Heading>? LooseHeadings(int start)
    {
        var line = source.Text[start..Math.Min(Row.LineEnd(source.Text, start), start + Width * MostHeadingLength)].Trim();
        var isBracketed = line is ['[', .., ']'] or ['(', .., ')'] or ['{', .., '}'];
        line = isBracketed ? line[1..^1] : line;
        string[] cuts =
        [
            .. isBracketed ? Array.ConvertAll(Separators, separator => line.Replace(separator, '\n')) : [],
            .. isBracketed || Separator == Row.Spaces
                ? [line.Replace("  ", "\n"), line.Replace(")", ")\n").Replace("]", "]\n")]
                : Array.Empty<string>(),
        ];
        return cuts.Select(cut =>
            cut.Split('\n').Select(text => text.Trim(' ', '\t', ',', ';', '"', '\'')).Where(text => text != "").ToList())
            .FirstOrDefault(texts => texts.Count == Width && texts.Exists(text => NamesAxis(row, text)))
            ?.ConvertAll(text => new Heading(text, Math.Max(start, source.Text.IndexOf(text, start, StringComparison.Ordinal))));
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
