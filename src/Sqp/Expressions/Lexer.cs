using System.Globalization;

namespace Sqp.Expressions;

internal enum TokenKind
{
    End,
    Number,
    Name,
    Symbol,
}

/// <summary>A token and its place. A symbol's text is its plain spelling, whatever was pasted.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Offset, int End, double Value = 0);

/// <summary>Cuts an expression's text into tokens.</summary>
internal static class Lexer
{
    /// <summary>The first token at or after <paramref name="offset"/>.</summary>
    public static Token Next(string text, int offset)
    {
        while (offset < text.Length && (char.IsWhiteSpace(text[offset]) || text[offset] is '\u200B' or '\uFEFF'))
        {
            offset++;
        }

        if (offset == text.Length)
        {
            return new(TokenKind.End, "", offset, offset);
        }

        if (char.IsAsciiDigit(text[offset]) || (text[offset] == '.' && IsDigitAt(text, offset + 1)))
        {
            return Number(text, offset);
        }

        return char.IsLetter(text[offset]) || text[offset] == '_' ? Name(text, offset) : Symbol(text, offset);
    }

    private static bool IsDigitAt(string text, int offset) => offset < text.Length && char.IsAsciiDigit(text[offset]);

    private static int SkipDigits(string text, int offset)
    {
        while (IsDigitAt(text, offset))
        {
            offset++;
        }

        return offset;
    }

    private static Token Number(string text, int start)
    {
        var end = SkipDigits(text, start);
        if (end < text.Length && text[end] == '.')
        {
            end = SkipDigits(text, end + 1);
        }

        if (end + 1 < text.Length && text[end] is 'e' or 'E')
        {
            var digits = text[end + 1] is '+' or '-' or '−' ? end + 2 : end + 1;
            end = IsDigitAt(text, digits) ? SkipDigits(text, digits) : end;
        }

        var spelling = text[start..end].Replace('−', '-');
        var value = double.Parse(spelling, NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsFinite(value)
            ? new(TokenKind.Number, spelling, start, end, value)
            : throw new InputException("this number is too large to represent").AtOffset(start);
    }

    private static Token Name(string text, int start)
    {
        var end = start;
        while (end < text.Length && (char.IsLetterOrDigit(text[end]) || text[end] == '_'))
        {
            end++;
        }

        return new(TokenKind.Name, text[start..end], start, end);
    }

    private static Token Symbol(string text, int start)
    {
        var following = start + 1 < text.Length ? text[start + 1] : ' ';
        var (symbol, length) = (text[start], following) switch
        {
            ('*', '*') => ("^", 2),
            ('-' or '−' or '–', '>') => ("->", 2),
            ('→', _) => ("->", 1),
            ('<', '=') => ("<=", 2),
            ('>', '=') => (">=", 2),
            ('=', '=') => ("==", 2),
            ('≤', _) => ("<=", 1),
            ('≥', _) => (">=", 1),
            ('-' or '−' or '–' or '‐' or '‑', _) => ("-", 1),
            ('*' or '×' or '·' or '⋅', _) => ("*", 1),
            ('+' or '/' or '^' or '(' or ')' or '[' or ']' or ',', _) => (text[start].ToString(), 1),
            ('<' or '>' or '=', _) =>
                throw new InputException($"'{text[start]}' is not a relation", $"write '{text[start]}='").AtOffset(start),
            ('²' or '³', _) => throw new InputException("a superscript is not a power", "write ^2 or ^3").AtOffset(start),
            _ => throw new InputException($"{Describe(text[start])} has no meaning in an expression").AtOffset(start),
        };
        return new(TokenKind.Symbol, symbol, start, start + length);
    }

    private static string Describe(char character) =>
        char.IsControl(character) || char.IsSurrogate(character)
            ? string.Create(CultureInfo.InvariantCulture, $"the character U+{(int)character:X4}")
            : $"'{character}'";
}
