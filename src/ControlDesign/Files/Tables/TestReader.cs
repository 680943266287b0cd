using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Reads a table of time, input and output.</summary>
internal sealed class TestReader
{
    private readonly TableBody body;
    private readonly TableOptions options;
    private readonly List<int> lines = [];
    private readonly List<string> warnings = [];

    private TestReader(TableBody body, TableOptions options) => (this.body, this.options) = (body, options);

    /// <summary>The test that a table holds; null if it has no times, or is a frequency response with time stamps.</summary>
    public static RecordedTest? Read(SourceText source, TableOptions options)
    {
        if (options.TimeColumn is null
            && (options.NamesValues || options.FrequencyUnit is not null || options.FrequencyColumn is not null || HasResponse(source)))
        {
            return null;
        }

        var row = new Row(source.Text) { HasClocks = true };
        var layout = TableLayout.Find(source, row);
        Column[] times = options.TimeColumn is { } choice ? [new ColumnNames(layout.Columns).Find(choice, "time_column")]
            : Array.FindAll(layout.Columns, column => Headings.IsTime(column.Heading)
                || (column.Heading == "" && ClockTime.Is(row.Cut(layout.Start, layout.Separator)[column.Index])
                    && options.MagnitudeUnit is null));
        return times.Length == 0 ? null : new TestReader(new(source, row, layout, options.DecimalMark), options).Read(times);
    }

    private static bool HasResponse(SourceText source)
    {
        Column[] columns;
        try
        {
            columns = TableLayout.Find(source, new(source.Text)).Columns;
        }
        catch (InputException)
        {
            // With clock times, a test has too few plain numbers for a response.
            return false;
        }

        bool Has(params ColumnRole[] roles) => Array.Exists(columns, column => roles.Contains(column.Role));

        return Has(ColumnRole.Frequency) && Has(ColumnRole.Phase, ColumnRole.Imaginary, ColumnRole.Complex)
            && (Has(ColumnRole.Magnitude, ColumnRole.Real, ColumnRole.Complex)
                || columns.Any(column => Headings.Has(column.Heading, "freq", "frequency", "f")));
    }

    private RecordedTest Read(Column[] times)
    {
        // A column of dates alone is no time, and elapsed time is finer than a clock.
        var row = body.Cut(body.Lines[0]);
        var time = times.OrderBy(column =>
            (row.NumbersIn(column.Index) == 0, !CellNumber.Is(row[column.Index]) || Headings.TimeScale(column.Heading) is null))
            .First();
        int? note = null;
        foreach (var line in body.Lines)
        {
            body.Cut(line);
            body.RefuseErrors([time]);
            if (row.NumbersIn(time.Index) > 0 || row.Numbers() >= 2)
            {
                body.RequireWhole(line, note);
                lines.Add(line);
            }
            else
            {
                note ??= line;
            }
        }

        var seconds = Seconds(time);
        var (input, output) = new TestColumns(body.Source, [.. body.Columns.Except(times)], column => Values(column, isChosen: false))
            .Choose(new(body.Columns), options, warnings);
        if (input == output || input == time || output == time)
        {
            throw body.Source.Error(input.Offset, "one column is chosen for two quantities", "give each its own");
        }

        var (inputs, outputs) = (Values(input, isChosen: true), Values(output, isChosen: true));
        var gaps = inputs.Zip(outputs).Count(pair => double.IsNaN(pair.First) || double.IsNaN(pair.Second));
        warnings.AddRange(gaps > 0 ? [Invariant($"{gaps} of the test's rows lack a reading; the input holds its value over them.")] : []);
        if (seconds[0] > seconds[^1])
        {
            Array.ForEach([seconds, inputs, outputs], Array.Reverse);
            lines.Reverse();
        }

        for (var i = 0; i < lines.Count; i++)
        {
            inputs[i] = !double.IsNaN(inputs[i]) ? inputs[i] : i > 0 ? inputs[i - 1] : Array.Find(inputs, double.IsFinite);
            if (i > 0 && seconds[i] < seconds[i - 1])
            {
                throw body.Source.Error(lines[i], "the time goes back here", "sort the rows, or keep one test in the file");
            }
        }

        return new(seconds, inputs, outputs) { Warnings = warnings };
    }

    private double[] Seconds(Column column)
    {
        var unit = options.TimeUnitSeconds ?? Headings.TimeScale(column.Heading);
        if (lines.Count == 0 || !ClockTime.Is(body.Cut(lines[0])[column.Index]))
        {
            warnings.AddRange(unit is null && column.CellUnit == ""
                ? [$"{column.Label} is taken to be in seconds; if it is not, set time_unit."]
                : []);
            double[] numbers = [.. lines.Select(line =>
                CellNumber.TryRead(body.Cut(line)[column.Index], body.Mark, out var value, out var own) && Math.Abs(value) < 1e24
                    && (own.IsEmpty ? unit ?? 1 : Headings.TimeScale(own.ToString())) is { } scale
                    ? value * scale
                    : throw body.Error(column, "is not a time", "correct or remove the row"))];
            return numbers is [] ? throw body.Source.Error(column.Offset, $"{column.Label} holds no times", "set time_column") : numbers;
        }

        var clocks = lines.ConvertAll(line =>
            ClockTime.Of(body.Cut(line)[column.Index]) ?? throw body.Error(column, "is not a clock time", "correct or remove the row"));
        unit ??= Headings.Has(column.Heading, "ss") ? 1 : Headings.Has(column.Heading, "hh") ? 60 : null;
        if (clocks.Exists(clock => clock.IsShort) && clocks.TrueForAll(clock => clock.IsShort))
        {
            clocks = unit is 1 or 60
                ? clocks.ConvertAll(clock => clock with { Seconds = clock.Seconds * unit.Value })
                : throw body.Source.Error(
                    column.Offset, $"{column.Label} could be hours and minutes, or minutes and seconds",
                    "set time_unit to \"min\" or \"s\", for its last part");
        }

        return ClockTime.Elapsed(clocks) is { } elapsed && elapsed.Min() is var earliest
            ? Array.ConvertAll(elapsed, seconds => seconds - earliest)
            : throw body.Source.Error(column.Offset, $"not all the dates under {column.Label} can be read", "write them as 2024-12-31");
    }

    // NaN where there is no reading. Anything else that is no number is an error in a chosen column.
    private double[] Values(Column column, bool isChosen) =>
    [
        .. lines.Select(line =>
        {
            var cell = body.Cut(line)[column.Index];
            var mark = isChosen ? body.Mark : CellNumber.MarkOf(cell) ?? body.Mark;
            var isNumber = CellNumber.TryRead(cell, mark, out var value, out var unit) && unit.SequenceEqual(column.CellUnit);
            if (isNumber && Math.Abs(value) < 1e30)
            {
                return value;
            }

            body.RefuseErrors(isChosen ? [column] : []);
            return !isChosen || cell is "" or "NaN" or "nan" or "NA" or "n/a" or "N/A" || (isNumber && CellNumber.IsNoReading(value))
                ? double.NaN
                : throw body.Error(column, "is not a number like the first", "use one decimal mark and one unit, or leave the cell empty");
        }),
    ];
}
