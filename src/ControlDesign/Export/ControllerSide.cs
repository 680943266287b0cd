using ControlDesign.Systems;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>
/// What is exported, as formulas of signals. A single loop is two layers of them: error = F·reference - measurement, and output = C·error.
/// </summary>
/// <param name="Diagram">The diagram that it is a side of.</param>
/// <param name="Arguments">What it reads and does not define: outside inputs as they are declared, then the rest in order of use.</param>
/// <param name="Outputs">The signals that leave it, which have limits.</param>
/// <param name="Signals">Its signals as they are written.</param>
internal sealed record ControllerSide(Diagram Diagram, string[] Arguments, string[] Outputs, SignalFormula[] Signals)
{
    /// <summary>For a single loop, the arguments that are not measurements.</summary>
    public string[] References => Arguments[..^Errors.Length];

    public string[] Measurements => Arguments[^Errors.Length..];

    private string[] Errors => Signals[^1].Inputs;

    /// <param name="diagram">The diagram.</param>
    /// <param name="written">The same as the user wrote it, where mistakes are placed.</param>
    public static ControllerSide Of(Diagram diagram, Diagram written)
    {
        if (diagram.Loop is { } loop)
        {
            return OfLoop(loop, written.Loop!);
        }

        string[] defined = [.. diagram.Controller.Select(signal => signal.Name)];
        string[] read = [.. diagram.Controller.SelectMany(signal => signal.Inputs)];
        var applied = diagram.Plants.SelectMany(diagram.PartsRound).Where(part => !part.IsController).SelectMany(part => part.Inputs);

        // An estimator drives no plant, so its outputs are the signals that go no further.
        string[] outputs = defined.Intersect(applied).ToArray() is [_, ..] driving ? driving
            : defined.Except(read).ToArray() is [_, ..] last ? last
            : defined;
        return new(diagram, [.. diagram.Inputs.Intersect(read).Union(read).Except(defined)], outputs, diagram.Controller);
    }

    /// <summary>What messages call a formula.</summary>
    public string RoleOf(SignalFormula signal) =>
        Diagram.Loop is null ? $"'{signal.Name}' formula" : Outputs.Contains(signal.Name) ? "controller" : "prefilter";

    public Tf Entry(string to, string from) =>
        Signals.First(signal => signal.Name == to) is var signal && Array.IndexOf(signal.Inputs, from) is >= 0 and var at
            ? signal.Row.ScalarAt(0, at)
            : 0;

    /// <summary>A single loop's C and F, given what one signal adds to another.</summary>
    public (T[][] Controller, T[][] Prefilter) Matrices<T>(Func<string, string, T> entry)
    {
        var count = Diagram.Loop!.Prefilter.IsScalar ? 1 : int.MaxValue;
        return (Matrix(Outputs, Errors), Matrix(Errors.Take(count), References.Take(count)));

        T[][] Matrix(IEnumerable<string> rows, IEnumerable<string> columns) =>
            [.. rows.Select(to => columns.Select(from => entry(to, from)).ToArray())];
    }

    /// <summary>The diagram with other entries on this side.</summary>
    public Diagram Closed(Func<string, string, Tf> entry, double? sampleTime)
    {
        if (Diagram.Loop is null)
        {
            return Diagram.WithSides(Diagram.Plants, Array.ConvertAll(Signals, signal => signal.Inputs is [] ? signal
                : signal with { Row = signal.Row.WithEntries((_, j) => entry(signal.Name, signal.Inputs[j])) }), sampleTime);
        }

        var (controller, prefilter) = Matrices(entry);
        return new FeedbackLoop(Diagram.Plants, Tf.Matrix(controller), Tf.Matrix(prefilter), sampleTime).Diagram;
    }

    private static ControllerSide OfLoop(FeedbackLoop loop, FeedbackLoop written)
    {
        var (c, f) = (loop.Controller, loop.Prefilter);
        var isScalar = c.IsScalar && f.IsScalar;
        var (references, measurements) = (Names("reference", f.IsScalar ? c.Columns : f.Columns), Names("measurement", c.Columns));
        var (errors, outputs) = (Names("error", c.Columns), Names("output", c.Rows));
        return new(loop.Diagram, [.. references, .. measurements], outputs,
        [
            .. errors.Select((error, j) => new SignalFormula(
                error, written.Prefilter, [.. f.IsScalar ? [references[j]] : references, measurements[j]],
                Tf.Matrix([[.. Row(f, f.IsScalar ? 0 : j), -1]]))),
            .. outputs.Select((output, i) => new SignalFormula(output, written.Controller, errors, Tf.Matrix([Row(c, i)]))),
        ]);

        string[] Names(string stem, int count) => isScalar ? [stem] : [.. Enumerable.Range(1, count).Select(k => Invariant($"{stem}{k}"))];

        static Tf[] Row(Tf matrix, int row) => [.. Enumerable.Range(0, matrix.Columns).Select(column => matrix.ScalarAt(row, column))];
    }
}
