using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads a sheet of an Excel workbook as the table that it shows. Only this class touches ExcelDataReader.</summary>
internal static class Workbook
{
    private const int MostSheetRows = 1 << 20;

    public static DataFile Read(byte[] bytes, TableOptions options)
    {
        var sheets = Guarded(() => Sheets(bytes[0] == 'P' ? WithErrorsAsText(bytes) : bytes));

        // Sheets of notes or settings are no rivals to the only one with a table.
        var tables = options.Sheet is null && sheets.FindAll(sheet => sheet.NumericRows >= 3) is [_, ..] some ? some : sheets;
        var (name, text, _) = tables[DataFormats.Choose(tables.ConvertAll(sheet => sheet.Name), options.Sheet, "sheet")];
        var source = new SourceText(text, null);
        try
        {
            return DataFormats.Table(source, options);
        }
        catch (InputException error) when (error is { Line: { } line, Column: { } place })
        {
            var cell = 1 + text.Split('\n', line + 1)[line - 1].Take(place - 1).Count(character => character == '\t');
            throw new InputException($"on sheet {SourceText.Quote(name)}, {error.Cause}", error.Suggestion).At(null, line, cell);
        }
    }

    // The library throws whatever a damaged file leads it to.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(
                $"this is no workbook that can be read ({error.Message.TrimEnd('.')})", "save it as .xlsx or CSV, with no password");
        }
    }

    // The library gives an error cell as an empty one, which would drop its row unseen. Unpacking here also holds the file to the limit.
    private static byte[] WithErrorsAsText(byte[] bytes)
    {
        using var archive = new ZipArchive(new MemoryStream(bytes));
        new DataLimits().Take(archive.Entries.Sum(entry => (double)entry.Length));
        if (archive.GetEntry("xl/workbook.xml") is null)
        {
            throw new InputException("this is an archive or another kind of workbook", "save it as .xlsx or CSV");
        }

        var copy = new MemoryStream();
        using (var changed = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in archive.Entries)
            {
                var content = new byte[entry.Length];
                using var from = entry.Open();
                using var to = changed.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                from.ReadExactly(content);
                var rest = content.AsSpan();
                for (int at; (at = rest.IndexOf(" t=\"e\""u8)) >= 0; rest = rest[(at + 6)..])
                {
                    to.Write(rest[..at]);
                    to.Write(" t=\"str\""u8);
                }

                to.Write(rest);
            }
        }

        return copy.ToArray();
    }

    private static List<(string Name, string Text, int NumericRows)> Sheets(byte[] bytes)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
        var (sheets, limits) = (new List<(string, string, int)>(), new DataLimits());
        do
        {
            var (text, numericRows, width) = (new StringBuilder(), 0, Math.Min(reader.FieldCount, Row.MostCells));
            _ = reader.RowCount <= MostSheetRows ? 0 : throw DataLimits.TooManyRows();
            while (reader.Read())
            {
                string[] cells = [.. Enumerable.Range(0, width).Select(i => Text(reader.GetValue(i)))];
                limits.Take(1 + cells.Sum(cell => 1.0 + cell.Length));
                text.AppendJoin('\t', cells).Append('\n');
                numericRows += numericRows < 3
                    && cells.Sum(cell => CellNumber.IsComplex(cell) ? 2 : CellNumber.Is(cell) || ClockTime.Is(cell) ? 1 : 0) >= 3 ? 1 : 0;
            }

            sheets.Add((reader.Name ?? "", text.ToString(), numericRows));
        }
        while (reader.NextResult());
        return sheets;
    }

    private static string Text(object? value) => value switch
    {
        DateTime moment => moment.ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture),
        TimeSpan span => string.Create(CultureInfo.InvariantCulture, $"{(long)span.TotalHours}:{span:mm\\:ss\\.fff}"),
        bool isOn => isOn ? "1" : "0",
        _ => DataFormats.Cell(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };
}
