using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The columns of one response: magnitude and phase, or real and imaginary parts.</summary>
internal sealed record Trace(Column Frequency, Column First, Column Second)
{
    /// <summary>The input's amplitude, where <see cref="First"/> is the output's.</summary>
    public Column? Input { get; init; }

    public Column[] Columns => Input is null ? [Frequency, First, Second] : [Frequency, First, Second, Input];

    public string Label => First.Index == Second.Index ? First.Label : $"{First.Label} with {Second.Label}";
}

/// <summary>Finds the traces that a table's headings and the user's options leave to choose from.</summary>
internal sealed class TraceChoice(SourceText source, Column[] columns, TableOptions options)
{
    private readonly ColumnNames names = new(columns);
    private (Column First, Column Second)? mismatch;

    public List<Trace> Candidates()
    {
        var named = Named(options.MagnitudeColumn, ColumnRole.Magnitude, "magnitude_column")
            .Concat(Named(options.PhaseColumn, ColumnRole.Phase, "phase_column"))
            .Concat(Named(options.RealColumn, ColumnRole.Real, "real_column"))
            .Concat(Named(options.ImaginaryColumn, ColumnRole.Imaginary, "imaginary_column")).ToList();
        var number = ColumnNames.WholeNumber(options.Trace);
        var values = options.Trace is { } text && number is null
            ? Array.FindAll(columns, column => ColumnNames.Matches(column, text))
            : columns;
        List<Column> Of(ColumnRole role) =>
            named.Find(column => column.Role == role) is { } chosen
                ? [chosen]
                : Direct(Array.FindAll(values, column => column.Role == role));

        if (Amplitudes(named) is var (input, output) && Of(ColumnRole.Phase) is [_, ..] phases)
        {
            return phases.ConvertAll(phase => PairOf(output, phase) with { Input = input });
        }

        var polar = named.Exists(column => column.Role >= ColumnRole.Real) ? [] : Pairs(Of(ColumnRole.Magnitude), Of(ColumnRole.Phase));
        var cartesian = named.Exists(column => column.Role < ColumnRole.Real) ? [] : Pairs(Of(ColumnRole.Real), Of(ColumnRole.Imaginary));
        cartesian.AddRange(named.Count > 0 ? [] : Of(ColumnRole.Complex).Select(
            column => PairOf(column with { Role = ColumnRole.Real }, column with { Role = ColumnRole.Imaginary })));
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

    // A margin or a loss counts only where there is nothing else.
    private static List<Column> Direct(Column[] alike) =>
        [.. alike.Where(column => !column.IsIndirect || alike.All(other => other.IsIndirect))];

    private static bool Clash(Column first, Column second) =>
        (Headings.Channels(first.Heading), Headings.Channels(second.Heading)) is ([_, ..] ours, [_, ..] theirs)
            && !ours.Intersect(theirs).Any();

    // What is left of a heading without its quantity and unit, such as "Probe A".
    private static string Tag(Column column) => string.Join(' ', Headings.Words(column.Heading)
        .Where(word =>
            Column.RoleOf(word) == ColumnRole.None && Column.ScaleIn(word, column.Role) is null or 1 && word is not ("v" or "linear")))
        + string.Concat(column.Heading.Where(char.IsAsciiDigit));

    // The amplitudes whose ratio is the gain: those that are named, or else the only two that there are where no column is a gain.
    private (Column Input, Column Output)? Amplitudes(List<Column> named)
    {
        var levels = Array.FindAll(columns, column => column.Role == ColumnRole.None
            || (column is { Role: ColumnRole.Magnitude, Scale: null, CellUnit: "" } && options.MagnitudeUnit is null));
        Column[] Side(string? choice, string key, Func<string, bool> isSide) =>
            choice is null ? Array.FindAll(levels, column => isSide(column.Heading)) : Named(choice, ColumnRole.Magnitude, key);

        var isAsked = (options.InputColumn ?? options.OutputColumn) is not null;
        if ((Side(options.InputColumn, "input_column", Headings.IsInput), Side(options.OutputColumn, "output_column", Headings.IsOutput))
            is not ([var input], [var output]) || input.Index == output.Index)
        {
            return isAsked
                ? throw new InputException("a ratio of amplitudes needs two columns", "set both input_column and output_column")
                : null;
        }

        var isOnlyWay = options.Trace is null && named.TrueForAll(column => column.Role == ColumnRole.Phase)
            && columns.All(column =>
                column.Role is not (ColumnRole.Magnitude or >= ColumnRole.Real) || column == input || column == output);
        return isAsked || isOnlyWay ? (Amplitude(input), Amplitude(output)) : null;

        static Column Amplitude(Column column) => column with { Role = ColumnRole.Magnitude, IsAmplitude = true };
    }

    // Three columns that say nothing are frequency, magnitude and phase, once the user has given the magnitude's unit.
    private Trace Unlabelled(bool nothingWasChosen)
    {
        if (nothingWasChosen && columns.Length == 3 && options.MagnitudeUnit is not null
            && Array.TrueForAll(columns, column => column.Role == ColumnRole.None || column.Role == (ColumnRole)(column.Index + 1)))
        {
            return PairOf(columns[1] with { Role = ColumnRole.Magnitude }, columns[2] with { Role = ColumnRole.Phase });
        }

        if (mismatch is var (first, second))
        {
            throw source.Error(
                second.Offset,
                $"{first.Label} and {second.Label} are of different channels",
                "if they are one response all the same, name both, as with magnitude_column and phase_column");
        }

        var cause = "no two columns are marked as magnitude and phase, or as real and imaginary parts";
        throw options.Trace is { } trace && Array.Exists(columns, column => column.Role > ColumnRole.Frequency)
            ? new InputException($"no trace has {SourceText.Quote(trace)} in its headings", $"the columns are {names.Listed}")
                .About("trace")
            : source.Error(columns[0].Offset, $"{cause}, among {names.Listed}", columns.Length == 3
                ? "set frequency_unit, magnitude_unit and phase_unit, or else real_column and imaginary_column; "
                    + "for a recorded test, set time_column, input_column and output_column"
                : "set magnitude_column and phase_column, or real_column and imaginary_column, "
                    + "or for amplitudes input_column and output_column");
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

        var all = firsts.SelectMany(_ => seconds, (first, second) => (First: first, Second: second)).Take(Row.MostCells).ToList();
        var (firstTags, secondTags) = (firsts.ConvertAll(Tag), seconds.ConvertAll(Tag));
        var alike = all.Where((_, i) => firstTags[i / seconds.Count] == secondTags[i % seconds.Count]).ToList();
        var pairs = alike.Count > 0 && alike.Count == Math.Min(firsts.Count, seconds.Count) ? alike
            : firsts.Count == seconds.Count && !firsts.Zip(seconds, Clash).Contains(true) ? [.. firsts.Zip(seconds)]
            : all;
        var areNamed = (options.MagnitudeColumn ?? options.RealColumn) is not null
            && (options.PhaseColumn ?? options.ImaginaryColumn) is not null;
        mismatch ??= pairs[0];
        return [.. pairs.Where(pair => areNamed || !Clash(pair.First, pair.Second)).Select(pair => PairOf(pair.First, pair.Second))];
    }

    private Trace PairOf(Column first, Column second)
    {
        var frequencies = options.FrequencyColumn is null
            ? Array.FindAll(columns, column => column.Role == ColumnRole.Frequency)
            : Named(options.FrequencyColumn, ColumnRole.Frequency, "frequency_column");
        var frequency = Array.FindLast(frequencies, column => column.Index < first.Index) ?? frequencies.FirstOrDefault()
            ?? (columns.Length == (first.IsComplex ? 2 : 3)
                ? Array.Find(columns, column => column.Index != first.Index && column.Index != second.Index) : null)
            ?? throw source.Error(columns[0].Offset, $"no column is marked as the frequency, among {names.Listed}", "set frequency_column");
        return (first.Index != second.Index || first.IsComplex) && frequency.Index != first.Index && frequency.Index != second.Index
            ? new(frequency with { Role = ColumnRole.Frequency }, first, second)
            : throw source.Error(first.Offset, "one column is chosen for two quantities", "give each its own");
    }

    private Column[] Named(string? choice, ColumnRole role, string key) =>
        choice is null ? [] : [names.Find(choice, key) with { Role = role }];
}
