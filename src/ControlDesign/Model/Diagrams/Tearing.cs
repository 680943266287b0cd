namespace ControlDesign.Diagrams;

/// <summary>
/// An order of a diagram's blocks in which few signals are read before they are written. Those are where its loops are torn, and their
/// count is the size of the return difference. It depends on the wiring alone.
/// </summary>
internal sealed class Tearing
{
    public Tearing(Part[] parts)
    {
        var numbers = new Dictionary<string, int>();
        var waiting = new List<TornPart>();
        var outside = new List<TornPart>();
        for (var i = 0; i < parts.Length; i++)
        {
            var (moved, movers) = (Reach(parts, parts[i].Outputs, isForward: true), Reach(parts, parts[i].Inputs, isForward: false));
            var (inputs, outputs) = (Number(parts[i].Inputs, moved), Number(parts[i].Outputs, movers));
            var isOnALoop = inputs.AsSpan().ContainsAnyExcept(-1);
            (isOnALoop ? waiting : outside).Add(isOnALoop ? new(i, inputs, outputs) : new(i, [], []));
        }

        var (order, known) = (new List<TornPart>(), new HashSet<int> { -1 });
        while (waiting.Count > 0)
        {
            // Tear the inputs of the block that lets the most others follow, for each signal torn.
            var first = waiting.MaxBy(part => (double)Following(waiting, [.. known, .. part.Inputs]).Count / Missing(part))!;
            known.UnionWith(first.Inputs);
            var following = Following(waiting, known);
            order.AddRange(following);
            waiting.RemoveAll(following.Contains);
        }

        Order = [.. order, .. outside];

        int Missing(TornPart part) => part.Inputs.Count(signal => !known.Contains(signal));

        int[] Number(string[] signals, HashSet<string> onTheLoop) => Array.ConvertAll(signals, signal =>
            !onTheLoop.Contains(signal) ? -1 : numbers.TryGetValue(signal, out var number) ? number : numbers[signal] = numbers.Count);
    }

    /// <summary>An order that is known already.</summary>
    public Tearing(TornPart[] order) => Order = order;

    public TornPart[] Order { get; }

    // The blocks that can be worked out in turn from the known signals, to which their outputs are added.
    private static List<TornPart> Following(List<TornPart> waiting, HashSet<int> known)
    {
        var done = new List<TornPart>();
        while (waiting.Find(part => known.IsSupersetOf(part.Inputs) && !done.Contains(part)) is { } next)
        {
            done.Add(next);
            known.UnionWith(next.Outputs);
        }

        return done;
    }

    private static HashSet<string> Reach(Part[] parts, string[] signals, bool isForward)
    {
        var reached = new HashSet<string>(signals);
        for (var known = 0; known < reached.Count;)
        {
            known = reached.Count;
            foreach (var part in parts)
            {
                reached.UnionWith(!reached.Overlaps(isForward ? part.Inputs : part.Outputs) ? [] : isForward ? part.Outputs : part.Inputs);
            }
        }

        return reached;
    }
}

/// <summary>A block by its index, and the number of each of its signals: -1 for one that is on no loop through it.</summary>
internal sealed record TornPart(int Index, int[] Inputs, int[] Outputs);
