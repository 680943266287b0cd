using ControlDesign.Diagrams;
using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>
/// Copies a diagram's blocks into a network. Responses to the same input at the same signal share one copy, and nothing cancels between the
/// blocks of a copy.
/// </summary>
internal sealed class NetlistWiring
{
    private readonly Netlist netlist;
    private readonly double? sampleTime;
    private readonly bool keepHiddenModes;
    private readonly Dictionary<Part, Fraction[,]> entries = new(ReferenceEqualityComparer.Instance);
    private readonly List<Copy> copies = [];

    public NetlistWiring(Netlist netlist, double? sampleTime, bool keepHiddenModes)
    {
        (this.netlist, this.sampleTime, this.keepHiddenModes, Network) =
            (netlist, sampleTime, keepHiddenModes, new(sampleTime is not null));
        Fractions = new(Network);
    }

    public Network Network { get; }

    public FractionWiring Fractions { get; }

    public PlantWiring WiringOf(Plant plant) => PlantWiring.Of(plant, sampleTime, keepHiddenModes);

    public Fraction[,] EntriesOf(Part part) =>
        entries.TryGetValue(part, out var known) ? known : entries[part] = Fractions.FractionsOf(part.Formula!);

    /// <summary>The outputs of a block that is a formula.</summary>
    public Signal[] Apply(Part part, Signal[] inputs) =>
        part.Formula!.StateSpace is null ? Fractions.Apply(EntriesOf(part), inputs) : Fractions.Apply(part.Formula, inputs);

    /// <summary>One entry of a response, applied to a signal of the network.</summary>
    public Signal Response(SignalPath path, int row, int column, Signal input)
    {
        var (from, to, cut) = (path.From[column], path.To[row], path.Cut);
        if (copies.Find(known => known.Source == from && known.Input == input && known.Cut.SequenceEqual(cut)) is not { } copy)
        {
            var seen = netlist.Downstream([from], cut).ToDictionary(signal => signal, _ => Network.Sum());
            seen[from].Add(1, input);
            copies.Add(copy = new(from, input, cut, seen, Wire(seen, cut)));
        }

        return path.Kind == PathKind.Seen
            ? copy.Seen.GetValueOrDefault(to, Network.Zero)
            : Network.Sum().Add(-1, copy.Written.GetValueOrDefault(to, Network.Zero));
    }

    /// <summary>One copy with every state of every block in it, driven at some signals. It returns each signal.</summary>
    public Dictionary<string, Signal> Whole(Dictionary<string, Signal> sources)
    {
        // A formula has no states for an input that is known to be 0; a model has them all the same.
        var seen = new Dictionary<string, Signal>();
        foreach (var part in netlist.Parts)
        {
            foreach (var signal in part.Formula is null ? part.Outputs : [.. part.Inputs, .. part.Outputs])
            {
                seen.TryAdd(signal, Network.Sum());
            }
        }

        foreach (var (signal, source) in sources)
        {
            seen[signal] = Network.Sum().Add(1, source);
        }

        Wire(seen, []);
        return seen;
    }

    private Dictionary<string, Signal> Wire(Dictionary<string, Signal> seen, string[] cut)
    {
        var written = new Dictionary<string, Signal>();
        foreach (var part in netlist.Parts)
        {
            if (!Array.Exists(part.Inputs, seen.ContainsKey) && !Array.Exists(part.Outputs, seen.ContainsKey))
            {
                continue;
            }

            // Each block reads nodes of its own, or two with the same factor on the same signal would share its states and lose a pole.
            var inputs =
                Array.ConvertAll(part.Inputs, signal => seen.TryGetValue(signal, out var input) ? Network.Sum().Add(1, input)
                    : Network.Zero);
            var outputs = part.Plant is { } plant ? WiringOf(plant).Apply(Network, inputs) : Apply(part, inputs);
            for (var i = 0; i < outputs.Length; i++)
            {
                var name = part.Outputs[i];
                written[name] = part.Subtracts ? Network.Sum().Add(-1, outputs[i]) : outputs[i];
                if (seen.TryGetValue(name, out var sum) && !cut.Contains(name))
                {
                    sum.Add(1, written[name]);
                }
            }
        }

        return written;
    }

    /// <summary>What each signal's readers see, and what its block puts out.</summary>
    private sealed record Copy(
        string Source, Signal Input, string[] Cut, Dictionary<string, Signal> Seen, Dictionary<string, Signal> Written);
}
