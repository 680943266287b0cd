using System.Globalization;
using System.Text;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Tells a data file's format by its content, and hands it to that format's reader.</summary>
internal static class DataFormats
{
    private const int HeadLength = 4096;

    /// <summary>About the most that a number takes as text.</summary>
    private const int NumberLength = 24;

    public static DataFile Load(string path, TableOptions options)
    {
        var bytes = TextFile.BytesOf(path, DataLimits.MostMegabytes);
        return IsBinary(bytes) ? Read(bytes, options) : Read(TextFile.Of(bytes, path), options);
    }

    /// <summary>Reads a workbook, a MAT-file or a SPICE raw file.</summary>
    public static DataFile Read(byte[] bytes, TableOptions options)
    {
        var (isWorkbook, isMat) = (IsWorkbook(bytes), IsMat(bytes));
        RefuseStrays(options, isWorkbook, isMat);
        return isWorkbook ? Workbook.Read(bytes, options)
            : isMat ? MatVariables.Read(bytes[124] + bytes[125] == 2 ? Mat73.Read(bytes) : Mat5.Read(bytes), options)
            : SpiceRaw.Read(bytes, options);
    }

    public static DataFile Read(SourceText source, TableOptions options)
    {
        var isOctave = OctaveText.Is(source.Text);
        RefuseStrays(options, isWorkbook: false, isMat: isOctave);
        return isOctave ? MatVariables.Read(OctaveText.Read(source), options)
            : Touchstone.Read(source, options) ?? SpicePrint.Read(source, options) ?? Table(source, options);
    }

    /// <summary>Reads a plain table, of either kind.</summary>
    public static DataFile Table(SourceText source, TableOptions options) =>
        TestReader.Read(source, options) is not { } test ? new(ResponseTable.Read(source, options))
        : options.Range is null ? new(test)
        : throw new InputException("range picks frequencies, and this is a recorded test", "remove it").About("range");

    /// <summary>Reads columns of numbers as the table that they make, so that every option and check applies to them too.</summary>
    public static DataFile Table(IReadOnlyList<(string Heading, double[] Values)> columns, TableOptions options)
    {
        var rows = columns[0].Values.Length;
        if (rows > MeasuredResponse.MostRows)
        {
            throw DataLimits.TooManyRows();
        }

        new DataLimits().Take((double)NumberLength * rows * columns.Count);
        var text = new StringBuilder().AppendJoin('\t', columns.Select(column => Cell(column.Heading))).Append('\n');
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns.Count; j++)
            {
                text.Append(CultureInfo.InvariantCulture, $"{columns[j].Values[i]}").Append(j + 1 < columns.Count ? '\t' : '\n');
            }
        }

        try
        {
            return Table(new SourceText(text.ToString(), null), options with { DecimalMark = '.' });
        }
        catch (InputException error) when (error.Line is { } line)
        {
            throw new InputException(error.Cause + (line > 2 ? Invariant($", at point {line - 1}") : ""), error.Suggestion);
        }
    }

    /// <summary>Text that stays within one cell of a table with tabs.</summary>
    public static string Cell(string text) => text.ReplaceLineEndings(" ").Replace('\t', ' ').Replace('"', '\'');

    /// <summary>Picks one of a file's named parts by its name or its number from 1; with no choice, the only one.</summary>
    public static int Choose(IReadOnlyList<string> names, string? choice, string key)
    {
        int[] Where(Func<string, bool> fits) => [.. Enumerable.Range(0, names.Count).Where(i => fits(names[i]))];

        var found = choice is null ? Where(_ => true)
            : Where(name => name == choice) is [var exact, ..] ? [exact]
            : ColumnNames.WholeNumber(choice) is { } number ? number >= 1 && number <= names.Count ? [number - 1] : []
            : Where(name =>
                name.Equals(choice, StringComparison.OrdinalIgnoreCase) || name.Equals($"v({choice})", StringComparison.OrdinalIgnoreCase));
        var advice = $"set {key} to one of {ColumnNames.List(names.Select(name => SourceText.Quote(name)))}";
        return found is [var only] ? only
            : names.Count == 0 ? throw new InputException($"the file has no {key}")
            : choice is null ? throw new InputException($"the file has more than one {key}", advice)
            : throw new InputException($"the file has no {key} {SourceText.Quote(choice)}", advice).About(key);
    }

    private static bool IsWorkbook(ReadOnlySpan<byte> head) => head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    private static bool IsMat(ReadOnlySpan<byte> head) =>
        head.Length >= 128 && head[124..128] is [0, 1 or 2, (byte)'I', (byte)'M'] or [1 or 2, 0, (byte)'M', (byte)'I'];

    private static void RefuseStrays(TableOptions options, bool isWorkbook, bool isMat)
    {
        var key = options.Sheet is not null && !isWorkbook ? "sheet"
            : isMat ? null
            : options.Variable is not null ? "variable"
            : options.IsDiscrete is not null ? "domain"
            : null;
        if (key is not null)
        {
            var owner = key == "sheet" ? "workbook" : "MAT-file";
            throw new InputException($"'{key}' belongs to a {owner}, and this is none", "remove it").About(key);
        }
    }

    private static bool IsBinary(ReadOnlySpan<byte> bytes)
    {
        var head = bytes[..Math.Min(HeadLength, bytes.Length)];
        return head is [0x1F, 0x8B, ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] || head.StartsWith("Octave-1-"u8)
            ? throw new InputException("this is gzip, plain HDF5 or Octave's own binary form", "unpack it, or save it with -v7 or as text")
            : IsWorkbook(head) || IsMat(head) || SpiceRaw.Is(head);
    }
}
