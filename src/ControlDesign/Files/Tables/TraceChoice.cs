using System.Globalization;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The columns of one response: magnitude and phase, or real and imaginary parts.</summary>
internal sealed record Trace(Column Frequency, Column First, Column Second)
{
    public string Label => $"{First.Label} with {Second.Label}";
}

/// <summary>Finds the traces that a table's headings and the user's options leave to choose from.</summary>
internal sealed class TraceChoice(SourceText source, Column[] columns, TableOptions options)
{
    public List<Trace> Candidates()
    {
        var named = Named(options.MagnitudeColumn, ColumnRole.Magnitude, "magnitude_column")
            .Concat(Named(options.PhaseColumn, ColumnRole.Phase, "phase_column"))
            .Concat(Named(options.RealColumn, ColumnRole.Real, "real_column"))
            .Concat(Named(options.ImaginaryColumn, ColumnRole.Imaginary, "imaginary_column")).ToList();
        var number = WholeNumber(options.Trace);
        var values = options.Trace is { } text && number is null ? Array.FindAll(columns, column => Matches(column, text)) : columns;
        List<Column> Of(ColumnRole role) =>
            named.Find(column => column.Role == role) is { } chosen ? [chosen] : [.. Array.FindAll(values, column => column.Role == role)];

        var polar = named.Exists(column => column.Role >= ColumnRole.Real) ? [] : Pairs(Of(ColumnRole.Magnitude), Of(ColumnRole.Phase));
        var cartesian = named.Exists(column => column.Role < ColumnRole.Real) ? [] : Pairs(Of(ColumnRole.Real), Of(ColumnRole.Imaginary));
        if (polar.Count + cartesian.Count == 0)
        {
            return [Unlabelled(named.Count == 0 && options.Trace is null)];
        }

        if (number is null)
        {
            return [.. polar, .. cartesian];
        }

        var traces = polar.Count >= cartesian.Count ? polar : cartesian;
        return number >= 1 && number <= traces.Count
            ? [traces[number.Value - 1]]
            : throw new InputException(Invariant($"the table has no trace {number}"), Invariant($"count from 1 to {traces.Count}"))
                .About("trace");
    }

    private static int? WholeNumber(string? text) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) ? number : null;

    // "CH1" is not found in "CH10".
    private static bool Matches(Column column, string text) =>
        column.Heading.IndexOf(text, StringComparison.OrdinalIgnoreCase) is >= 0 and var at
        && !(text is [.., >= '0' and <= '9'] && column.Heading.AsSpan(at + text.Length) is [>= '0' and <= '9', ..]);

    // Three columns that say nothing are frequency, magnitude and phase, once the user has given the magnitude's unit.
    private Trace Unlabelled(bool nothingWasChosen)
    {
        if (nothingWasChosen && columns.Length == 3 && options.MagnitudeUnit is not null
            && Array.TrueForAll(columns, column => column.Role == ColumnRole.None || column.Role == (ColumnRole)(column.Index + 1)))
        {
            return PairOf(columns[1] with { Role = ColumnRole.Magnitude }, columns[2] with { Role = ColumnRole.Phase });
        }

        var cause = "no two columns are marked as magnitude and phase, or as real and imaginary parts";
        throw options.Trace is { } trace && Array.Exists(columns, column => column.Role > ColumnRole.Frequency)
            ? new InputException($"no trace has {SourceText.Quote(trace)} in its headings", $"the columns are {Listed()}").About("trace")
            : source.Error(columns[0].Offset, $"{cause}, among {Listed()}", columns.Length == 3
                ? "set frequency_unit, magnitude_unit and phase_unit, or else real_column and imaginary_column"
                : "set magnitude_column and phase_column, or real_column and imaginary_column");
    }

    private List<Trace> Pairs(List<Column> firsts, List<Column> seconds)
    {
        if (firsts.Count == 0 || seconds.Count == 0)
        {
            return [];
        }

        // A magnitude with no unit beside one with a unit is the drive level.
        if (firsts.Count > seconds.Count
            && firsts.FindAll(column => column.Scale is not null || column.CellUnit != "") is [_, ..] withUnits)
        {
            firsts = withUnits;
        }

        return firsts.Count == seconds.Count
            ? [.. firsts.Zip(seconds, PairOf)]
            : [.. firsts.SelectMany(_ => seconds, PairOf).Take(Row.MostCells)];
    }

    private Trace PairOf(Column first, Column second)
    {
        var frequencies = options.FrequencyColumn is null
            ? Array.FindAll(columns, column => column.Role == ColumnRole.Frequency)
            : Named(options.FrequencyColumn, ColumnRole.Frequency, "frequency_column");
        var frequency = Array.FindLast(frequencies, column => column.Index < first.Index) ?? frequencies.FirstOrDefault()
            ?? (columns.Length == 3 ? Array.Find(columns, column => column.Index != first.Index && column.Index != second.Index) : null)
            ?? throw source.Error(columns[0].Offset, $"no column is marked as the frequency, among {Listed()}", "set frequency_column");
        return first.Index != second.Index && frequency.Index != first.Index && frequency.Index != second.Index
            ? new(frequency with { Role = ColumnRole.Frequency }, first, second)
            : throw source.Error(first.Offset, "one column is chosen for two quantities", "give each its own");
    }

    private Column[] Named(string? choice, ColumnRole role, string key)
    {
        if (choice is null)
        {
            return [];
        }

        var found = WholeNumber(choice) is { } number ? Array.FindAll(columns, column => column.Index + 1 == number)
            : Array.FindAll(columns, column => column.Heading == choice) is [var exact] ? [exact]
            : Array.FindAll(columns, column => Matches(column, choice));
        return found is [var only]
            ? [only with { Role = role }]
            : throw new InputException(
                $"{key} {SourceText.Quote(choice)} matches {(found.Length == 0 ? "no column" : "several columns")} of the table",
                $"give a number from 1, or a heading among {Listed()}").About(key);
    }

    private string Listed() => string.Join(", ", columns.Take(12).Select(column => column.Label)) + (columns.Length > 12 ? ", …" : "");
}
