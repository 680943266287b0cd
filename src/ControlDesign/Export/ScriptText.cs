using System.Numerics;
using Sqp;
using static ControlDesign.Export.StepFunction;

namespace ControlDesign.Export;

/// <summary>Writes C and F by their zeros, poles and gains, for python-control and for MATLAB.</summary>
internal static class ScriptText
{
    public static string Python(FactoredLaw law, List<string> notes)
    {
        if (Entries(law).Any(entry => entry.Delay != 0))
        {
            throw new InputException(
                "python-control has no continuous delays", "give a sample time, which turns the delay into whole samples");
        }

        NoteLoss(law, "python-control's polynomials", notes);
        var parts = law.Parts.Select(part => $"{part.Symbol} = " + (part.Entries is [[var only]]
            ? Entry(only)
            : $"control.combine_tf([\n{string.Concat(part.Entries.Select(Row))}])"));
        return $"import control\n\n{SampleTimeLine(law, "")}{string.Join('\n', parts)}\n";

        string Row(ZeroPoleGain[] row) => $"    [{string.Join(",\n     ", row.Select(Entry))}],\n";

        string Entry(ZeroPoleGain entry) => $"control.zpk({Arguments(law, entry)}{(law.SampleTime is null ? "" : ", dt=Ts")})";
    }

    public static string Matlab(FactoredLaw law, List<string> notes)
    {
        if (Entries(law).Any(entry => entry.Delay != 0))
        {
            notes.Add("The delay needs MATLAB: Octave's control package has no continuous delays.");
        }

        NoteLoss(law, "Octave's polynomials (MATLAB keeps the factors)", notes);
        var parts = law.Parts.Select(part => $"{part.Symbol} = " + (part.Entries is [[var only]]
            ? Entry(only)
            : $"[{string.Join("; ...\n     ", part.Entries.Select(row => string.Join(", ...\n     ", row.Select(Entry))))}]"));
        return $"% In Octave, run \"pkg load control\" first.\n{SampleTimeLine(law, ";")}{string.Join(";\n", parts)};\n";

        string Entry(ZeroPoleGain entry) =>
            $"zpk({Arguments(law, entry)}{(law.SampleTime is null ? "" : ", Ts")}"
            + (entry.Delay == 0 ? ")" : $", 'IODelay', {Literal(entry.Delay)})");
    }

    private static IEnumerable<ZeroPoleGain> Entries(FactoredLaw law) => law.Parts.SelectMany(part => part.Entries).SelectMany(row => row);

    private static void NoteLoss(FactoredLaw law, string holder, List<string> notes)
    {
        if (law.SampleTime is not null)
        {
            RoundingLoss.Note(Entries(law).Max(entry => RoundingLoss.Of(entry.Zeros, entry.Poles)), holder, notes);
        }
    }

    private static string SampleTimeLine(FactoredLaw law, string end) =>
        law.SampleTime is { } seconds ? $"Ts = {Literal(seconds)}{end}\n" : "";

    private static string Arguments(FactoredLaw law, ZeroPoleGain entry)
    {
        return $"{List(entry.Zeros)}, {List(entry.Poles)}, {Literal(entry.Gain)}";

        string List(Complex[] roots) => $"[{string.Join(", ", roots.Select(root => Root(law.SampleTime is null ? root : root + 1)))}]";

        static string Root(Complex root) =>
            Literal(root.Real) + (root.Imaginary == 0 ? "" : (root.Imaginary > 0 ? "+" : "") + Literal(root.Imaginary) + "j");
    }
}
