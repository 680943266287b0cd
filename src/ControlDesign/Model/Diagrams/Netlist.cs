namespace ControlDesign.Diagrams;

/// <summary>One entry of one block, which leads from a signal to another.</summary>
internal sealed record Link(Part Part, int Row, int Column)
{
    public string From => Part.Inputs[Column];

    public string To => Part.Outputs[Row];
}

/// <summary>The blocks of a diagram round one plant. A signal is the output of at most one of them.</summary>
internal sealed class Netlist(Part[] parts, Tearing? tearing = null)
{
    private Link[]? links;

    public Part[] Parts { get; } = parts;

    /// <summary>The signals that run between the continuous blocks behind one hold, where nothing sampled can be added.</summary>
    public string[] Unsampled { get; init; } = [];

    public Link[] Links => links ??= FindLinks();

    public Tearing Tearing => tearing ??= new(Parts);

    public MeasuredResponse? Data => Array.Find(Parts, static part => part.Plant?.Data is not null)?.Plant!.Data;

    /// <summary>How many links close a loop once the others have joined up the signals that lie on loops.</summary>
    public int LoopCount
    {
        get
        {
            var onLoops = Array.FindAll(Links, link => Downstream([link.To]).Contains(link.From));
            var nests = onLoops.Select(link => Downstream([link.To]).Intersect(Upstream([link.To])).Min(StringComparer.Ordinal));
            return onLoops.Length - onLoops.DistinctBy(link => link.To).Count() + nests.Distinct().Count();
        }
    }

    /// <summary>The same wiring with other systems in its blocks.</summary>
    public Netlist With(Func<Part, Part> change) => new(Array.ConvertAll(Parts, part => change(part)), Tearing);

    /// <summary>These signals and all that they move, when nobody reads what the blocks of the cut signals put out.</summary>
    public HashSet<string> Downstream(IEnumerable<string> signals, params string[] cut) => Reach(signals, cut, isForward: true);

    /// <summary>These signals and all that move them.</summary>
    public HashSet<string> Upstream(IEnumerable<string> signals, params string[] cut) => Reach(signals, cut, isForward: false);

    public bool IsOnALoop(string signal, params string[] cut) =>
        Downstream([signal], cut) is var moved && !cut.Contains(signal)
        && Array.Exists(Links, link => link.To == signal && moved.Contains(link.From));

    /// <summary>What still lies between the sources and the sinks once some signals are cut.</summary>
    public Netlist Opened(string[] cut, IEnumerable<string> sources, IEnumerable<string> sinks)
    {
        var between = Downstream(sources, cut);
        between.IntersectWith(Upstream(sinks, cut));
        var kept = new List<Part>();
        foreach (var part in Parts)
        {
            int[] rows = [.. part.Outputs.Index().Where(at => between.Contains(at.Item) && !cut.Contains(at.Item)).Select(at => at.Index)];
            int[] columns = [.. part.Inputs.Index().Where(at => between.Contains(at.Item)).Select(at => at.Index)];
            if (rows.Length > 0 && columns.Length > 0)
            {
                // A declared count of poles is that of the whole plant.
                kept.Add(part.Plant?.UnstablePoles > 0
                    ? part with { Outputs = Array.ConvertAll(part.Outputs, output => cut.Contains(output) ? $"{output} (cut)" : output) }
                    : part.Restricted(rows, columns));
            }
        }

        return new([.. kept]);
    }

    /// <summary>The same poles, with a plain gain for each delay of a formula that no loop runs through.</summary>
    public Netlist WithoutOuterDelays() => With(part =>
    {
        if (part is not { Formula: { Rows: 1, HasDelay: true } row, Inputs.Length: > 0 })
        {
            return part;
        }

        var moved = Downstream(part.Outputs);
        var entries =
            part.Inputs.Select((input, j) => moved.Contains(input) ? row.ScalarAt(0, j) : row.ScalarAt(0, j).WithDelaysAs(Part.AnyGain));
        return part with { Formula = Tf.Matrix([[.. entries]]) };
    });

    private Link[] FindLinks()
    {
        var found = new List<Link>();
        foreach (var part in Parts)
        {
            for (var at = 0; at < part.Outputs.Length * part.Inputs.Length; at++)
            {
                var (row, column) = Math.DivRem(at, part.Inputs.Length);
                if (part.Connects(row, column))
                {
                    found.Add(new(part, row, column));
                }
            }
        }

        return [.. found];
    }

    private HashSet<string> Reach(IEnumerable<string> signals, string[] cut, bool isForward)
    {
        var reached = new HashSet<string>(signals);
        for (var known = 0; known < reached.Count;)
        {
            known = reached.Count;
            foreach (var link in Links)
            {
                if (reached.Contains(isForward ? link.From : link.To) && Array.IndexOf(cut, link.To) < 0)
                {
                    reached.Add(isForward ? link.To : link.From);
                }
            }
        }

        return reached;
    }
}
