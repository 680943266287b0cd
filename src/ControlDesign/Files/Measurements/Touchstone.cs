using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Reads a network analyser's Touchstone file, of version 1 or 2, with any number of ports.</summary>
internal sealed class Touchstone(SourceText source)
{
    private const int MostPorts = 99;
    private static readonly string[] FrequencyUnits = ["HZ", "KHZ", "MHZ", "GHZ"];
    private static readonly string[] Parameters = ["S", "Y", "Z", "H", "G"], Forms = ["MA", "DB", "RI"];

    private readonly Dictionary<string, string> keywords = [];
    private readonly List<double> numbers = [];
    private string unit = "GHZ", parameter = "S", form = "MA";
    private double resistance = 50;
    private int ports;

    private bool IsVersion2 => keywords.ContainsKey("VERSION");

    /// <summary>Null if the text is none.</summary>
    public static DataFile? Read(SourceText source, TableOptions options)
    {
        var file = new Touchstone(source);
        if (!file.ReadOptionLine())
        {
            return null;
        }

        var hertz = Math.Pow(1000, Array.IndexOf(FrequencyUnits, file.unit));
        options = options with
        {
            FrequencyUnit = options.FrequencyUnit ?? Frequency.FromHertz(hertz),
            MagnitudeUnit = options.MagnitudeUnit ?? (file.form == "DB" ? MagnitudeUnit.Decibels : MagnitudeUnit.Linear),
            PhaseUnit = options.PhaseUnit ?? PhaseUnit.Degrees,
        };

        // Columns that the user names are those of the text as it stands.
        return options.NamesValues
            ? DataFormats.Table(source, options with { FrequencyColumn = options.FrequencyColumn ?? "1" })
            : file.Trace(options);
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : double.NaN;

    // Each line that has more than a comment, in capitals.
    private IEnumerable<(int Offset, string Text)> Lines()
    {
        for (var at = 0; at < source.Text.Length; at = Row.LineEnd(source.Text, at) + 1)
        {
            var line = source.Text.AsSpan(at..Row.LineEnd(source.Text, at));
            if (line[..(line.IndexOf('!') is >= 0 and var end ? end : line.Length)].Trim() is [_, ..] content)
            {
                yield return (at, content.ToString().ToUpperInvariant());
            }
        }
    }

    private bool ReadOptionLine()
    {
        var (offset, line) =
            Lines().Take(2).SkipWhile(line => line.Text.StartsWith("[VERSION]", StringComparison.Ordinal)).FirstOrDefault();
        if (line is not ['#', ..] || line.Length > 100)
        {
            return false;
        }

        var isNamed = Path.GetExtension(source.Path ?? "").ToUpperInvariant() is ".TS" or ['.', _, >= '0' and <= '9', .., 'P'];
        var words = line[1..].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        for (var i = 0; i < words.Length; i++)
        {
            if (words[i] == "R" && i + 1 < words.Length && Number(words[i + 1]) > 0)
            {
                resistance = Number(words[++i]);
            }
            else if (FrequencyUnits.Concat(Parameters).Concat(Forms).Contains(words[i]))
            {
                (FrequencyUnits.Contains(words[i]) ? ref unit : ref Forms.Contains(words[i]) ? ref form : ref parameter) = words[i];
            }
            else
            {
                return isNamed && words.Intersect(Parameters).Any()
                    ? throw source.Error(offset, $"{SourceText.Quote(words[i])} has no place in a Touchstone option line",
                        "write it as # Hz S DB R 50")
                    : false;
            }
        }

        return isNamed || (words.Intersect(Parameters).Any() && words.Intersect(Forms).Any());
    }

    // A point begins on a line with an odd count of numbers, and the lines that go on with it have pairs.
    private int ReadPoints()
    {
        var (width, start, last, section) = (0, 0, 0, "NETWORK DATA");
        void EndPoint()
        {
            width = width == 0 ? numbers.Count : width;
            _ = numbers.Count - start == width ? 0 : throw source.Error(
                last, Invariant($"this point has {numbers.Count - start} numbers, but the first has {width}"), "correct or remove it");
            start = width == 0 || numbers.Count / width <= MeasuredResponse.MostRows
                ? numbers.Count
                : throw source.Place(DataLimits.TooManyRows(), last);
        }

        foreach (var (offset, line) in Lines().Where(line => line.Text[0] != '#'))
        {
            if (line[0] == '[')
            {
                var parts = line[1..].Split(']', 2, StringSplitOptions.TrimEntries);
                keywords[section = parts[0]] = parts[^1];
                continue;
            }

            var words = section == "NETWORK DATA"
                ? line.Split([' ', '\t', ','], 2 * MostPorts * MostPorts + 2, StringSplitOptions.RemoveEmptyEntries)
                : [];
            if (words.Length % 2 == 1)
            {
                EndPoint();

                // Noise figures follow a two-port's data, from a lower frequency again.
                if (width == 9 && words.Length == 5 && Number(words[0]) <= numbers[^width])
                {
                    return width;
                }

                last = offset;
            }

            foreach (var word in words)
            {
                numbers.Add(Number(word) is var value and not double.NaN ? value
                    : throw source.Error(offset, $"{SourceText.Quote(word)} is not a number", "correct or remove the point"));
            }
        }

        EndPoint();
        return width;
    }

    private DataFile Trace(TableOptions options)
    {
        var width = ReadPoints();
        var entries = Entries(width / 2);
        if (width % 2 == 0 || entries.Count != width / 2 || width < 3 || keywords.ContainsKey("MIXED-MODE ORDER"))
        {
            throw source.Error(0, keywords.ContainsKey("MIXED-MODE ORDER")
                ? "mixed-mode Touchstone data are not read"
                : Invariant($"a point of {width} numbers is no frequency with a pair for each two ports"));
        }

        string Name(int row, int column) => Invariant($"{parameter}{row}{(ports > 9 ? "_" : "")}{column}");
        var mirrored = entries.Count < ports * ports
            ? entries.FindIndex(entry => Name(entry.Column, entry.Row) == options.Trace?.ToUpperInvariant())
            : -1;
        var chosen = mirrored >= 0
            ? mirrored
            : DataFormats.Choose(entries.ConvertAll(entry => Name(entry.Row, entry.Column)), options.Trace, "trace");
        double[] Every(int place, Func<double, double> convert) =>
            [.. Enumerable.Range(0, numbers.Count / width).Select(i => convert(numbers[i * width + place]))];

        // Version 1 gives impedances and admittances in units of its reference resistance.
        var scale = IsVersion2 ? 1 : (parameter, entries[chosen]) switch
        {
            ("Z", _) or ("H", (1, 1)) or ("G", (2, 2)) => resistance,
            ("Y", _) or ("H", (2, 2)) or ("G", (1, 1)) => 1 / resistance,
            _ => 1,
        };
        return DataFormats.Table(
            [
                ("Frequency", Every(0, value => value)),
                (form == "RI" ? "Real" : "Magnitude",
                    Every(1 + 2 * chosen, value => form == "DB" ? value + 20 * Math.Log10(scale) : value * scale)),
                (form == "RI" ? "Imaginary" : "Phase", Every(2 + 2 * chosen, value => form == "RI" ? value * scale : value)),
            ],
            options with { Trace = null, FrequencyColumn = null });
    }

    // The matrix's entries in the order of the file: by rows, except that a two-port goes by columns unless it says otherwise.
    private List<(int Row, int Column)> Entries(int pairs)
    {
        ports = Math.Clamp(ColumnNames.WholeNumber(keywords.GetValueOrDefault("NUMBER OF PORTS")) ?? (int)Math.Sqrt(pairs), 0, MostPorts);
        var shape = keywords.GetValueOrDefault("MATRIX FORMAT", "FULL");
        var isByColumns = ports == 2 && shape == "FULL" && keywords.GetValueOrDefault("TWO-PORT DATA ORDER") != "12_21";
        return
        [
            .. from i in Enumerable.Range(1, ports)
               from j in Enumerable.Range(1, ports)
               where shape switch { "LOWER" => j <= i, "UPPER" => j >= i, _ => true }
               select isByColumns ? (j, i) : (i, j),
        ];
    }
}
