using System.Globalization;

namespace ControlDesign.Files;

/// <summary>
/// Reads what ngspice's <c>print</c> writes: pages that each repeat their headings, with further variables on further pages.
/// </summary>
internal static class SpicePrint
{
    private const int MostPreambleLength = 200_000;

    /// <summary>Null if the text is none.</summary>
    public static DataFile? Read(SourceText source, TableOptions options)
    {
        var text = source.Text;
        var head = text.AsSpan(0, Math.Min(text.Length, MostPreambleLength));
        if (head.IndexOf("Index   frequency ") < 0 && head.IndexOf("Index   time ") < 0)
        {
            return null;
        }

        var axis = options.TimeColumn is null && text.Contains("Index   frequency ", StringComparison.Ordinal) ? "frequency" : "time";
        var (columns, names) = (new OrderedDictionary<string, List<double>>(), (string[]?)null);
        for (var at = 0; at < text.Length; at = Row.LineEnd(text, at) + 1)
        {
            var words = text[at..Row.LineEnd(text, at)].Replace(",", ", ")
                .Split((char[]?)null, Row.MostCells, StringSplitOptions.RemoveEmptyEntries);
            if (words is ["Index", var first, ..])
            {
                names = first == axis ? Heading(text, at) : null;
            }
            else if (names is not null && words.Length > 2 && ColumnNames.WholeNumber(words[0]) is { } index && char.IsAsciiDigit(text[at]))
            {
                foreach (var (heading, value) in Cells(source, at, names, words))
                {
                    var column = columns.TryGetValue(heading, out var known) ? known : columns[heading] = [];
                    column.AddRange(index == column.Count ? [value]
                        : index >= 0 && index < column.Count && column[index].Equals(value) ? []
                        : throw source.Error(at, "this row is out of step with those before", "keep one whole analysis in the file"));
                    _ = column.Count <= MeasuredResponse.MostRows ? 0 : throw source.Place(DataLimits.TooManyRows(), at);
                }
            }
        }

        return columns.Count > 0 && columns.Values.All(column => column.Count == columns.GetAt(0).Value.Count)
            ? DataFormats.Table([.. columns.Select(column => (column.Key, column.Value.ToArray()))], options)
            : throw source.Error(text.Length, "the printed table ends before each variable has all its rows");
    }

    private static string[] Heading(string text, int at) =>
        text[at..Row.LineEnd(text, at)].Split((char[]?)null, Row.MostCells, StringSplitOptions.RemoveEmptyEntries);

    private static List<(string Heading, double Value)> Cells(SourceText source, int at, string[] names, string[] words)
    {
        var (cells, next) = (new List<(string, double)>(), 0);
        double Next() => next < words.Length
            && double.TryParse(words[next++].TrimEnd(','), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw source.Error(at, "this row does not have a number under each heading", "correct it, or print the table again");

        foreach (var name in names)
        {
            var (isPair, value) = (next < words.Length && words[next].EndsWith(','), Next());
            var imaginary = isPair ? Next() : 0;
            cells.AddRange(isPair && name != "frequency"
                ? [(name + " real", value), (name + " imaginary", imaginary)]
                : [(Described(name), value)]);
        }

        return cells;
    }

    // A phase is in radians or degrees by a setting that is not printed, so it gets no unit.
    private static string Described(string name) => name + name.Split('(')[0] switch
    {
        "frequency" => " (Hz)",
        "time" => " (s)",
        "vdb" or "db" => " (dB)",
        "vm" or "mag" or "abs" => " magnitude (linear)",
        "vp" or "ph" or "cph" => " phase",
        "vr" => " real",
        "vi" => " imaginary",
        _ => "",
    };
}
