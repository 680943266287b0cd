using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>A key, where it stands, and its value.</summary>
internal sealed record TomlEntry(string Key, int KeyOffset, TomlValue Value)
{
    public InputException Error(string cause, string? suggestion = null) => Value.Source.Error(KeyOffset, cause, suggestion);
}

/// <summary>A TOML table, in the order of the file. Nothing changes it once the file is read.</summary>
internal sealed class TomlTable(SourceText source, int offset, bool isInline)
{
    private readonly Dictionary<string, TomlEntry> byKey = [];

    public SourceText Source => source;

    /// <summary>Whether it is written in braces.</summary>
    public bool IsInline => isInline;

    public List<TomlEntry> Entries { get; } = [];

    /// <summary>At the top of a file, where it is not valid TOML but was read all the same.</summary>
    public IReadOnlyList<string> Warnings { get; set; } = [];

    public TomlValue? this[string key] => Find(key)?.Value;

    public TomlEntry? Find(string key) => byKey.TryGetValue(key, out var entry) ? entry : null;

    public void Add(TomlEntry entry)
    {
        byKey.Add(entry.Key, entry);
        Entries.Add(entry);
    }

    /// <summary>The value of a key that <paramref name="owner"/> cannot do without.</summary>
    public TomlValue Require(string key, string owner, string example) =>
        this[key] ?? throw Error($"{owner} needs '{key}'", $"add {example}");

    /// <summary>The entries of a table under this one; none if it is absent.</summary>
    public List<TomlEntry> EntriesOf(string key) => this[key]?.AsTable($"a table, headed [{key}]").Entries ?? [];

    /// <summary>
    /// Refuses any key but these. <paramref name="topLevel"/> are keys that a table heading may have captured by mistake.
    /// </summary>
    public void Allow(string[] keys, string owner, string[]? topLevel = null)
    {
        foreach (var entry in Entries)
        {
            if (!keys.Has(entry.Key))
            {
                var suggestion = topLevel is not null && topLevel.Has(entry.Key)
                    ? "move it above the first [table]"
                    : Spelling.Suggest(entry.Key, keys) ?? $"its keys are {string.Join(", ", keys)}";
                throw entry.Error($"{owner} has no key {SourceText.Quote(entry.Key)}", suggestion);
            }
        }
    }

    /// <summary>The one entry that has any of these keys, or null.</summary>
    public TomlEntry? AtMostOneOf(params string[] keys)
    {
        TomlEntry? found = null;
        foreach (var entry in Entries)
        {
            if (keys.Has(entry.Key))
            {
                found = found is null ? entry : throw entry.Error($"'{found.Key}' and '{entry.Key}' cannot both be given", "keep one");
            }
        }

        return found;
    }

    public InputException Error(string cause, string? suggestion = null) => source.Error(offset, cause, suggestion);

    /// <summary>Places a mistake at the key that is its subject, or else at the table, unless it is placed already.</summary>
    public InputException Place(InputException error) =>
        error.File is not null || error.Line is not null ? error
            : source.Place(error, error.Subject is string key && this[key] is { } value ? value.Offset : offset);
}
