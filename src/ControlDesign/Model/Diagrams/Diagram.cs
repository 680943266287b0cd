using ControlDesign.Diagrams;
using ControlDesign.Loops;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A block diagram with named signals, round each of one or more plants. Each formula is one block in its own minimal realisation, with its
/// signs as written, and nothing cancels between blocks. It is immutable.
/// </summary>
public sealed class Diagram
{
    internal const int MostPlants = 10_000;

    private readonly Dictionary<Plant, Netlist> netlists = [];
    private Func<Variable, double>? frozenAt;

    /// <summary>Joins the controller's signals to each plant's.</summary>
    /// <param name="inputs">The signals that come from outside.</param>
    /// <param name="plants">The fixed side, or its variants. Those with no name are called "plant 1", "plant 2" and so on.</param>
    /// <param name="controller">The side that is tuned and exported: each signal with its formula.</param>
    /// <param name="sampleTime">Makes the diagram discrete; the continuous fixed side is held and sampled as a whole.</param>
    /// <exception cref="InputException">A signal is unknown or defined twice, or continuous and discrete parts are mixed.</exception>
    public Diagram(
        IEnumerable<Tf> inputs, IEnumerable<Plant> plants, IEnumerable<(Tf Signal, Tf Formula)> controller, double? sampleTime = null)
        : this(inputs.ToArray() is [_, ..] given ? Tf.NamesOf(given)
            : [], Named(plants), [.. controller.Select(SignalFormula.Of)], sampleTime)
    {
    }

    private Diagram(string[] inputs, Plant[] plants, SignalFormula[] controller, double? sampleTime)
    {
        (Inputs, Plants, Controller, SampleTime) = (inputs, plants, controller, sampleTime);
        DiagramRules.Check(this);
        foreach (var plant in Plants)
        {
            netlists[plant] = new([.. PartsRound(plant).Where(part => part.Inputs.Length > 0)]);
        }

        var formulas = Controller.Select(signal => signal.Row).Concat(netlists.Values.SelectMany(netlist => netlist.Parts)
            .Where(part => !part.IsController).Select(part => part.Formula).OfType<Tf>());
        Parameters = LoopRules.Tuned([.. formulas.SelectMany(formula => formula.Variables())]).AsReadOnly();
        LoopSignals = [.. Controller.Select(signal => signal.Name).Where(name => netlists.Values.Any(netlist => netlist.IsOnALoop(name)))];
    }

    /// <summary>The diagram that a single loop is.</summary>
    internal Diagram(FeedbackLoop loop) =>
        (Loop, LoopBlocks, Plants, SampleTime, Parameters) = (loop, new(loop), loop.Plants, loop.SampleTime, loop.Parameters);

    /// <summary>The plants, each with a name.</summary>
    public IReadOnlyList<Plant> Plants { get; }

    /// <summary>The sample time in seconds, or null for a continuous diagram.</summary>
    public double? SampleTime { get; }

    /// <summary>The parameters of the controller, and then any of the plants.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The single loop that built it, whose responses have names of their own, and whose signals have none.</summary>
    internal FeedbackLoop? Loop { get; }

    internal LoopBlocks? LoopBlocks { get; }

    internal string[] Inputs { get; } = [];

    internal SignalFormula[] Controller { get; } = [];

    /// <summary>The controller's signals that lie on a loop.</summary>
    internal string[] LoopSignals { get; } = [];

    /// <summary>The variables in its plants and then its controller.</summary>
    internal Variable[] Variables => field ??= CollectVariables();

    /// <summary>The sensitivity at signals: what their readers see, per unit added to them.</summary>
    public static Tf S(params IEnumerable<Tf> signals) => Tf.OfPath(SignalPath.Round(PathKind.Seen, Tf.NamesOf(signals)));

    /// <summary>The complementary sensitivity at signals, I - S.</summary>
    public static Tf T(params IEnumerable<Tf> signals) => Tf.OfPath(SignalPath.Round(PathKind.Returned, Tf.NamesOf(signals)));

    /// <summary>The loop broken at signals with all others closed, S⁻¹ - I.</summary>
    public static Tf L(params IEnumerable<Tf> signals) => Tf.OfPath(SignalPath.Round(PathKind.Open, Tf.NamesOf(signals)));

    internal static Plant[] Named(IEnumerable<Plant> plants)
    {
        var named = plants is List<Plant> listed ? listed.ToArray() : [.. plants.Take(MostPlants + 1)];
        for (var i = 0; i < named.Length; i++)
        {
            named[i] = named[i].Name is null ? named[i].Named(Invariant($"plant {i + 1}")) : named[i];
        }

        return named;
    }

    /// <summary>Every named signal round one plant.</summary>
    internal IEnumerable<string> SignalsOf(Plant plant) =>
        Loop is null ? Inputs.Concat(PartsRound(plant).SelectMany(part => part.Outputs)) : [];

    /// <summary>The blocks round one plant, as they were written.</summary>
    internal Netlist AsWritten(Plant plant) => LoopBlocks?.Round(plant) ?? netlists[plant];

    /// <summary>The blocks round one plant, with numbers for the parameters if the diagram is frozen.</summary>
    internal Netlist NetlistOf(Plant plant) => frozenAt is null ? AsWritten(plant) : AsWritten(plant).With(Frozen);

    /// <summary>The same diagram with numbers in its blocks, which then have only the poles of their minimal realisations.</summary>
    internal Diagram At(Func<Variable, double> valueOf)
    {
        if (Loop is not null)
        {
            return AtTheseValues(Loop.Controller, () => Loop.With(Loop.Controller.At(valueOf), Loop.Prefilter.At(valueOf))).Diagram;
        }

        var copy = (Diagram)MemberwiseClone();
        copy.frozenAt = valueOf;
        return copy;
    }

    /// <summary>The diagram with each variable replaced, as by a range's value at one point.</summary>
    internal Diagram With(Func<Variable, Expression> replace)
    {
        Plant[] plants = [.. Plants.Select(plant => plant.With(replace))];
        return Loop is null
            ? new Diagram(Inputs, plants, Array.ConvertAll(Controller, signal => signal.With(replace)), SampleTime)
            : new FeedbackLoop(
                plants, Loop.Controller.With(replace), Loop.Prefilter.With(replace), SampleTime)
            { IsPreset = Loop.IsPreset }.Diagram;
    }

    /// <summary>The same wiring with other formulas on the controller side, each given with what messages call it.</summary>
    internal Diagram WithController(Func<Tf, string, Tf> change, double? sampleTime) => Loop is null
        ? new Diagram(Inputs, [.. Plants], Array.ConvertAll(Controller, signal => signal with
        {
            Row = Blame.On(signal.Formula, () => change(signal.Row, $"'{signal.Name}' formula")),
        }), sampleTime)
        : new FeedbackLoop(
            Plants,
            Blame.On(Loop.Controller, () => change(Loop.Controller, "controller")),
            Blame.On(Loop.Prefilter, () => change(Loop.Prefilter, "prefilter")),
            sampleTime)
        {
            IsPreset = Loop.IsPreset,
        }.Diagram;

    /// <summary>The same with other signals on the controller side, or other plants. It must not be a single loop.</summary>
    internal Diagram WithSides(IEnumerable<Plant> plants, SignalFormula[] controller, double? sampleTime) =>
        new(Inputs, [.. plants], controller, sampleTime);

    /// <summary>The plant's blocks and then the controller's, any that are 0 included.</summary>
    internal IEnumerable<Part> PartsRound(Plant plant)
    {
        Part[] model = plant.Wires is not var (inputs, outputs) ? []
            : plant.Transfer?.IsTuned == true ? [new("the plant", inputs, outputs, plant) { Formula = plant.Transfer }]
            : [new("the plant", inputs, outputs, plant) { Plant = plant }];
        return model.Concat(plant.Signals.Select(signal => Part.Of(signal, isController: false)))
            .Concat(Controller.Select(signal => Part.Of(signal, isController: true)));
    }

    private static TResult AtTheseValues<TResult>(object subject, Func<TResult> freeze)
    {
        try
        {
            return freeze();
        }
        catch (InputException error)
        {
            throw new InputException($"at these parameter values, {error.Cause}", error.Suggestion).About(subject);
        }
    }

    private Part Frozen(Part part) => part.Formula?.Has(TfContent.Parameters) != true ? part : AtTheseValues(part.Subject, () =>
    {
        var formula = part.Formula.At(frozenAt!);
        Realisability.Check(formula);
        return part with { Formula = formula };
    });

    private Variable[] CollectVariables()
    {
        var found = new VariableSet();
        for (var i = 0; i < Plants.Count; i++)
        {
            found.Add(Plants[i].Variables);
        }

        found.Add(Loop?.Controller.Variables());
        found.Add(Loop?.Prefilter.Variables());
        foreach (var signal in Controller)
        {
            found.Add(signal.Row.Variables());
        }

        return found.ToArray();
    }
}
