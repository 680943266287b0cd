using System.Numerics;
using ControlDesign.Files;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>Reads frequency responses as instruments, simulators and spreadsheets save them. It never guesses a unit or a trace.</summary>
public static class ResponseTable
{
    // Two traces are one where |log a - log b| <= this at every row, which allows for rounding to 0.01 dB and 0.1 degrees.
    private const double SameTraceTolerance = 2e-3;

    /// <summary>Reads a frequency response from any file that <see cref="DataFile"/> reads.</summary>
    /// <exception cref="InputException">
    /// The table is damaged or ambiguous. The message has the line, and the option that settles it.
    /// </exception>
    public static MeasuredResponse Load(string path, TableOptions? options = null) =>
        DataFile.Load(path, options).Response ?? throw NoResponse().At(path, null, null);

    /// <summary>Reads a table from its text.</summary>
    /// <inheritdoc cref="Load"/>
    public static MeasuredResponse Parse(string text, TableOptions? options = null) =>
        DataFile.Parse(text, options).Response ?? throw NoResponse();

    internal static MeasuredResponse Read(SourceText source, TableOptions options)
    {
        var row = new Row(source.Text);
        var layout = TableLayout.Find(source, row);
        var reader = new TraceReader(new(source, row, layout, options.DecimalMark), options);
        var traces = new TraceChoice(source, layout.Columns, options).Candidates();
        var samples = reader.Read(traces[0]);
        if (traces.Skip(1).FirstOrDefault(other => !Agree(samples, reader.Read(other))) is { } rival)
        {
            throw source.Error(
                rival.First.Offset,
                $"the table has several traces, such as {traces[0].Label} and {rival.Label}",
                "set trace to the number of one or to text in its headings, or set magnitude_column and phase_column");
        }

        var rows = RisingRows(source, samples, options.Sweep);
        return rows.Count >= 2
            ? Response(samples, rows, options, [.. samples.Warnings, .. ReferenceNotes(source, layout, traces[0], options)])
            : throw source.Error(
                layout.Start, "a table needs at least two frequencies " + (options.Range is null ? "above zero" : "within range"));
    }

    private static InputException NoResponse() =>
        new("the file holds a model or a recorded test, not a frequency response", "use DataFile");

    // An analyser's reference channel has a magnitude and no phase.
    private static string[] ReferenceNotes(SourceText source, TableLayout layout, Trace trace, TableOptions options)
    {
        var channels =
            layout.Columns.Where(column => column.Role == ColumnRole.Phase).SelectMany(column => Headings.Channels(column.Heading));
        var reference = Array.Find(layout.Columns, column => column.Role == ColumnRole.Magnitude && column.Index != trace.First.Index
            && (Headings.IsInput(column.Heading) || (Headings.Channels(column.Heading) is [var own] && !channels.Contains(own))));
        return reference is null || trace.Input is not null || options.NamesValues
            || source.Text.AsSpan(0, layout.Start).IndexOf("Relative: yes") >= 0
            ? []
            : [$"{trace.First.Label} is taken as the gain as it stands; "
                + $"to divide it by {reference.Label}, set input_column and output_column."];
    }

    private static bool Agree(Samples a, Samples b) =>
        a.Frequencies.Count == b.Frequencies.Count && Enumerable.Range(0, a.Frequencies.Count).All(i =>
            Math.Abs(Math.Log(a.Frequencies[i] / b.Frequencies[i])) <= SameTraceTolerance
            && double.Hypot(
                a.Logarithms[i].Real - b.Logarithms[i].Real,
                Math.IEEERemainder(a.Logarithms[i].Imaginary - b.Logarithms[i].Imaginary, Math.Tau)) <= SameTraceTolerance);

    // A sweep is a run of rising or of falling frequencies. A row that repeats the one before counts once.
    private static List<int> RisingRows(SourceText source, Samples samples, int? wanted)
    {
        var (rows, sweep, direction, length) = (new List<int>(), 1, 0, 0);
        for (var i = 0; i < samples.Frequencies.Count; i++)
        {
            var step = length == 0 ? 1 : Math.Log(samples.Frequencies[i]).CompareTo(Math.Log(samples.Frequencies[i - 1]));
            if (step == 0 && samples.Logarithms[i] == samples.Logarithms[i - 1])
            {
                continue;
            }

            if (step == 0 || (length >= 2 && step != direction))
            {
                (sweep, length) = wanted is not null ? (sweep + 1, 0) : throw source.Error(
                    samples.Offsets[i],
                    step == 0 ? "this frequency comes twice, with different values" : "the frequency turns back here",
                    "sort the rows, or if the table has several sweeps, set sweep to the number of one");
            }

            (direction, length) = (step, length + 1);
            if (sweep == (wanted ?? 1))
            {
                rows.Add(i);
            }
        }

        if (wanted < 1 || wanted > sweep)
        {
            throw new InputException(Invariant($"the table has no sweep {wanted}"), Invariant($"count from 1 to {sweep}")).About("sweep");
        }

        if (rows.Count > 0 && samples.Frequencies[rows[0]] > samples.Frequencies[rows[^1]])
        {
            rows.Reverse();
        }

        return rows;
    }

    private static MeasuredResponse Response(Samples samples, List<int> rows, TableOptions options, string[] warnings)
    {
        var (frequencies, values, phases) = (new double[rows.Count], new Complex[rows.Count], new double[rows.Count]);
        var (least, most) = (double.PositiveInfinity, double.NegativeInfinity);
        for (var i = 0; i < rows.Count; i++)
        {
            var logarithm = samples.Logarithms[rows[i]] + new Complex(0, options.PhaseOffsetDegrees * Math.PI / 180);
            (frequencies[i], values[i], phases[i]) = (samples.Frequencies[rows[i]], Complex.Exp(logarithm), logarithm.Imaginary);
            (least, most) = (Math.Min(least, phases[i]), Math.Max(most, phases[i]));
        }

        // A phase that spans more than a turn was unwrapped by the instrument, which knew of steps over half a turn, as a delay's are.
        return new(frequencies, values, most - least > 1.003 * Math.Tau ? WithoutSeams(phases) : null) { Warnings = warnings };
    }

    // Where sweeps were joined, even an unwrapped phase may jump by a whole turn after a small step.
    private static double[] WithoutSeams(double[] phases)
    {
        var (shift, lastStep) = (0.0, 0.0);
        for (var i = 1; i < phases.Length; i++)
        {
            var step = phases[i] + shift - phases[i - 1];
            var small = Math.IEEERemainder(step, Math.Tau);
            lastStep = Math.Abs(lastStep) < Math.PI / 2 && Math.Abs(small) < Math.PI / 2 ? small : step;
            shift += lastStep - step;
            phases[i] = phases[i - 1] + lastStep;
        }

        return phases;
    }
}
