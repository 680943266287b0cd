namespace ControlDesign.Files;

/// <summary>One line of a table, cut into cells. It is reused from line to line, so that reading allocates nothing per row.</summary>
internal sealed class Row(string text)
{
    /// <summary>The separator that stands for any run of white space.</summary>
    public const char Spaces = ' ';

    public const int MostCells = 1000;

    private int[] starts = new int[16], ends = new int[16];

    /// <summary>Whether a clock time counts as a number, as it does in a recorded test.</summary>
    public bool HasClocks { get; init; }

    /// <summary>The number of cells, empty ones included; reading stops past <see cref="MostCells"/>.</summary>
    public int Count { get; private set; }

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; private set; }

    /// <summary>The first of two cells that were written as one, as LTspice writes a complex number; -1 if there are none.</summary>
    public int FirstPair { get; private set; }

    /// <summary>A cell with no spaces or quotes round it; empty past the last.</summary>
    public ReadOnlySpan<char> this[int cell] => cell < Count ? text.AsSpan(starts[cell], ends[cell] - starts[cell]) : [];

    /// <summary>Where the line that holds an offset ends, before its line feed.</summary>
    public static int LineEnd(string text, int offset) => text.IndexOf('\n', offset) is >= 0 and var end ? end : text.Length;

    public int OffsetOf(int cell) => cell < Count ? starts[cell] : Count > 0 ? ends[Count - 1] : 0;

    /// <summary>Cuts the rest of the line from <paramref name="start"/>.</summary>
    public Row Cut(int start, char separator)
    {
        var end = LineEnd(text, start);
        (Count, Width, FirstPair) = (0, 0, -1);
        for (var at = start; at <= end && Count < MostCells; at++)
        {
            while (at < end && char.IsWhiteSpace(text[at]) && (text[at] != separator || separator == Spaces))
            {
                at++;
            }

            var first = at;
            at = CellEnd(at, end, separator);
            Add(first, at, separator);
        }

        return this;
    }

    /// <summary>How many numbers the cells hold. A complex one is two.</summary>
    public int Numbers()
    {
        var numbers = 0;
        for (var i = 0; i < Width; i++)
        {
            numbers += NumbersIn(i);
        }

        return numbers;
    }

    public int NumbersIn(int cell) =>
        CellNumber.Is(this[cell]) || (HasClocks && ClockTime.Is(this[cell])) ? 1 : CellNumber.IsComplex(this[cell]) ? 2 : 0;

    // A separator inside a cell's opening quotes or brackets does not end it.
    private int CellEnd(int at, int end, char separator)
    {
        if (at < end && text[at] is '"' or '(' or '[')
        {
            var closer = text[at] switch { '(' => ')', '[' => ']', _ => '"' };
            var close = text.IndexOf(closer, at + 1, end - at - 1);
            while (closer == '"' && close >= 0 && close + 1 < end && text[close + 1] == '"')
            {
                close = text.IndexOf('"', close + 2, end - close - 2);
            }

            at = Math.Max(at, close);
        }

        var rest = text.AsSpan(at, end - at);
        var length = separator == Spaces ? rest.IndexOfAny(' ', '\t', '\u00A0') : rest.IndexOf(separator);
        return length < 0 ? end : at + length;
    }

    private void Add(int start, int end, char separator)
    {
        (start, end) = Trimmed(start, end);
        var cell = text.AsSpan(start, end - start);
        var comma = cell.IndexOf(',');
        var isBracketed = cell is ['(', .., ')'];
        var isPair = comma > 0 && cell.LastIndexOf(',') == comma
            && (isBracketed || (separator == '\t' && cell[..comma].ContainsAny('e', 'E') && cell[..comma].Contains('.')))
            && CellNumber.Is(cell[(isBracketed ? 1 : 0)..comma].Trim());
        if (isPair)
        {
            FirstPair = FirstPair < 0 ? Count : FirstPair;
            Store(Trimmed(start + (isBracketed ? 1 : 0), start + comma));
            Store(Trimmed(start + comma + 1, end - (isBracketed ? 1 : 0)));
        }
        else
        {
            Store((start, end));
        }
    }

    private void Store((int Start, int End) cell)
    {
        Sqp.Dense.Reserve(ref starts, Count + 1);
        Sqp.Dense.Reserve(ref ends, Count + 1);
        (starts[Count], ends[Count]) = cell;
        Count++;
        Width = cell.End > cell.Start ? Count : Width;
    }

    private (int Start, int End) Trimmed(int start, int end)
    {
        while (start < end && (char.IsWhiteSpace(text[start]) || text[start] is '"' or '\'' or '\u200B'))
        {
            start++;
        }

        while (start < end && (char.IsWhiteSpace(text[end - 1]) || text[end - 1] is '"' or '\'' or '\u200B'))
        {
            end--;
        }

        return (start, end);
    }
}
