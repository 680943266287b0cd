using Sqp;

namespace ControlDesign.Export.Code;

/// <summary>A discrete controller as code will run it, before a language and a precision are chosen.</summary>
internal sealed class Firmware
{
    private readonly DiagramLaw nominal;
    private readonly LiveValues values;
    private readonly Dictionary<string, Structure> forms;

    /// <param name="side">Its formulas, with the values that change still in them.</param>
    /// <param name="nominal">The same in numbers.</param>
    /// <param name="values">The values that change.</param>
    /// <param name="options">Its name and limits.</param>
    public Firmware(ControllerSide side, DiagramLaw nominal, LiveValues values, ExportOptions options)
    {
        (Side, this.nominal, this.values, Options) = (side, nominal, values, options);
        if (side.Diagram.Loop is not null)
        {
            SharedPoles.RefuseCopies(nominal);
        }

        // The form in numbers also refuses what would hide a mode that is not stable.
        forms = side.Signals.ToDictionary(signal => signal.Name, signal =>
            (side.Diagram.Loop is null ? BlockForm.Of(nominal[signal.Name]) : BlockForm.Apart(nominal[signal.Name])) is var form
            && signal.Row.Variables().Length > 0
                ? VaryingForm.Of(signal, nominal[signal.Name], values)
                : Structure.Of(form));
    }

    public ControllerSide Side { get; }

    public ExportOptions Options { get; }

    /// <summary>The share of an offset that goes in one sample.</summary>
    public required double Fade { get; init; }

    /// <summary>When to call it and apply its output, as a sentence.</summary>
    public required string Timing { get; init; }

    /// <summary>What needs an identifier, in the order that <see cref="Code.Routines"/> takes them.</summary>
    public string[] Names => [.. nominal.Arguments, .. nominal.Signals, .. values.All.Select(value => value.Name)];

    public Routines Routines(Dialect dialect, string[] names, Func<string, string, string> limit) =>
        new(nominal, forms, values, dialect, names, limit);

    public string Write(ExportFormat format, Rounding? rounding, List<string> notes)
    {
        var dialect = new Dialect(format, rounding);
        var text = dialect.IsPlc ? PlcText.Of(this, dialect, notes) : new CodeText(this, dialect, notes).Text;
        notes.AddRange(dialect.NeedsMath ? ["A value that changes is inside a function, so the code needs math.h."] : []);
        return text;
    }

    /// <summary>What one signal adds to another, with the coefficients that the code has in single precision.</summary>
    public Tf Rounded(string to, string from, Rounding rounding)
    {
        var formulas = new FormulaText(_ => "", (_, _) => "", text => text);
        return forms[to].Transfer(from, Expression (coefficient) =>
            values.Scheduled is [] ? rounding.Of(values.Nominal(coefficient)) : rounding.Of(formulas.Canonical(coefficient), values));
    }
}
