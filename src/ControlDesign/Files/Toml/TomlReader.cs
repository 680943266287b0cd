using Sqp.Expressions;
using Tomlyn;
using Tomlyn.Parsing;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Builds a tree with places from Tomlyn's events, which cost a fraction of the time and memory of its syntax tree.</summary>
internal sealed class TomlReader
{
    public const int MostMegabytes = 20;
    public const string Version = "TOML 1.1";

    private static readonly TomlSerializerOptions Options = new() { MaxDepth = Parser.MostNesting + 1 };

    private readonly SourceText source;
    private readonly TomlParser parser;
    private int lastOffset;
    private int keys;

    private TomlReader(SourceText source, string mended) => (this.source, parser) = (source, TomlParser.Create(mended, Options));

    public static TomlTable Load(string path) => Read(TextFile.Read(path, MostMegabytes));

    /// <summary>Reads a stream to its end; <paramref name="name"/> stands for its path.</summary>
    public static TomlTable Load(Stream stream, string name) => Read(TextFile.Read(stream, name, MostMegabytes));

    public static TomlTable Parse(string text) => Read(TextFile.Adopt(text, MostMegabytes));

    public static TomlTable Read(SourceText source)
    {
        TomlReader? reader = null;
        var (root, mended) = (new TomlTable(source, 0, isInline: false), TomlSlips.Mend(source.Text));
        try
        {
            reader = new(source, mended);
            reader.Next();
            reader.Next();
            reader.Fill(root, null, CountLimit.Keys);
            reader.Next();
        }
        catch (TomlException error)
        {
            throw TomlSlips.Explain(source, error.Offset ?? reader?.lastOffset ?? 0, error.Message);
        }
        catch (ArgumentOutOfRangeException)
        {
            // Tomlyn fails so while it words its complaint about a backslash at the end of the file.
            throw source.Error(source.Text.Length - 1, "the file ends inside a string");
        }

        root.Warnings = TomlHeadings.Repeats(source, mended);
        return root.Entries.Count > 0 ? root : throw root.Error("the file is empty");
    }

    private TomlParseEventKind Next()
    {
        if (!parser.MoveNext())
        {
            return TomlParseEventKind.EndDocument;
        }

        lastOffset = parser.Current.Span?.Offset ?? lastOffset;
        return parser.Current.Kind;
    }

    private void Fill(TomlTable table, string? name, CountLimit limit)
    {
        while (Next() == TomlParseEventKind.PropertyName)
        {
            var (key, keyOffset) = (parser.GetPropertyName(), lastOffset);
            var (kind, earlier) = (Next(), table.Find(key));
            if (earlier is not null)
            {
                Reopen(earlier, kind, keyOffset, CountLimit.Of(name, key));
            }
            else if (table.Entries.Count < limit.Most && ++keys <= CountLimit.Keys.Most)
            {
                table.Add(new(key, keyOffset, Value(kind, key, CountLimit.Of(name, key))));
            }
            else
            {
                throw source.Error(keyOffset, (keys < CountLimit.Keys.Most ? limit : CountLimit.Keys).Cause);
            }
        }
    }

    // A heading or a dotted key may come back to a table or a list of tables; such events have no span. Anything else is a repeat.
    private void Reopen(TomlEntry earlier, TomlParseEventKind kind, int keyOffset, CountLimit limit)
    {
        var isHeading = parser.Current.Span is null;
        var tables = earlier.Value.Items is [.., { Table.IsInline: false }] ? earlier.Value.Items : null;
        if (isHeading && kind == TomlParseEventKind.StartTable && earlier.Value.Table is { IsInline: false } table)
        {
            Fill(table, earlier.Key, limit);
        }
        else if (isHeading && kind == TomlParseEventKind.StartArray && tables is not null)
        {
            Fill(tables, earlier.Key, limit);
        }
        else if (isHeading && tables is not null && source.Text.AsSpan(keyOffset + earlier.Key.Length).TrimStart("\"' \t") is ['.', ..])
        {
            Fill(tables[^1].Table!, earlier.Key, limit);
        }
        else
        {
            throw source.Error(
                keyOffset,
                Invariant($"{SourceText.Quote(earlier.Key)} is already set on line {source.LineAt(earlier.KeyOffset)}"),
                "keep one, or head each of several tables with double brackets, as in [[spec]]");
        }
    }

    private List<TomlValue> Fill(List<TomlValue> items, string name, CountLimit limit)
    {
        for (var kind = Next(); kind != TomlParseEventKind.EndArray; kind = Next())
        {
            // A repeated [[heading]] has no event of its own, and the last one with a place is the token after it.
            lastOffset = parser.Current.Span is null ? HeadingBefore(lastOffset) : lastOffset;
            items.Add(items.Count < limit.Most ? Value(kind, name, limit) : throw source.Error(lastOffset, limit.Cause));
        }

        return items;
    }

    private int HeadingBefore(int offset)
    {
        var before = source.Text.AsSpan(0, Math.Min(offset, source.Text.Length));
        while (before.LastIndexOf("[[") is >= 0 and var brackets)
        {
            before = before[..brackets];
            if (before.TrimEnd(" \t") is [] or [.., '\n'])
            {
                return brackets + 2;
            }
        }

        return offset;
    }

    private TomlValue Value(TomlParseEventKind kind, string name, CountLimit limit)
    {
        var (offset, length) = (lastOffset, parser.Current.Span?.Length ?? 0);
        switch (kind)
        {
            case TomlParseEventKind.Integer:
                return new(source, offset, length, null, parser.Current.GetInt64());
            case TomlParseEventKind.Float:
                return new(source, offset, length, null, Float(offset, length));
            case TomlParseEventKind.String:
                return new(source, offset, length, parser.GetString());
            case TomlParseEventKind.Boolean:
                return new(source, offset, length, parser.Current.GetBoolean());
            case TomlParseEventKind.StartArray:
                return new(source, offset, length, Fill([], name, limit));
            case TomlParseEventKind.StartTable:
                var table = new TomlTable(source, offset, isInline: length > 0);
                Fill(table, name, limit);
                return new(source, offset, length, table);
            default:
                throw source.Error(offset, "a date or time has no meaning here", "put it in quotes");
        }
    }

    private double Float(int offset, int length)
    {
        var number = parser.Current.GetDouble();
        return double.IsFinite(number) || source.Text.AsSpan(offset, length).EndsWith("inf")
            ? number
            : throw source.Error(offset, double.IsNaN(number) ? "nan is not a number" : "this number is too large to represent");
    }
}
