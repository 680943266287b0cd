using System.Text;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Puts new starts into a design file by editing its text in place, so that everything else stays as it was written.</summary>
internal sealed class DesignRewriter
{
    private readonly string text;
    private readonly string newline;
    private readonly List<(int Offset, int Length, string Text)> edits = [];

    private DesignRewriter(string text) => (this.text, newline) = (text, text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n");

    /// <summary>The text to save at <paramref name="path"/>.</summary>
    public static string Rewrite(
        TomlTable root, IReadOnlyList<Parameter> parameters, IReadOnlyDictionary<string, double> starts, DataTables data, string path)
    {
        var rewriter = new DesignRewriter(root.Source.Text);
        rewriter.SetStarts(root["parameters"], parameters.Select(one => (one.Name, Start(root, one, starts[one.Name]))));
        foreach (var plant in Declarations.Tables(root, "plant"))
        {
            if (plant["data"] is { } table && !Path.IsPathRooted(table.Text))
            {
                rewriter.Repoint(table, data, Path.GetDirectoryName(Path.GetFullPath(path)) ?? "/");
            }
        }

        return rewriter.Edited();
    }

    /// <summary>The same file, read again with this sample time in its <c>[implementation]</c>.</summary>
    public static TomlTable WithSampleTime(TomlTable root, double seconds)
    {
        var (rewriter, table) = (new DesignRewriter(root.Source.Text), root[ImplementationReader.Table]);
        if (table?.AsTable("a table, headed [implementation]")["sample_time"] is { } old)
        {
            rewriter.edits.Add(
                (old.Offset, old.Text is null && !old.IsNumber ? throw old.Expected("a time") : old.Length, Number(seconds)));
        }
        else
        {
            rewriter.Insert(table, [$"sample_time = {Number(seconds)}"], ImplementationReader.Table);
        }

        return TomlReader.Read(new(rewriter.Edited(), root.Source.Path) { IsLegacy = root.Source.IsLegacy });
    }

    /// <summary>Text as a TOML string.</summary>
    public static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    // In the parameter's own notation, unless that would be read as something else: "4.7k" is a product where k is declared.
    private static string Start(TomlTable root, Parameter parameter, double value)
    {
        try
        {
            var text = parameter.Notation?.ExactText(value);
            var read = text is null ? null : Quantity.Parse(text, word => Declarations.Declares(root, word, null));
            return Math.Abs(read?.Value - value ?? double.NaN) <= 1e-14 * Math.Abs(value) ? Quoted(text!) : Number(value);
        }
        catch (InputException)
        {
            return Number(value);
        }
    }

    private static string Number(double value) =>
        double.IsFinite(value)
            ? Invariant($"{value:R}").Replace('E', 'e')
            : throw new InputException("a parameter has no finite value to save");

    private static string Escaped(char character) =>
        character is '"' or '\\' || char.IsControl(character) ? Invariant($"\\u{(int)character:X4}") : character.ToString();

    private void SetStarts(TomlValue? parameters, IEnumerable<(string Name, string Text)> starts)
    {
        var missing = new List<string>();
        foreach (var (name, start) in starts)
        {
            if (parameters?.Table![name] is not { } declared)
            {
                missing.Add($"{name} = {start}");
            }
            else if ((declared.Table is null ? declared : declared.Table["start"]) is { } old)
            {
                edits.Add((old.Offset, old.Length, start));
            }
            else
            {
                Insert(declared, [$"start = {start}"]);
            }
        }

        if (missing.Count > 0)
        {
            Insert(parameters, missing);
        }
    }

    // A table may be written in braces, under a heading, in dotted keys, or, at the top level, not at all.
    private void Insert(TomlValue? table, List<string> pairs, string heading = "parameters")
    {
        if (table is { Table.IsInline: true } braces)
        {
            edits.Add((braces.Offset + 1, 0, " " + string.Join(", ", pairs) + (braces.Table!.Entries.Count > 0 ? "," : " ")));
            return;
        }

        var name = table?.Offset ?? text.Length;
        var afterName = table is null ? name : text.IndexOfAny(['.', ']'], name);
        var keyStart = text.AsSpan(0, name).LastIndexOfAny('\n', '{', ',') + 1;
        if (table is not null && text[afterName] == ']')
        {
            var lineEnd = text.IndexOfAny(['\r', '\n'], afterName) is >= 0 and var end ? end : text.Length;
            edits.Add((lineEnd, 0, string.Concat(pairs.Select(pair => newline + pair))));
        }
        else if (table is not null && text.AsSpan(keyStart).TrimStart()[0] != '[')
        {
            var ending = keyStart > 0 && text[keyStart - 1] != '\n' ? "," : newline;
            edits.Add((keyStart, 0, string.Concat(pairs.Select(pair => text[keyStart..(afterName + 1)] + pair + ending))));
        }
        else
        {
            var lines = pairs.Prepend($"[{heading}]").Prepend("").Select(line => line + newline);
            edits.Add((text.Length, 0, (text.EndsWith('\n') ? "" : newline) + string.Concat(lines)));
        }
    }

    private void Repoint(TomlValue table, DataTables data, string folder)
    {
        var target = Path.GetFullPath(data.PathOf(table));
        if (target != Path.GetFullPath(new DataTables(folder).PathOf(table)))
        {
            edits.Add((table.Offset, table.Length, Quoted(Path.GetRelativePath(folder, target).Replace(Path.DirectorySeparatorChar, '/'))));
        }
    }

    private string Edited()
    {
        var (edited, copied) = (new StringBuilder(), 0);
        foreach (var (offset, length, replacement) in edits.OrderBy(edit => edit.Offset))
        {
            edited.Append(text, copied, offset - copied).Append(replacement);
            copied = offset + length;
        }

        return edited.Append(text, copied, text.Length - copied).ToString();
    }
}
