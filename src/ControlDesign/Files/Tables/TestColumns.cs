namespace ControlDesign.Files;

/// <summary>
/// Finds a recorded test's input and output: by the user's word, by their headings, or as the column that moves in steps.
/// </summary>
/// <param name="source">The table's text.</param>
/// <param name="others">Its columns, apart from those of time.</param>
/// <param name="read">A column's numbers, with NaN for anything else.</param>
internal sealed class TestColumns(SourceText source, Column[] others, Func<Column, double[]> read)
{
    private readonly Dictionary<Column, double[]> values = [];

    public (Column Input, Column Output) Choose(ColumnNames names, TableOptions options, List<string> warnings)
    {
        var input = options.InputColumn is { } first ? names.Find(first, "input_column") : null;
        var output = options.OutputColumn is { } second ? names.Find(second, "output_column") : null;
        if (input is null || output is null)
        {
            var free = Array.FindAll(others, column => column != input && column != output && IsSignal(column));

            // Beside a process value, "output" is the controller's.
            var hasProcessValue = Array.Exists(others, column => Headings.Has(column.Heading, "pv"));
            input ??= Only(free, column =>
                Headings.IsInput(column.Heading) || Headings.Has(column.Heading, "u", "mv", "op", "co") && !IsMillivolts(column)
                || (hasProcessValue && Headings.IsOutput(column.Heading)));
            output ??= Only(free, column => column != input
                && (Headings.Has(column.Heading, "pv", "y")
                    || (!hasProcessValue && Headings.IsOutput(column.Heading) && !Headings.Has(column.Heading, "controller"))));
            var isStated = input is not null && output is not null;

            // A set point drives the plant only through a controller, so it is the input only if nothing else is.
            free = Array.FindAll(free, column => column != input && column != output && (free.Length <= 2 || !IsSetPoint(column)));
            var moving = Array.FindAll(free, column => Moves(column) > 0);
            input ??= Only(moving, column =>
                4 * Moves(column) <= moving.Append(output ?? column).Max(Moves) && (Levels(column) <= 5 || moving.Length <= 2))
                ?? (output is not null ? Only(free) : moving.Length == 1 && free.Length == 2 ? free.Except(moving).Single() : null);
            output ??= input is null ? null : Only(moving, column => column != input) ?? Only(free, column => column != input)
                ?? Only(moving, column => column != input && Digits(input) != "" && Digits(column) == Digits(input));
            warnings.AddRange(isStated || input is null || output is null
                ? []
                : [$"The input is taken to be {input.Label} and the output {output.Label}; "
                    + "if they are not, set input_column and output_column."]);
        }

        return input is null || output is null
            ? throw source.Error(
                others.FirstOrDefault()?.Offset ?? 0,
                $"no one column is plainly the test's {(input is null ? "input" : "output")}, among {names.Listed}",
                "set input_column and output_column")
            : (input, output);
    }

    private static Column? Only(Column[] columns, Predicate<Column>? fits = null) =>
        Array.FindAll(columns, fits ?? (_ => true)) is [var only] ? only : null;

    private static bool IsMillivolts(Column column) => column.Heading.Contains("mV", StringComparison.Ordinal);

    private static bool IsSetPoint(Column column) => Headings.Has(column.Heading, "sp", "setpoint", "set", "sollwert");

    private static string Digits(Column column) => string.Concat(column.Heading.Where(char.IsAsciiDigit));

    private double[] Numbers(Column column) =>
        values.TryGetValue(column, out var known) ? known : values[column] = Array.FindAll(read(column), double.IsFinite);

    // Neither text nor a count of the rows.
    private bool IsSignal(Column column) =>
        Numbers(column) is [_, ..] numbers
            && (numbers.Length < 3 || numbers.Zip(numbers.Skip(1)).Any(pair => pair.Second - pair.First != 1));

    private int Moves(Column column) => Numbers(column).Zip(Numbers(column).Skip(1)).Count(pair => pair.First != pair.Second);

    private int Levels(Column column) => Numbers(column).Distinct().Take(10).Count();
}
