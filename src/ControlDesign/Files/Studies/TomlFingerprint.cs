using ControlDesign.Studies;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>A design file's part in its study's fingerprint.</summary>
internal static class TomlFingerprint
{
    /// <summary>Adds a file's meaning, so that its comments, layout and title may change.</summary>
    public static void Add(Fingerprint fingerprint, TomlTable table)
    {
        fingerprint.Add("{");
        foreach (var entry in table.Entries.Where(entry => entry is not { Key: "title", Value.Text: not null }))
        {
            fingerprint.Add(entry.Key);
            Add(fingerprint, entry.Value);
        }

        fingerprint.Add("}");
    }

    private static void Add(Fingerprint fingerprint, TomlValue value)
    {
        if (value.Table is { } table)
        {
            Add(fingerprint, table);
        }
        else if (value.Items is { } items)
        {
            fingerprint.Add(Invariant($"[{items.Count}]"));
            items.ForEach(item => Add(fingerprint, item));
        }
        else
        {
            fingerprint.Add(value.Text ?? (value.IsNumber ? Invariant($"{value.Number:R}") : value.AsBoolean() ? "true" : "false"));
        }
    }
}
