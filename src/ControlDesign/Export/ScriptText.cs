using System.Numerics;
using Sqp;

namespace ControlDesign.Export;

/// <summary>Writes C and F, or a diagram's blocks, by their zeros, poles and gains, for python-control and for MATLAB.</summary>
internal static class ScriptText
{
    // A continuous pole is not stable where its damping is at most this.
    private const double Undamped = 1e-7;

    public const string Octave = "% In Octave, run \"pkg load control\" first.\n";

    public static string Python(FactoredLaw law, List<string> notes)
    {
        CheckForPython(Entries(law), law.SampleTime, notes);
        var parts = law.Parts.Select(part => $"{part.Symbol} = " + (part.Entries is [[var only]]
            ? Entry(only)
            : $"control.combine_tf([\n{string.Concat(part.Entries.Select(Row))}])"));
        return $"import control\n\n{SampleTimeLine(law.SampleTime, "")}{string.Join('\n', parts)}\n";

        string Row(ZeroPoleGain[] row) => $"    [{string.Join(",\n     ", row.Select(Entry))}],\n";

        string Entry(ZeroPoleGain entry) => PythonEntry(entry, law.SampleTime);
    }

    public static string Matlab(FactoredLaw law, List<string> notes)
    {
        CheckForMatlab(Entries(law), law.SampleTime, notes);
        var parts = law.Parts.Select(part => $"{part.Symbol} = " + (part.Entries is [[var only]]
            ? Entry(only)
            : $"[{string.Join("; ...\n     ", part.Entries.Select(row => string.Join(", ...\n     ", row.Select(Entry))))}]"));
        return $"{Octave}{SampleTimeLine(law.SampleTime, ";")}{string.Join(";\n", parts)};\n";

        string Entry(ZeroPoleGain entry) => MatlabEntry(entry, law.SampleTime);
    }

    // Names go into strings, where letters, digits and underscores need no escapes.
    public static string Python(DiagramLaw law, List<string> notes)
    {
        CheckForPython(Entries(law), law.SampleTime, notes);
        NoteCopies(law, notes);
        var blocks = law.Blocks.Select(block => $"C[\"{block.Name}\"] = {{\n" + string.Concat(block.Inputs.Select(input =>
            $"    \"{input}\": {string.Join(" + ", block.From(input).Select(term => PythonEntry(term, law.SampleTime)))},\n")) + "}\n");
        return $"import control\n\n{SampleTimeLine(law.SampleTime, "")}\n# Each signal a is the sum over b of C[a][b] times the signal b.\n"
            + $"C = {{}}\n{string.Concat(blocks)}";
    }

    public static string Matlab(DiagramLaw law, List<string> notes)
    {
        CheckForMatlab(Entries(law), law.SampleTime, notes);
        NoteCopies(law, notes);
        var blocks = law.Blocks.Select(block =>
        {
            // A signal that is 0 still needs a block, for its readers to connect to.
            var inputs = block.Inputs.DefaultIfEmpty(law.Arguments.FirstOrDefault(block.Name)).ToArray();
            return $"\nblock = [{string.Join(", ...\n         ", inputs.Select(input => Entry(block.From(input))))}];\n"
                + $"block.InputName = {{{string.Join("; ", inputs.Select(input => $"'{input}'"))}}};\n"
                + $"block.OutputName = {{'{block.Name}'}};\nC{{end + 1}} = block;\n";
        });
        return $"{Octave}{SampleTimeLine(law.SampleTime, ";")}\n"
            + $"% One block for each signal, with the names that connect needs.\nC = {{}};\n{string.Concat(blocks)}";

        // Only state space holds a sum of different delays.
        string Entry(ZeroPoleGain[] terms) => terms is [var only]
            ? MatlabEntry(only, law.SampleTime)
            : $"({string.Join(" + ", terms.Select(term => $"ss({MatlabEntry(term, law.SampleTime)})"))})";
    }

    private static void CheckForPython(ZeroPoleGain[] entries, double? sampleTime, List<string> notes)
    {
        if (entries.Any(entry => entry.Delay != 0))
        {
            throw new InputException(
                "python-control has no continuous delays", "give a sample time, which turns the delay into whole samples");
        }

        NoteLoss(entries, sampleTime, "python-control's polynomials", notes);
    }

    private static void CheckForMatlab(ZeroPoleGain[] entries, double? sampleTime, List<string> notes)
    {
        if (entries.Any(entry => entry.Delay != 0))
        {
            notes.Add("The delay needs MATLAB: Octave's control package has no continuous delays.");
        }

        NoteLoss(entries, sampleTime, "Octave's polynomials (MATLAB keeps the factors)", notes);
    }

    private static void NoteCopies(DiagramLaw law, List<string> notes) => notes.AddRange(law.Blocks
        .Where(block => SharedPoles.Of(block.Terms.Select(term => term.System))
            .Any(pole => law.SampleTime is null ? pole.Real >= -Undamped * pole.Magnitude : ZeroPoleGain.Persists(pole)))
        .Select(block => $"The terms of '{block.Name}' share a pole that is not stable: take a minimal realisation of them together."));

    // Left to itself, python-control gives a plain gain no time base, and then will not put it in a matrix with the rest.
    private static string PythonEntry(ZeroPoleGain entry, double? sampleTime) =>
        $"control.zpk({Arguments(sampleTime, entry)}{(sampleTime is null ? ", dt=0" : ", dt=Ts")})";

    private static string MatlabEntry(ZeroPoleGain entry, double? sampleTime) =>
        $"zpk({Arguments(sampleTime, entry)}{(sampleTime is null ? "" : ", Ts")}"
        + (entry.Delay == 0 ? ")" : $", 'IODelay', {Literals.Of(entry.Delay)})");

    private static ZeroPoleGain[] Entries(FactoredLaw law) => [.. law.Parts.SelectMany(part => part.Entries).SelectMany(row => row)];

    private static ZeroPoleGain[] Entries(DiagramLaw law) => [.. law.Blocks.SelectMany(block => block.Terms).Select(term => term.System)];

    private static void NoteLoss(ZeroPoleGain[] entries, double? sampleTime, string holder, List<string> notes)
    {
        if (sampleTime is not null && entries.Length > 0)
        {
            RoundingLoss.Note(entries.Max(entry => RoundingLoss.Of(entry.Zeros, entry.Poles)), holder, notes);
        }
    }

    public static string SampleTimeLine(double? sampleTime, string end) =>
        sampleTime is { } seconds ? $"Ts = {Literals.Of(seconds)}{end}\n" : "";

    private static string Arguments(double? sampleTime, ZeroPoleGain entry)
    {
        return $"{List(entry.Zeros)}, {List(entry.Poles)}, {Literals.Of(entry.Gain)}";

        string List(Complex[] roots) => $"[{string.Join(", ", roots.Select(root => Root(sampleTime is null ? root : root + 1)))}]";

        static string Root(Complex root) =>
            Literals.Of(root.Real) + (root.Imaginary == 0 ? "" : (root.Imaginary > 0 ? "+" : "") + Literals.Of(root.Imaginary) + "j");
    }
}
