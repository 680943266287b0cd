using ControlDesign.Diagrams;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// Wires a whole matrix of responses, with its weights, round as few copies of the loop as it allows. Each signal between blocks stays a
/// channel, so a matrix gain is one entry per parameter.
/// </summary>
internal sealed class ResponseWiring
{
    private readonly LoopModel loop;
    private readonly NetlistWiring blocks;
    private readonly List<(string[] From, Signal[] Inputs, Dictionary<string, Signal> Seen)> copies = [];

    private ResponseWiring(LoopModel loop) => (this.loop, blocks) = (loop, new(loop.Netlist, loop.SampleTime, keepHiddenModes: true));

    /// <summary>
    /// The response, or with none the bare loop, with every state in it; null unless that is rational, proper and closed.
    /// </summary>
    public static SparseSystem? Of(LoopModel loop, Tf? response)
    {
        if (loop.Data is not null || loop.Cut.Length > 0 || Time.TransformInversion.IsNeeded(loop)
            || response?.Has(TfContent.NotAnalytic) == true)
        {
            return null;
        }

        try
        {
            var wiring = new ResponseWiring(loop);
            Signal[] inputs = [.. Enumerable.Range(0, response?.Columns ?? 0).Select(_ => new Signal(SignalKind.Input))];
            var outputs = response is null ? [] : wiring.Apply(response, inputs);
            _ = wiring.copies.Count > 0 ? null : wiring.Copy([], []);
            var system = new SparseSystem(wiring.blocks.Network, inputs, outputs, loop.Point, wiring.blocks.Network.States);
            return system.HasDelays || system.States == 0 ? null : system;
        }
        catch (Exception error) when (error is ImproperException or InputException)
        {
            return null;
        }
    }

    private static Signal Sum(Signal one, double gain, Signal other) => Network.Sum().Add(1, one).Add(gain, other);

    // A scalar beside a matrix acts on each of its signals.
    private Signal[] Apply(Tf formula, Signal[] inputs)
    {
        var parts = formula.Operands;
        return formula switch
        {
            { IsScalar: true } when inputs.Length > 1 => Array.ConvertAll(inputs, input => Apply(formula, [input])[0]),
            _ when !formula.Has(TfContent.Responses) => blocks.Fractions.Apply(formula, inputs),
            { Kind: TfKind.Response } => Respond(formula, inputs),
            { Kind: TfKind.Sum } => [.. Apply(parts[0], inputs).Zip(Apply(parts[1], inputs), (one, other) => Sum(one, 1, other))],
            { Kind: TfKind.Product } => Apply(parts[0], Apply(parts[1], inputs)),
            { Kind: TfKind.Stack } => [.. parts.SelectMany(part => Apply(part, inputs))],
            { Kind: TfKind.Entry, Position: var (row, column) } =>
                [Apply(parts[0], [.. Enumerable.Range(0, parts[0].Columns).Select(j => j == column ? inputs[0] : Network.Zero)])[row]],
            _ => throw new ImproperException(),
        };
    }

    private Signal[] Respond(Tf response, Signal[] inputs)
    {
        if (response is { Path: null, Response: ResponseKind.F } && loop.Loop is { } single)
        {
            return Apply(single.Prefilter, inputs);
        }

        var path = loop.PathOf(response) ?? loop.Diagram.LoopBlocks!.PathOf(response.Response);
        if (path.Kind == PathKind.Open || path.From.Length != inputs.Length || path.To.Length != response.Rows)
        {
            throw new ImproperException();
        }

        var seen = Copy(path.From, inputs);
        return Array.ConvertAll(path.To, to => path.Kind == PathKind.Seen
            ? seen.GetValueOrDefault(to, Network.Zero)
            : Sum(Array.IndexOf(path.From, to) is >= 0 and var at ? inputs[at] : Network.Zero, -1, seen[to]));
    }

    // What the readers of each signal see.
    private Dictionary<string, Signal> Copy(string[] from, Signal[] inputs)
    {
        if (copies.Find(copy => copy.From.SequenceEqual(from) && copy.Inputs.SequenceEqual(inputs)).Seen is { } known)
        {
            return known;
        }

        var parts = Array.FindAll(loop.Netlist.Parts, part => part.Inputs.Length > 0);
        var (read, written) = (parts.SelectMany(part => part.Inputs).ToHashSet(), parts.SelectMany(part => part.Outputs).ToHashSet());
        var sums = read.Union(written).Union(from).ToDictionary(name => name, _ => Network.Sum());
        var seen = sums.ToDictionary(
            sum => sum.Key, sum => read.Contains(sum.Key) && written.Contains(sum.Key) ? new(SignalKind.Channel, sum.Value) : sum.Value);
        for (var i = 0; i < from.Length; i++)
        {
            sums[from[i]].Add(1, inputs[i]);
        }

        foreach (var part in parts)
        {
            var outputs = ApplyBlock(part, Array.ConvertAll(part.Inputs, name => seen[name]));
            for (var i = 0; i < outputs.Length; i++)
            {
                sums[part.Outputs[i]].Add(part.Subtracts ? -1 : 1, outputs[i]);
            }
        }

        copies.Add((from, inputs, seen));
        return seen;
    }

    private Signal[] ApplyBlock(Part part, Signal[] inputs) => part.Plant switch
    {
        null => blocks.Fractions.Apply(part.Formula!, inputs),
        { Matrices: { Delay: 0 } given } when given.IsDiscrete == blocks.Network.IsDiscrete =>
            MatrixWiring.Apply(blocks.Network, FormulaMatrices.Of(given), inputs),
        var plant => blocks.WiringOf(plant).Apply(blocks.Network, inputs),
    };
}
