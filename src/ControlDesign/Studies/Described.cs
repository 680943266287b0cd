using static System.FormattableString;

namespace ControlDesign.Studies;

/// <summary>A node of a design's description. Its values are text, numbers, <c>true</c>, parts, and arrays of those.</summary>
internal sealed class Described
{
    public Described(string kind, Dictionary<string, object> terms, Dictionary<string, object> asides)
    {
        (Kind, Terms, Asides) = (kind, terms, asides);
        using var fingerprint = new Fingerprint();
        fingerprint.Add(kind);
        foreach (var (key, value) in terms.OrderBy(term => term.Key, StringComparer.Ordinal))
        {
            fingerprint.Add(key);
            Add(fingerprint, value);
        }

        Digest = fingerprint.Finish();
    }

    public string Kind { get; }

    /// <summary>What the user wrote.</summary>
    public IReadOnlyDictionary<string, object> Terms { get; }

    /// <summary>What only <see cref="ReleasedLayout"/> needs.</summary>
    public IReadOnlyDictionary<string, object> Asides { get; }

    /// <summary>A hash of the kind and the terms, so equal parts have one digest whether or not they are one object.</summary>
    public string Digest { get; }

    private static void Add(Fingerprint fingerprint, object value)
    {
        fingerprint.Add(value switch
        {
            Described part => "#" + part.Digest,
            string text => "'" + text,
            double or int => Invariant($"{value}"),
            true => "true",
            _ => Invariant($"[{((Array)value).Length}]"),
        });
        if (value is double[] numbers)
        {
            fingerprint.Add(numbers);
        }
        else if (value is object[] items)
        {
            Array.ForEach(items, item => Add(fingerprint, item));
        }
    }
}
