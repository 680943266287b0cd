using ControlDesign.Diagrams;
using ControlDesign.FrequencyDomain;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using ControlDesign.Time;
using Sqp;

namespace ControlDesign.Response;

/// <summary>A diagram round one plant during one run. Specs compile against it, and the models of its responses hang on it.</summary>
internal sealed class LoopModel(Diagram diagram, Plant plant, OperatingPoint point, double? horizon)
{
    private FittedLoop? fitted;

    public LoopModel(FeedbackLoop loop, Plant plant, OperatingPoint point, double? horizon)
        : this(loop.Diagram, plant, point, horizon)
    {
    }

    public Diagram Diagram { get; } = diagram;

    /// <summary>Null unless the diagram is a single loop.</summary>
    public FeedbackLoop? Loop => Diagram.Loop;

    public Plant Plant { get; } = plant;

    public OperatingPoint Point { get; } = point;

    /// <summary>Time specs and integrals cover [0, horizon]; null means all time.</summary>
    public double? Horizon { get; } = horizon;

    public double? SampleTime => Diagram.SampleTime;

    /// <summary>What it shares with the loops round other plants, if there are any.</summary>
    public Stability.TunedBlocks? TunedBlocks { get; init; }

    /// <summary>The signals that are cut here.</summary>
    public string[] Cut { get; private init; } = [];

    /// <summary>In a cut diagram, the response from where its spec acts to where it reads.</summary>
    public SignalPath? Ends { get; private init; }

    /// <summary>Its blocks, each on its own.</summary>
    public Netlist Written { get => field ??= Diagram.NetlistOf(Plant); private init; }

    /// <summary>Its blocks as they run, with any continuous ones of a sampled diagram joined behind their hold.</summary>
    public Netlist Netlist => field ??= SampleTime is null || Loop is not null ? Written : HeldSide.Of(Written);

    public MeasuredResponse? Data => Written.Data;

    /// <summary>The controller's signals that lie on a loop here.</summary>
    public string[] LoopSignals => field ??= Array.FindAll(Diagram.LoopSignals, signal => Diagram.AsWritten(Plant).IsOnALoop(signal, Cut));

    /// <summary>Sentences about what its specs could not cover.</summary>
    public List<string> Warnings { get; } = [.. plant.Warnings];

    /// <summary>Its responses over frequency. Like the models below, it is made on first use, and all its specs share it.</summary>
    public FrequencyModel Frequency => field ??= new(this);

    /// <summary>Its closed-loop poles.</summary>
    /// <exception cref="InputException">The loop does not have finitely many poles that can be computed.</exception>
    public PoleModel Poles => Data is null ? field ??= new(this) : Fitted.ForPoles().Poles;

    /// <summary>Its step responses up to the horizon.</summary>
    public Simulation Simulation => Data is null ? field ??= new(this, Horizon) : Fitted.ForTime().Simulation;

    /// <summary>Its step responses over all time, whatever the horizon.</summary>
    public Simulation SimulationOverAllTime =>
        Data is null ? field ??= Horizon is null ? Simulation : new(this, null) : Fitted.ForTime().SimulationOverAllTime;

    /// <summary>How often its poles or step responses were asked for and a fit to its table stood in.</summary>
    public int FitUses => fitted?.Uses ?? 0;

    /// <summary>The loop round a fit to its table, which a measured plant's poles and step responses come from.</summary>
    public FittedLoop Fitted => fitted ??= new(this);

    public static InputException NoSignals() => new("a single loop has no named signals", "write it as a diagram");

    /// <summary>What lies between some sources and sinks when signals are cut; with none given, the loops that are left.</summary>
    public LoopModel Opened(string[] cut, string[] sources, string[] sinks)
    {
        var whole = Diagram.AsWritten(Plant);
        string[] left = sources.Length > 0 ? [] : [.. Diagram.SignalsOf(Plant).Where(signal => whole.IsOnALoop(signal, cut))];
        return new(Diagram, Plant, Point, Horizon)
        {
            Cut = cut,
            Ends = sources.Length > 0 ? new(PathKind.Seen, sources, sinks) : null,
            Written = Written.Opened(cut, sources.Concat(left), sinks.Concat(left)),
        };
    }

    /// <summary>A stand-in with each continuous delay replaced, which has poles but no other response.</summary>
    public LoopModel WithDelaysAs(Func<Expression, Tf> standIn) => SampleTime is not null ? this : new(Diagram, Plant, Point, Horizon)
    {
        Cut = Cut,
        Written = new([.. Written.Parts.SelectMany(part => part.WithDelaysAs(standIn))]),
    };

    /// <summary>The same loop with a formula in place of its table.</summary>
    public LoopModel WithTableAs(Plant model) => new(Diagram, Loop is null ? Plant : model, Point, Horizon)
    {
        Cut = Cut,
        Ends = Ends,
        Written = Written.With(part => part.Plant?.Data is null ? part : part with { Plant = model }),
    };

    /// <summary>The path that a response of a diagram names; null for one of a single loop.</summary>
    /// <exception cref="InputException">The response is not one that this diagram has.</exception>
    public SignalPath? PathOf(Tf response)
    {
        if (response.Path is not { } path)
        {
            return Loop is not null ? null : throw new InputException($"{response} is a single loop's response", "name its signals");
        }

        if (path.From.Concat(path.To).Except(Diagram.SignalsOf(Plant)).FirstOrDefault() is { } unknown)
        {
            throw Loop is null ? DiagramRules.Unknown(unknown, Diagram.SignalsOf(Plant)) : NoSignals();
        }

        if (path.From.Intersect(Netlist.Unsampled).FirstOrDefault() is { } inside)
        {
            throw new InputException(
                $"'{inside}' runs between continuous blocks, where a sampled diagram takes no test signal",
                $"add to one of the inputs, or give the controller a copy such as {inside}_read = \"{inside}\"");
        }

        var written = Diagram.AsWritten(Plant);
        if (path.IsRound ? !path.From.Any(signal => written.IsOnALoop(signal, Cut)) : !written.Downstream(path.From, Cut).Overlaps(path.To))
        {
            Warnings.Add($"{response} is a constant, since no {(path.IsRound ? "loop runs" : "wire leads")} that way"
                + (Cut.Length > 0 ? $" with {string.Join(", ", Cut)} open." : "."));
        }

        return path;
    }
}
