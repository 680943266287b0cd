using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using ControlDesign.Files;
using static System.FormattableString;

namespace ControlDesign.Studies;

/// <summary>A hash of everything that decides a study's answers, by which a folder knows its own study.</summary>
internal sealed class Fingerprint : IDisposable
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public void Add(string text) => hash.AppendData(Encoding.UTF8.GetBytes(Invariant($"{text.Length}:{text}")));

    public void Add(IEnumerable<double> numbers) => Add(string.Join(',', numbers.Select(number => Invariant($"{number:R}"))));

    /// <summary>Adds a file's meaning, so that its comments, layout and title may change.</summary>
    public void Add(TomlTable table)
    {
        Add("{");
        foreach (var entry in table.Entries.Where(entry => entry is not { Key: "title", Value.Text: not null }))
        {
            Add(entry.Key);
            Add(entry.Value);
        }

        Add("}");
    }

    /// <summary>Adds a table at single precision, since the last digits of a power or a sine differ between machines.</summary>
    public void Add(MeasuredResponse data)
    {
        for (var i = 0; i < data.LogValues.Length; i++)
        {
            Add([(float)data.RadiansPerSecond[i], (float)Math.Round(data.LogValues[i].Real, 9),
                (float)Math.Round(data.LogValues[i].Imaginary, 9)]);
        }
    }

    /// <summary>
    /// Adds designs built in C#, which have no text, field by field. A new kind of spec is then covered with no code of its own.
    /// </summary>
    public void AddFields(IEnumerable<Design?> designs)
    {
        var (pending, seen) = (new Queue<object?>(designs), new Dictionary<object, int>(ReferenceEqualityComparer.Instance));
        while (pending.TryDequeue(out var item))
        {
            if (item is null or IConvertible)
            {
                Add(Convert.ToString(item, CultureInfo.InvariantCulture) ?? "");
            }
            else if (!seen.TryAdd(item, seen.Count))
            {
                Add(Invariant($"#{seen[item]}"));
            }
            else
            {
                var parts = item is IEnumerable members
                    ? members.Cast<object?>().ToList()
                    : [.. FieldsOf(item.GetType()).Select(field => field.GetValue(item))];
                Add(Invariant($"{(item is IEnumerable ? "" : item.GetType().Name)}[{parts.Count}]"));
                parts.ForEach(pending.Enqueue);
            }
        }
    }

    public string Finish() => Convert.ToHexStringLower(hash.GetHashAndReset());

    public void Dispose() => hash.Dispose();

    // Classes from elsewhere, such as delegates and lazy values, hold state that is not the design's.
    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null || !(type.IsValueType || type.Assembly == typeof(Design).Assembly || type.Assembly == typeof(Sqp.Expression).Assembly)
            ? []
            : type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
                .OrderBy(field => field.Name, StringComparer.Ordinal)
                .Concat(type.IsValueType ? [] : FieldsOf(type.BaseType));

    private void Add(TomlValue value)
    {
        if (value.Table is { } table)
        {
            Add(table);
        }
        else if (value.Items is { } items)
        {
            Add(Invariant($"[{items.Count}]"));
            items.ForEach(Add);
        }
        else
        {
            Add(value.Text ?? (value.IsNumber ? Invariant($"{value.Number:R}") : value.AsBoolean() ? "true" : "false"));
        }
    }
}
