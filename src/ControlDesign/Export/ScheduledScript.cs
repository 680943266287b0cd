using ControlDesign.Export.Code;
using ControlDesign.Implementing;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Writes a scheduled controller for python-control or MATLAB, as a function of the scheduled values.</summary>
internal sealed class ScheduledScript
{
    private readonly ControllerSide side;
    private readonly bool isPython;
    private readonly List<string> lines = [];
    private readonly FormulaText formulas;

    private ScheduledScript(ControllerSide side, bool isPython, Dictionary<Variable, string> names)
    {
        (this.side, this.isPython) = (side, isPython);
        formulas = new(leaf => leaf is Variable value ? names[value] : Literals.Of(leaf.Number), Call, Declare);
    }

    private double? SampleTime => side.Diagram.SampleTime;

    private string End => isPython ? "" : ";";

    public static string Of(ControllerSide side, RangedValue[] scheduled, bool isPython, string function, List<string> notes)
    {
        var name = Identifiers.ForScript(Identifiers.Checked(function));
        string[] arguments = Identifiers.Of([.. scheduled.Select(range => range.Name)], Identifiers.ForScript, [name], notes);
        var script = new ScheduledScript(side, isPython, scheduled.Cast<Variable>().Zip(arguments).ToDictionary());
        foreach (var (range, x) in scheduled.Zip(arguments))
        {
            var (min, max, nominal) = (Literals.Of(range.Min), Literals.Of(range.Max), Literals.Of(range.Start));
            script.lines.Add(isPython
                ? $"{x} = min(max({x}, {min}), {max}) if math.isfinite({x}) else {nominal}"
                : $"if isfinite({x}), {x} = min(max({x}, {min}), {max}); else, {x} = {nominal}; end");
        }

        script.lines.AddRange(script.SampleTime is null ? [] : [ScriptText.SampleTimeLine(script.SampleTime, script.End).TrimEnd()]);
        var results = side.Diagram.Loop is null ? script.Blocks() : script.Loop();
        var (body, list) = (string.Concat(script.lines.Select(line => $"    {line}\n")), string.Join(", ", arguments));
        return isPython
            ? $"import math\n\nimport control\n\n\ndef {name}({list}):\n{body}    return {results}\n"
            : $"{ScriptText.Octave}% Save this as {name}.m.\nfunction [{results}] = {name}({list})\n{body}end\n";
    }

    private string Loop()
    {
        var (controller, prefilter) = side.Matrices(Entry);
        lines.AddRange([$"C = {Matrix(controller)}{End}", $"F = {Matrix(prefilter)}{End}"]);
        return "C, F";

        string Matrix(string[][] entries) => entries is [[var only]] ? only
            : isPython ? $"control.combine_tf([{string.Join(", ", entries.Select(row => $"[{string.Join(", ", row)}]"))}])"
            : $"[{string.Join("; ", entries.Select(row => string.Join(", ", row)))}]";
    }

    // Names go into strings, where letters, digits and underscores need no escapes.
    private string Blocks()
    {
        lines.Add("C = {}" + End);
        foreach (var signal in side.Signals)
        {
            string[] inputs = [.. signal.Inputs.DefaultIfEmpty(side.Arguments.FirstOrDefault(signal.Name))];
            var entries = Array.ConvertAll(inputs, input => Entry(signal.Name, input));
            lines.AddRange(isPython
                ? [$"C[\"{signal.Name}\"] = {{{string.Join(", ", inputs.Zip(entries, (input, entry) => $"\"{input}\": {entry}"))}}}"]
                :
                [
                    $"block = [{string.Join(", ", entries)}];",
                    $"block.InputName = {{{string.Join("; ", inputs.Select(input => $"'{input}'"))}}};",
                    $"block.OutputName = {{'{signal.Name}'}};", "C{end + 1} = block;",
                ]);
        }

        return "C";
    }

    private string Entry(string to, string from)
    {
        var role = side.RoleOf(side.Signals.First(signal => signal.Name == to));
        string[] terms = [.. DelayTerms.Of(side.Entry(to, from), role).Select(term => Term(Fraction.Of(term)!, role))];
        return terms is [var only] ? only : Declare(string.Join(" + ", terms.Select(term => $"ss({term})")));
    }

    private string Term(Fraction term, string role)
    {
        if (isPython && !term.Delay.Is(0))
        {
            throw new InputException(
                "python-control has no continuous delays", "give a sample time, which turns the delay into whole samples");
        }

        var (above, below) = term.Numerator().Terms.Length <= 1 && term.Denominator().Polynomial is { } denominator
            ? (term.Numerator().Terms is [var only] ? only.Coefficients : [0], denominator)
            : throw new InputException($"the {role} has a scheduled delay inside a sum", "give the delayed term a signal of its own");
        var texts = formulas.Write([.. Enumerable.Reverse(above), .. Enumerable.Reverse(below), term.Delay]);
        var lists = $"[{string.Join(", ", texts[..above.Length])}], [{string.Join(", ", texts[above.Length..^1])}]";
        return Declare(isPython
            ? $"control.tf({lists}, dt={(SampleTime is null ? "0" : "Ts")})"
            : $"tf({lists}{(SampleTime is null ? "" : ", Ts")}{(term.Delay.Is(0) ? "" : ", 'IODelay', " + texts[^1])})");
    }

    private string Call(Operation function, string[] arguments) =>
        (function == Operation.Power ? isPython ? "pow" : "power"
            : (isPython && function != Operation.Abs ? "math." : "") + function.ToString().ToLowerInvariant())
        + $"({string.Join(", ", arguments)})";

    private string Declare(string value)
    {
        var name = Invariant($"w{lines.Count}");
        lines.Add($"{name} = {value}{End}");
        return name;
    }
}
