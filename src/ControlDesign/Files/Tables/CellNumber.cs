using System.Globalization;
using System.Numerics;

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
    public static char? MarkOf(ReadOnlySpan<char> cell) => (Reads(cell, '.'), Reads(cell, ',')) switch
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

    /// <summary>Whether a number is an instrument's mark for no reading: 9.9e37 for an overload, or 9.91e37.</summary>
    public static bool IsNoReading(double value) => Math.Abs(value) is >= 9.899e37 and <= 1.0001e38;

    /// <summary>
    /// Whether a cell is a spreadsheet's error in any language, such as #DIV/0!, #N/A or #WERT!, or a number too wide to show.
    /// </summary>
    public static bool IsError(ReadOnlySpan<char> cell) => cell switch
    {
        "#N/A" or "#NV" or "#N/D" or "#N/B" or "#NA" or ['E', 'r', 'r', ':', '5', _, _] => true,
        ['#', '#', '#', ..] => !cell.ContainsAnyExcept('#'),
        ['#', .. var name, '!' or '?'] => name.Length is >= 3 and <= 12 && !name.ContainsAnyInRange('a', 'z') && !name.Contains(' '),
        _ => false,
    };

    public static bool IsComplex(ReadOnlySpan<char> cell) =>
        cell.ContainsAny("ijIJ") && (TryReadComplex(cell, '.', out _) || TryReadComplex(cell, ',', out _));

    /// <summary>Reads a+bi, (a+bj), a + jb or a+b*I, or either part alone.</summary>
    public static bool TryReadComplex(ReadOnlySpan<char> cell, char mark, out Complex value)
    {
        value = Complex.NaN;
        if (cell.Length > 2 * Longest)
        {
            return false;
        }

        var text = cell.Trim("()").ToString().Replace(" ", "").Replace("*", "").Replace('−', '-').Replace("+-", "-").Replace("im", "i");
        var unit = text.AsSpan().IndexOfAny("ijIJ");
        var split = unit < 0 ? text.Length : unit;
        while (unit >= 0 && split > 0 && (text[split] is not ('+' or '-') || text[split - 1] is 'e' or 'E'))
        {
            split--;
        }

        var (real, imaginary) = (0.0, 0.0);
        var isRead = (split == 0 ? unit >= 0 : Plain(text[..split], out real))
            && (unit < 0
                || ((unit == text.Length - 1 || (split > 0 && unit == split + 1)) && Plain(text.Remove(unit, 1)[split..], out imaginary)));
        value = new(real, imaginary);
        return isRead;

        bool Plain(string part, out double number) => TryRead(part, mark, out number, out var rest) && rest.IsEmpty;
    }

    private static bool Reads(ReadOnlySpan<char> cell, char mark) =>
        TryRead(cell, mark, out _, out _) || (cell.ContainsAny("ijIJ") && TryReadComplex(cell, mark, out _));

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

    private static bool TryParse(ReadOnlySpan<char> digits, out double value) => TryParseShort(digits, out value)
        || (double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value));

    // Up to 15 digits and their power of ten are both exact, so the quotient is rounded once, as it should be (Clinger, 1990).
    private static bool TryParseShort(ReadOnlySpan<char> text, out double value)
    {
        var digits = text is ['-', ..] ? text[1..] : text;
        var (whole, scale, step) = (0L, 1L, 1);
        value = double.NaN;
        foreach (var character in digits.Length <= 15 ? digits : "?")
        {
            if (char.IsAsciiDigit(character))
            {
                (whole, scale) = (10 * whole + (character - '0'), step * scale);
            }
            else if (character == '.' && step == 1)
            {
                step = 10;
            }
            else
            {
                return false;
            }
        }

        value = (digits.Length < text.Length ? -1.0 : 1) * whole / scale;
        return digits is not ([] or ['.']);
    }
}
