using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A loop, its specs and an objective. It is immutable: each method returns a changed copy, so one may be shared between threads.
/// </summary>
public sealed partial class Design
{
    internal const int MostParameters = 500;

    private Parameter[] declared = [];
    private Dictionary<string, double>? starts;
    private Parameter[]? parameters;

    /// <summary>A design that so far asks only for stability.</summary>
    public Design(FeedbackLoop loop) => Diagram = loop.Diagram;

    private Design(Diagram diagram) => Diagram = diagram;

    /// <summary>The single loop.</summary>
    /// <exception cref="InvalidOperationException">The design is of another diagram.</exception>
    public FeedbackLoop Loop =>
        Diagram.Loop ?? throw new InvalidOperationException("This design is not of a single loop; use its Diagram.");

    /// <summary>The diagram, which a single loop is too.</summary>
    public Diagram Diagram { get; private set; }

    /// <summary>The title that reports use, or null.</summary>
    public string? Title { get; private set; }

    /// <summary>Time specs and integrals cover this many seconds; null means all time.</summary>
    public double? Horizon { get; private set; }

    /// <summary>The specs, in the order given.</summary>
    public IReadOnlyList<Spec> Specs { get; private set; } = [];

    /// <summary>What is minimised or maximised. With none, tuning meets the specs with as much slack as it can.</summary>
    public Expression? Objective { get; private set; }

    /// <summary>Whether the objective is maximised.</summary>
    public bool IsMaximizing { get; private set; }

    /// <summary>Every parameter of the loop, the specs and the objective.</summary>
    /// <exception cref="InputException">Two have one name, or there are more than 500.</exception>
    public IReadOnlyList<Parameter> Parameters => parameters ??= CollectParameters();

    /// <summary>The text of the file that it was read from, if any.</summary>
    internal string? Source { get; private set; }

    /// <summary>What that file may have got wrong, and what its implementation changes, as sentences.</summary>
    internal IReadOnlyList<string> Warnings { get => [.. field, .. samplingNotes]; private set; } = [];

    internal FrequencyUnits FrequencyUnits { get; private set; } = FrequencyUnits.Radians;

    /// <summary>Each parameter's start, moved inside its bounds as tuning needs it.</summary>
    internal double[] Starts =>
        Array.ConvertAll(parameters ??= CollectParameters(), parameter => Math.Clamp(StartOf(parameter), parameter.Min, parameter.Max));

    internal (IReadOnlyList<Parameter> Declared, IReadOnlyDictionary<string, double>? Starts) Given => (declared, starts);

    /// <summary>A design of a diagram that so far asks only for stability.</summary>
    public static Design Of(Diagram diagram) => new(diagram);

    /// <summary>Adds specs.</summary>
    public Design Require(params IEnumerable<Spec> specs) => Changed(copy => copy.Specs = [.. Specs, .. specs]);

    /// <summary>Sets the objective to minimise: an expression of parameters and <see cref="Metric"/> values.</summary>
    public Design Minimize(Expression objective) => Changed(copy => (copy.Objective, copy.IsMaximizing) = (objective, false));

    /// <summary>Sets the objective to maximise: an expression of parameters and <see cref="Metric"/> values.</summary>
    public Design Maximize(Expression objective) => Changed(copy => (copy.Objective, copy.IsMaximizing) = (objective, true));

    /// <summary>Sets the title.</summary>
    public Design WithTitle(string title) => Changed(copy => copy.Title = title);

    /// <summary>Sets the horizon.</summary>
    /// <exception cref="InputException">It is not positive and finite.</exception>
    public Design WithHorizon(double seconds) =>
        seconds > 0 && double.IsFinite(seconds)
            ? Changed(copy => copy.Horizon = seconds)
            : throw new InputException(
                Invariant($"the horizon must be a positive, finite time, not {seconds}"), "leave it out to cover all time");

    /// <summary>Replaces the starts of the named parameters, as with an earlier result's <see cref="DesignResult.Parameters"/>.</summary>
    /// <exception cref="InputException">A name is not a parameter's, or a value is not finite.</exception>
    public Design StartingFrom(IReadOnlyDictionary<string, double> values)
    {
        var merged = new Dictionary<string, double>(starts ?? []);
        foreach (var (name, value) in values)
        {
            if (!Parameters.Any(parameter => parameter.Name == name))
            {
                throw new InputException($"{name} is not a parameter of this design");
            }

            merged[name] = double.IsFinite(value) ? value : throw new InputException(Invariant($"the start of {name} is {value}"));
        }

        return Changed(copy => copy.starts = merged);
    }

    internal double StartOf(Parameter parameter) =>
        starts is not null && starts.TryGetValue(parameter.Name, out var start) ? start : parameter.Start;

    /// <summary>Fixes the order of parameters, and includes ones that nothing uses.</summary>
    internal Design Declaring(IEnumerable<Parameter> all) => Changed(copy => copy.declared = all.ToArray());

    internal Design WithSource(string text) => Changed(copy => copy.Source = text);

    internal Design WithFileNotes(IReadOnlyList<string> warnings, FrequencyUnits units) =>
        Changed(copy => (copy.Warnings, copy.FrequencyUnits) = (warnings, units));

    /// <summary>The same parameters and loop with other specs, and no objective.</summary>
    internal Design WithOnly(IEnumerable<Spec> specs) =>
        Changed(
            copy => (copy.declared, copy.declaredRanges, copy.Specs, copy.Objective) = ([.. Parameters], [.. Ranges], [.. specs], null));

    /// <summary>The same design with numbers in its blocks, which then have only the poles of their minimal realisations.</summary>
    internal Design FrozenAt(double[] values)
    {
        var point = new OperatingPoint(Parameters, values);
        var diagram = Ranges.Count == 0
            ? Diagram.At(point.ValueOf)
            : Diagram.With(variable => variable is Parameter ? point.ValueOf(variable) : variable);
        return Changed(copy => (copy.declared, copy.declaredRanges, copy.Diagram) = ([.. Parameters], [.. Ranges], diagram));
    }

    /// <summary>The loop round a plant, with any ranges at their nominal values.</summary>
    internal LoopModel ModelAt(Plant plant, double[] values) => Ranges.Count == 0
        ? new(FrozenAt(values).Diagram, plant, new(Parameters, values), Horizon)
        : Nominal.ModelAt(Nominal.Diagram.Plants.First(own => own.Name == plant.Name), values);

    internal IReadOnlyList<Plant> PlantsOf(Spec spec)
    {
        if (spec.PlantNames is not { } names)
        {
            return spec.IsAboutTheLoop ? Diagram.Plants : [Diagram.Plants[0]];
        }

        var known = Diagram.Plants.SelectMany(plant => new[] { plant.Name, plant.FullName, plant.Family }).OfType<string>().ToHashSet();
        if (names.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new InputException($"no plant is named '{unknown}'", Sqp.Expressions.Spelling.Suggest(unknown, known)).About(spec);
        }

        var wanted = names.ToHashSet<string?>();
        return names.Count == 0
            ? throw new InputException("the spec's list of plants is empty").About(spec)
            : [.. Diagram.Plants.Where(plant => wanted.Contains(plant.Name) || wanted.Contains(plant.FullName)
                || wanted.Contains(plant.Family))];
    }

    private Parameter[] CollectParameters()
    {
        var all = LoopRules.Tuned([.. declared, .. Diagram.Parameters, .. InSpecsAndObjective()]);
        if (all.Length > MostParameters)
        {
            throw new InputException(Invariant($"{all.Length} parameters pass the limit of {MostParameters}"));
        }

        var names = new HashSet<string>();
        var twin = Array.Find(all, parameter => !names.Add(parameter.Name));
        return twin is null ? all : throw new InputException($"two parameters are named {twin.Name}");
    }

    private Variable[] InSpecsAndObjective()
    {
        var found = new VariableSet();
        for (var i = 0; i < Specs.Count; i++)
        {
            found.Add(Specs[i].Variables);
        }

        foreach (var variable in Objective?.Variables() ?? [])
        {
            found.Add(variable is MetricVariable metric ? metric.Of.Variables() : [variable]);
        }

        return found.ToArray();
    }

    private Design Changed(Action<Design> change)
    {
        var copy = (Design)MemberwiseClone();
        change(copy);
        (copy.parameters, copy.ranges, copy.nominal) = (null, null, null);
        return copy;
    }
}
