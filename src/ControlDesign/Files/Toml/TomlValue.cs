using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>A TOML value and its place in the file. It is a struct because a state-space plant has a million of them.</summary>
/// <param name="source">The file.</param>
/// <param name="offset">Where the value starts; for a table, where its name does.</param>
/// <param name="length">The length of its text, for a number or a string.</param>
/// <param name="content">A string, a boolean, a list of values or a table; null for a number.</param>
/// <param name="number">The number.</param>
internal readonly struct TomlValue(SourceText source, int offset, int length, object? content, double number = 0)
{
    public SourceText Source => source;

    public int Offset => offset;

    public int Length => length;

    public bool IsNumber => content is null;

    public double Number => number;

    public string? Text => content as string;

    public List<TomlValue>? Items => content as List<TomlValue>;

    public TomlTable? Table => content as TomlTable;

    public string AsText() => Text ?? throw Expected("text in quotes");

    public bool AsBoolean() => content as bool? ?? throw Expected("true or false");

    public List<TomlValue> AsList(string form) => Items ?? throw Expected(form);

    public TomlTable AsTable(string form) => Table ?? throw Expected(form);

    /// <summary>The place of this word among the known ones. Case does not count.</summary>
    public int AsChoice(string[] words, string noun)
    {
        var word = AsText().Trim();
        return Array.FindIndex(words, known => known.Equals(word, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? index
            : throw Error(
                $"{SourceText.Quote(word)} is not a {noun}",
                Spelling.Suggest(word, words) ?? $"write one of \"{string.Join("\", \"", words)}\"");
    }

    /// <summary>A list of exactly two values.</summary>
    public (TomlValue First, TomlValue Second) AsPair(string form) =>
        Items is [var first, var second] ? (first, second) : throw Expected(form);

    /// <summary>The members of a list, or a lone value as a list of one.</summary>
    public List<TomlValue> OneOrMore() => Items is [] ? throw Error("this list is empty") : Items ?? [this];

    public InputException Expected(string form)
    {
        var found = content switch
        {
            null => "a number",
            string => "text",
            bool => "true or false",
            TomlTable => "a table",
            _ => FormattableString.Invariant($"a list of {Items!.Count}"),
        };
        return Error($"this must be {form}, not {found}");
    }

    public InputException Error(string cause, string? suggestion = null) => source.Error(offset, cause, suggestion);

    /// <summary>Places a mistake here, unless it is placed already. A column alone counts within this string's text.</summary>
    public InputException Place(InputException error) =>
        error.File is not null || error.Line is not null ? error
            : source.Place(error, error.Column is { } column && Text is not null ? OffsetOfCharacter(column - 1) : offset);

    /// <summary>Builds something from this value, and places its mistake here.</summary>
    public T Placing<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (InputException error)
        {
            throw Place(error);
        }
    }

    /// <summary>Whether some string in this value has the name as a whole word.</summary>
    public bool Mentions(string name)
    {
        var text = Text ?? "";
        for (var at = text.IndexOf(name, StringComparison.Ordinal); at >= 0; at = text.IndexOf(name, at + 1, StringComparison.Ordinal))
        {
            var end = at + name.Length;
            if ((at == 0 || !(char.IsLetter(text[at - 1]) || text[at - 1] == '_'))
                && (end == text.Length || !(char.IsLetterOrDigit(text[end]) || text[end] == '_')))
            {
                return true;
            }
        }

        return Items?.Exists(item => !item.IsNumber && item.Mentions(name))
            ?? Table?.Entries.Any(entry => entry.Value.Mentions(name)) ?? false;
    }

    // Walks the string as written beside the string as read, since quotes and escapes put them out of step.
    private int OffsetOfCharacter(int index)
    {
        var written = source.Text.AsSpan(offset, length);
        var read = Text!;
        var isMultiline = written.Length >= 6 && written[1] == written[0] && written[2] == written[0];
        var at = !isMultiline ? 1 : written[3..] switch { ['\r', '\n', ..] => 5, ['\n', ..] => 4, _ => 3 };
        for (var i = 0; at < written.Length - 1;)
        {
            var isEscape = written[at] == '\\' && written[0] != '\'';
            if (isEscape && char.IsWhiteSpace(written[at + 1]))
            {
                at = written.Length - written[(at + 1)..].TrimStart().Length;
            }
            else if (written[at] == '\r' && i < read.Length && read[i] != '\r')
            {
                at++;
            }
            else if (i++ == index)
            {
                break;
            }
            else
            {
                at += !isEscape ? 1 : written[at + 1] switch { 'x' => 4, 'u' => 6, 'U' => 10, _ => 2 };
            }
        }

        return offset + at;
    }
}
