using System.Numerics;
using ControlDesign.Systems;

namespace ControlDesign.Export.Code;

/// <summary>Which integrators can wind up behind which outputs, and how strongly they drive them, at the nominal values.</summary>
internal sealed class Cascade
{
    // A δ this small stands for zero frequency.
    private const double Slow = 1e-9;

    private readonly DiagramLaw law;
    private readonly Dictionary<string, Structure> forms;
    private readonly LiveValues values;

    public Cascade(DiagramLaw law, Dictionary<string, Structure> forms, LiveValues values)
    {
        (this.law, this.forms, this.values) = (law, forms, values);

        // An observer's integrator lies on a loop of the controller's own, and a model's reads nothing but outputs.
        Outers =
        [
            .. law.Signals.Except(law.Outputs)
                .Where(signal => forms[signal].Depth > 0 && Sources(signal) is var sources && !sources.Contains(signal)
                    && sources.Overlaps(law.Arguments) && law.Outputs.Any(output => Sources(output).Contains(signal)))
                .OrderByDescending(signal => Sources(signal).Count),
        ];
    }

    /// <summary>The inner signals that integrate an error and set the outputs' targets, those nearest to the outputs first.</summary>
    public string[] Outers { get; }

    /// <summary>The sample time over the integral time: the slowest zero beside the integrators, or 1 if there is none.</summary>
    public double Rate(string signal) => law[signal].Terms.Where(term => term.System.Poles.Contains(0))
        .SelectMany(term => term.System.Zeros).Select(Complex.Abs).Append(1).Min();

    /// <summary>How far each output moves per unit of an outer signal: in size about its own integral time, and in sign for good.</summary>
    public (string Output, double Gain)[] Drives(string outer) =>
    [
        .. law.Outputs
            .Select(output => (output, Gain: Math.Sign(Gain(outer, output, Slow))
                * Math.Abs(Gain(outer, output, Rate(forms[output].Depth > 0 ? output : outer)))))
            .Where(drive => drive.Gain != 0),
    ];

    private double Gain(string outer, string output, double delta)
    {
        string[] rest = [.. law.Signals.Except([outer])];
        return Sources(output).Contains(outer) && Schedule.Solution(rest, Entry) is { } solution
            && rest.Select((signal, j) => solution[Array.IndexOf(rest, output), j] * Entry(signal, outer)).Sum() is var gain
            && double.IsFinite(gain) ? gain : 0;

        double Entry(string to, string from) => TfValue.At(forms[to].Transfer(from, gain => values.Typical(gain)), 1 + delta).Real;
    }

    // All that a signal reads, directly or by way of signals that are not outputs.
    private HashSet<string> Sources(string signal)
    {
        var sources = law[signal].Inputs.ToHashSet();
        for (var known = 0; known < sources.Count;)
        {
            known = sources.Count;
            sources.UnionWith([.. sources.Intersect(law.Signals).Except(law.Outputs).SelectMany(inner => law[inner].Inputs)]);
        }

        return sources;
    }
}
