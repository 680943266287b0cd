using MathNet.Numerics.LinearAlgebra;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>
/// One sample of a diagram's controller side. Every signal is worked out from the arguments and the old states before any state moves,
/// so a loop with a delay in it needs no special order, and one without is a set of linear equations.
/// </summary>
internal sealed class DiagramStep : Statements
{
    private readonly DiagramLaw law;
    private readonly Dictionary<string, string> names;
    private readonly Dictionary<string, BlockForm> forms;

    // What each signal would be if all that it reads were 0 in this sample.
    private readonly Dictionary<string, List<(double, string)>> memory = [];

    /// <param name="law">A discrete law.</param>
    /// <param name="names">The identifier of each signal.</param>
    /// <param name="field">Spells a field of the state, given its name in snake case.</param>
    /// <param name="declare">The words that declare a number.</param>
    /// <param name="notes">Takes what the user should know of the code.</param>
    public DiagramStep(DiagramLaw law, Dictionary<string, string> names, Func<string, string> field, string declare, List<string> notes)
        : base(field, declare)
    {
        (this.law, this.names, forms) = (law, names, law.Blocks.ToDictionary(block => block.Name, BlockForm.Of));
        var groups = Schedule.Groups(law.Signals, signal => law[signal].Inputs.Where(input => Gain(signal, input) != 0));

        // The updates are written first, since they lay out the states that the signals read.
        foreach (var group in groups)
        {
            var solution = Solution(group.Signals);
            foreach (var (i, signal) in group.Signals.Index())
            {
                Advance(signal, isReversed: solution[i, i] < 0);
            }
        }

        string[] updates = [.. Lines];
        Lines.Clear();
        groups.ForEach(Evaluate);
        Lines.AddRange([.. updates, "", "return signals;"]);
        string[] unguarded = [.. law.Signals.Except(law.Outputs)
            .Where(signal => forms[signal].Lanes.Any(lane => lane.Channel.IntegralGains.Length > 0))];
        if (unguarded.Length > 0)
        {
            notes.Add($"There is no anti-windup in {Schedule.Listed(unguarded)}: only the integrators of an output hold at its limits.");
        }
    }

    private double Gain(string to, string from) => forms[to].Feedthrough(from);

    private Matrix<double> Solution(string[] signals) => Schedule.Solution(signals, Gain) ?? throw new InputException(
        $"the loop through {Schedule.Listed(signals)} has a gain of 1 within one sample, so its equations have no single solution",
        "put a delay in it, or change the sample time").About(law[signals[0]].Subject);

    private void Evaluate(SignalGroup group)
    {
        var signals = group.Signals;
        if (!group.IsLoop)
        {
            Assign(signals[0], Sum(Known(signals[0], signals)));
            return;
        }

        Comment($"The loop through {string.Join(", ", signals.Select(signal => names[signal]))} closes within the sample, and is solved.");
        var known = signals.ToDictionary(signal => signal, signal => Declare(Numbered("known", signal), Sum(Known(signal, signals))));
        var (whole, outputs, inner) = (Solution(signals), signals.Intersect(law.Outputs).ToArray(), signals.Except(law.Outputs).ToArray());
        foreach (var output in outputs)
        {
            Assign(output, Sum(signals.Select((signal, j) => (whole[Array.IndexOf(signals, output), j], known[signal]))));
        }

        // The rest follow from the outputs as limited, so that a model in the controller sees what the plant does.
        var rest = inner.Length > 0 ? Solution(inner) : whole;
        foreach (var (i, signal) in inner.Index())
        {
            Assign(signal, Sum(inner.Select((other, j) => (rest[i, j], known[other])).Concat(
                outputs.Select(output => (inner.Select((other, j) => rest[i, j] * Gain(other, output)).Sum(), Value(output))))));
        }
    }

    private IEnumerable<(double, string)> Known(string signal, string[] unknown) =>
        law[signal].Inputs.Except(unknown).Select(input => (Gain(signal, input), Value(input))).Concat(memory[signal]);

    private void Assign(string signal, string value)
    {
        var limited = law.Outputs.Contains(signal) ? Clamped(Declare(Numbered("demand", signal), value), Min(signal), Max(signal)) : value;
        Lines.Add($"{Value(signal)} = {limited};");
    }

    /// <param name="signal">The signal whose states move.</param>
    /// <param name="isReversed">Whether a loop makes the signal fall as its integrator rises.</param>
    private void Advance(string signal, bool isReversed)
    {
        var (form, start) = (forms[signal], Lines.Count);
        memory[signal] = [];
        var ends = Array.ConvertAll(form.Lanes, lane => (Lane: lane, Signal: Run(lane, memory[signal])));
        string[] states = [.. form.Shared.SelectMany(section => section.Skip(1)).Select(_ => NewFilterState())];
        var next = 0;
        foreach (var section in form.Shared)
        {
            var output = Declare(states[next]);
            foreach (var coefficient in section.Skip(1))
            {
                var k = next++;
                var fed = ends.Select(end => (end.Lane.Feeds.ElementAtOrDefault(k), end.Signal));
                Lines.Add($"{states[k]} += {Sum([.. fed, (-coefficient, output), .. Following(states, k)])};");
            }
        }

        var depth = form.Lanes.Select(lane => lane.Channel.IntegralGains.Length).DefaultIfEmpty().Max();
        string[] integrals = [.. Enumerable.Range(0, depth).Select(_ => NewIntegrator())];
        var (above, below) = ($"{Numbered("demand", signal)} > {Max(signal)}", $"{Numbered("demand", signal)} < {Min(signal)}");
        Comment(depth > 0 && law.Outputs.Contains(signal) ? AntiWindup : null);
        foreach (var (k, integral) in integrals.Index())
        {
            var fed = ends.Select(end => (end.Lane.Channel.IntegralGains.ElementAtOrDefault(k), end.Signal));
            var change = Sum([.. fed, .. Following(integrals, k)]);
            if (law.Outputs.Contains(signal))
            {
                Integrate(integral, Declare(change), isReversed ? below : above, isReversed ? above : below);
            }
            else
            {
                Lines.Add($"{integral} += {change};");
            }
        }

        memory[signal].AddRange(states.Take(1).Concat(integrals.Take(1)).Select(state => (1.0, state)));
        Lines.InsertRange(start, Lines.Count > start ? ["", $"// The states of {names[signal]}."] : []);

        static IEnumerable<(double, string)> Following(string[] chain, int k) => chain.Skip(k + 1).Take(1).Select(state => (1.0, state));
    }

    /// <summary>Moves a lane's own states, adds what the old ones give the output, and returns what feeds the shared ones.</summary>
    private string Run(Lane lane, List<(double, string)> output)
    {
        var (channel, stored, taps) = (lane.Channel, new List<(double Weight, string State)>(), new List<(double, string)>());
        Section[] sections = [.. channel.Filters, channel.Direct];

        // C warns of a value that nothing reads.
        var isRead = sections.Any(section => section.Order > 0) || channel.IntegralGains.Concat(lane.Feeds).Any(gain => gain != 0);
        foreach (var tap in lane.Taps)
        {
            stored.AddRange(tap.Delay > 0 ? [(tap.Weight, NextDelayLine.Slot)] : []);
            taps.Add((tap.Weight, Delayed(Value(tap.Input), tap.Delay, isRead)));
        }

        var signal = taps is [(1, var only)] ? only : isRead ? Declare(Sum(taps)) : "";
        foreach (var (k, section) in sections.Index())
        {
            stored = stored.ConvertAll(term => (term.Weight * section.Numerator[0], term.State));
            if (section.Order > 0)
            {
                stored.Add((1, NextFilterState));
                var filtered = Filtered(signal, section);
                signal = k < channel.Filters.Length ? filtered : signal;
            }
        }

        output.AddRange(stored);
        return signal;
    }

    private string Value(string signal) => forms.ContainsKey(signal) ? "signals." + names[signal] : names[signal];

    private string Min(string signal) => $"{Field("output_min")}.{names[signal]}";

    private string Max(string signal) => $"{Field("output_max")}.{names[signal]}";

    private string Numbered(string name, string signal) => Invariant($"{name}{Array.IndexOf(law.Signals, signal) + 1}");
}
