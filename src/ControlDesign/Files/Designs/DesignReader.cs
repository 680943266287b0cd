using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Files;

/// <summary>
/// Builds the design that a file describes at given values of its swept constants, and remembers where each part was written.
/// </summary>
internal sealed class DesignReader
{
    private readonly TomlTable root;
    private readonly Definitions definitions;
    private readonly Readings readings;
    private readonly RangeReader ranges;
    private readonly Func<Func<Scope, Scope>, Func<Plant?, TomlTable, Scope, Plant>?, PlantReader> plantReader;
    private readonly Dictionary<object, Func<InputException, InputException>> places = new(ReferenceEqualityComparer.Instance);

    // It grows: the constants, then the parameters, then the definitions.
    private Scope scope;
    private Implementation? implementation;

    public DesignReader(TomlTable root, IReadOnlyDictionary<string, double> swept, DataTables data)
    {
        var constants = new Constants(root);
        (this.root, definitions, scope) = (root, new(root), constants.Evaluate(constants.Empty(), swept));
        (readings, ranges) = (constants.Readings, constants.Ranges);
        plantReader = (complete, wire) => new(constants, swept, data, SampleTime, complete, wire);
        Design = Placing(Build);
    }

    public Design Design { get; }

    /// <summary>Runs something on the design, and places a mistake that shows only then at the part that is its subject.</summary>
    public T Placing<T>(Func<T> run)
    {
        try
        {
            return run();
        }
        catch (InputException error) when (error is { File: null, Line: null })
        {
            throw error.Subject switch
            {
                string key when root[key] is { } value => value.Place(error.At(null, null, null)),
                { } subject when places.TryGetValue(subject, out var place) => place(error.At(null, null, null)),
                _ => error.At(root.Source.Path, null, null),
            };
        }
    }

    private TomlTable ControllerTable(string example)
    {
        var table = root.Require("controller", "a design", example).AsTable("a table, headed [controller]");
        table.Allow(DesignKeys.Controller, "the controller", DesignKeys.TopLevelValues);
        return table;
    }

    private double? SampleTime() => root["sample_time"] is { } seconds ? scope.Number(seconds, Units.Time) : null;

    private Design Build()
    {
        implementation = ImplementationReader.Read(root, scope);
        var (diagram, parameters) = SignalReader.IsDiagram(root) ? ReadDiagram() : ReadLoop(ReadPlants(plantReader(definitions.In, null)));
        definitions.RequireAllBound();
        var binder = new TfBinder(scope, diagram);
        var design = Design.Of(diagram).Declaring(parameters).Declaring(ranges.All).WithSource(root.Source.Text)
            .Require(ReadSpecs(diagram, binder));
        design = root["title"] is { } title ? design.WithTitle(title.AsText()) : design;
        design = root["horizon"] is { } horizon ? horizon.Placing(() => design.WithHorizon(scope.Number(horizon, Units.Time))) : design;
        design = root["objective"] is { } objective
            ? WithObjective(design, objective.AsTable("a table, headed [objective]"), binder)
            : design;
        design = implementation is null ? design : Implemented(design, implementation);
        var hertz = new HertzUse(root, readings);
        return design.WithFileNotes(
            [.. root.Warnings, .. hertz.Warnings, .. NameWarnings.Of(root, readings), .. ranges.Warnings], hertz.Of(design.Specs));
    }

    // A mistake in a sampled part is placed where the continuous one was written.
    private Design Implemented(Design written, Implementation how)
    {
        var design = written.Implemented(how);
        var (before, after) = (written.Diagram, design.Diagram);
        IEnumerable<(object? Old, object? New)> parts =
        [
            .. before.Plants.Zip(after.Plants), (before.Loop?.Controller, after.Loop?.Controller),
            (before.Loop?.Prefilter, after.Loop?.Prefilter),
        ];
        foreach (var (old, sampled) in parts.Where(part => part.Old is not null && places.ContainsKey(part.Old)))
        {
            places[sampled!] = places[old!];
        }

        return design;
    }

    private List<Plant> ReadPlants(PlantReader reader)
    {
        var declared = root.Require("plant", "a design", "a [plant] table with tf = \"1/(s + 1)\"");
        var plants = new List<Plant>();
        foreach (var (plant, place) in reader.Read(Declarations.Tables(root, "plant"), scope))
        {
            plants.Add(plant);
            places[plant] = place.Place;
        }

        return plants.Count > 0 ? plants : throw declared.Error("there is no plant");
    }

    private (Diagram Diagram, List<Parameter> Parameters) ReadDiagram()
    {
        var table = ControllerTable("a [controller.signals] table");
        if (table.Entries.FirstOrDefault(entry => entry.Key != "signals") is { } other)
        {
            throw other.Error($"a diagram's controller has no '{other.Key}'", "write its formulas under [controller.signals]");
        }

        var (parameters, sampleTime, names) = (ReadParameters([]), SampleTime(), new HashSet<string>());
        var signals = new SignalReader(root, (formula, value) => places[formula] = value.Place);
        var plants = ReadPlants(plantReader(Complete, (model, plant, own) =>
        {
            var round = signals.Names(plant, table, own);
            names.UnionWith(round);
            return signals.Wire(model, plant, own, round);
        }));
        scope = Complete(scope);
        return (new(signals.Inputs(), plants, signals.Read(table, scope, names), sampleTime), parameters);

        Scope Complete(Scope ofConstants)
        {
            var own = ofConstants.Nested();
            foreach (var parameter in parameters)
            {
                own.Set(parameter.Name, own.Names.ContainsKey(parameter.Name)
                    ? throw root.EntriesOf("parameters").First(entry => entry.Key == parameter.Name)
                        .Error($"{parameter.Name} is varied, and so cannot be tuned")
                    : parameter);
            }

            return definitions.In(own);
        }
    }

    private (Diagram Diagram, List<Parameter> Parameters) ReadLoop(List<Plant> plants)
    {
        var table = ControllerTable("a [controller] table with type = \"pid\"");
        SignalReader.RefuseInASingleLoop(table, "signals");
        var form = ListedSystem.FormOf(table, "tf", "type", "a") ?? throw table.Error(
            "the controller needs 'tf' or 'type', or 'num' and 'den', or 'zeros', 'poles' and 'gain', or 'a', 'b' and 'c'",
            "add tf = \"kp + ki/s\"");
        var isListed = ListedSystem.Keys.Has(form.Key);
        var matrices = MatrixControllers.PresetOf(table, form, plants[0], scope);
        if (!isListed && form.Key != "a" && table.Entries.Find(entry => ListedSystem.Timing.Has(entry.Key)) is { } stray)
        {
            throw stray.Error($"a controller given by '{form.Key}' has no '{stray.Key}'", "write it into the formula");
        }

        var sampleTime = SampleTime();
        var preset = form.Key == "type" ? (ControllerPreset?)form.Value.AsChoice(DesignKeys.Presets, "type of controller") : null;
        var automatic = preset is null ? null : Preset(null);
        var parameters = ReadParameters(automatic is null ? [] : [.. automatic.Parameters]);
        var loop = parameters.Count > 0 && preset is not null ? Preset(parameters.FindAll(IsNotAnExtra)) : automatic;
        foreach (var parameter in parameters = loop is null ? parameters : [.. loop.Parameters.UnionBy(parameters, own => own.Name)])
        {
            scope.Set(parameter.Name, parameter);
        }

        var binder = new TfBinder(scope = definitions.In(scope));
        var controller = loop?.Controller ?? (isListed
            ? form.Value.Placing(() => new ListedSystem(table, scope).Read(sampleTime, sampleTime is not null))
            : form.Key == "a" ? MatrixControllers.StateSpace(table, scope, sampleTime)
            : binder.Matrix(form.Value));
        places[controller] = form.Value.Place;
        if (table["prefilter"] is not { } text)
        {
            return ((loop ?? new(plants, controller, null, sampleTime)).Diagram, parameters);
        }

        var prefilter = binder.Matrix(text);
        places.TryAdd(prefilter, text.Place);
        var filtered = new FeedbackLoop(plants, controller, prefilter, sampleTime);
        return ((loop?.With(controller, prefilter) ?? filtered).Diagram, parameters);

        // Beside a preset's own, a parameter may serve the prefilter, a spec or the objective. Any other is likely mistyped.
        bool IsNotAnExtra(Parameter parameter) => automatic!.Parameters.Any(own => own.Name == parameter.Name)
            || !Array.Exists(
                [table["prefilter"], root["define"], root["spec"], root["objective"]], part => part?.Mentions(parameter.Name) == true);

        FeedbackLoop Preset(List<Parameter>? overrides)
        {
            try
            {
                return matrices is not null
                    ? MatrixPresetLoop.Of(plants, matrices, sampleTime, overrides)
                    : PresetLoop.Of(plants, preset.Value, sampleTime, overrides, implementation);
            }
            catch (InputException error) when (error.Subject is not (Plant or Parameter or string))
            {
                throw form.Value.Place(error);
            }
        }
    }

    private List<Parameter> ReadParameters(Parameter[] ofPreset)
    {
        foreach (var own in ofPreset)
        {
            if (RangeReader.Tables.Append("constants").Select(table => root[table]?.Table?.Find(own.Name)).OfType<TomlEntry>()
                .FirstOrDefault() is { } clash)
            {
                throw clash.Error(
                    $"{clash.Key} is a parameter of this type of controller", "to fix it, give it equal min and max under [parameters]");
            }
        }

        var parameters = new List<Parameter>();
        foreach (var entry in root.EntriesOf("parameters"))
        {
            Declarations.RefuseCaptured(entry, root, DesignKeys.TopLevelValues);
            Constants.RequireFreeName(entry, scope);
            var preset = Array.Find(ofPreset, parameter => parameter.Name == entry.Key);
            var table = entry.Value.Table;
            parameters.Add(Declarations.Unknown(entry, scope, Create, preset, DesignKeys.Parameter));
            places[parameters[^1]] = entry.Value.Place;

            Parameter Create(string name, double start, double min, double max) => new(name, start, min, max)
            {
                Notation = NotationOf(entry),
                Series = (PartSeries?)(3 << table?["series"]?.AsChoice(DesignKeys.Series, "series")),
                Step = table?["step"] is { } step ? scope.Number(step) : null,
            };
        }

        return parameters;
    }

    // That of the start, unless only a bound names the unit.
    private Notation? NotationOf(TomlEntry parameter)
    {
        var start = readings.NotationOf(parameter.Value.Table?["start"]);
        return readings.UnitOf(parameter) is { } named && start?.Symbol is null or ""
            ? named
            : start ?? readings.NotationOf(parameter.Value);
    }

    private List<Spec> ReadSpecs(Diagram diagram, TfBinder binder) => Declarations.Tables(root, "spec").ConvertAll(table =>
    {
        var spec = new SpecReader(table, scope, binder, diagram.Loop).Read();
        places[spec] = table.Place;
        table["plants"]?.Placing(() => Design.Of(diagram).PlantsOf(spec));
        return spec;
    });

    private Design WithObjective(Design design, TomlTable table, TfBinder responses)
    {
        table.Allow(Declarations.ObjectiveKeys, "the objective", DesignKeys.TopLevelValues);
        if (table.AtMostOneOf(Declarations.ObjectiveKeys) is not { } goal)
        {
            return design;
        }

        var objective = ObjectiveReader.Read(goal.Value, scope, responses, design.Diagram);
        places[objective] = goal.Value.Place;
        return goal.Value.Placing(() => goal.Key == "minimize" ? design.Minimize(objective) : design.Maximize(objective));
    }
}
