using System.Globalization;

namespace ControlDesign.Files;

/// <summary>
/// Numbers as instruments and spreadsheets write them: either decimal mark, grouped thousands, a pasted minus, a unit behind.
/// </summary>
internal static class CellNumber
{
    private const int Longest = 100;
    private const string Spacers = " '’\u00A0\u202F\u2009";

    /// <summary>
    /// Whether the cell is a number under either decimal mark. A plain space groups nothing here, since it may separate cells.
    /// </summary>
    public static bool Is(ReadOnlySpan<char> cell) =>
        (TryRead(cell, '.', out _, out var unit) || TryRead(cell, ',', out _, out unit)) && !cell[..^unit.Length].Trim().Contains(' ');

    /// <summary>The decimal mark that a cell proves, or null where it reads under both or neither.</summary>
    public static char? MarkOf(ReadOnlySpan<char> cell) => (TryRead(cell, '.', out _, out _), TryRead(cell, ',', out _, out _)) switch
    {
        (true, false) => '.',
        (false, true) => ',',
        _ => null,
    };

    public static bool TryRead(ReadOnlySpan<char> cell, char mark, out double value, out ReadOnlySpan<char> unit)
    {
        var length = cell.LastIndexOfAnyInRange('0', '9') + 1;
        length += length < cell.Length && cell[length] == mark ? 1 : 0;
        unit = cell[length..].TrimStart();
        value = double.NaN;
        return length is > 0 and <= Longest
            && ((mark == '.' && TryParse(cell[..length], out value)) || TryReadLocal(cell[..length], mark, out value));
    }

    private static bool TryReadLocal(ReadOnlySpan<char> digits, char mark, out double value)
    {
        Span<char> plain = stackalloc char[Longest];
        var (length, wholeEnd) = (0, digits.IndexOfAny(mark, 'e', 'E') is >= 0 and var end ? end : digits.Length);
        for (var i = 0; i < digits.Length; i++)
        {
            var character = digits[i];
            if (character != mark && (character is '.' or ',' || Spacers.Contains(character)))
            {
                // A group mark has three digits after it, and one to three with no leading zero before the first.
                var head = digits[..i].TrimStart("+-−–");
                if (i >= wholeEnd || (wholeEnd - i) % 4 != 0 || head is [] or ['0', ..] || (head.Length > 3 && head[^4] != character))
                {
                    value = double.NaN;
                    return false;
                }
            }
            else
            {
                plain[length++] = character switch { '−' or '–' => '-', ',' => '.', _ => character };
            }
        }

        var isRegular = length == digits.Length || !char.IsAsciiDigit(digits[wholeEnd - 4]);
        return TryParse(plain[..length], out value) && isRegular;
    }

    private static bool TryParse(ReadOnlySpan<char> digits, out double value) =>
        double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
}
