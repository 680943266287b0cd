using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads one <c>[[spec]]</c> table into a call of the matching <see cref="Spec"/> factory.</summary>
internal sealed class SpecReader(TomlTable table, Scope scope, TfBinder binder, FeedbackLoop? loop)
{
    /// <summary>Each type with its own keys. A new type of spec needs a line here and one in the JSON Schema.</summary>
    public static readonly SpecType[] Types =
    [
        new("gain", ["of", "max", "min", "band"], read =>
            Spec.GainWithin(read.Of(), read.GainBound("min"), read.GainBound("max"), read.Band())),
        new("phase", ["of", "max", "min", "band"], read =>
            Spec.Phase(read.Of(), read.Formula("min", Units.Angle), read.Formula("max", Units.Angle), read.Band())),
        new("margins", ["gain", "phase", "delay", "at"], read =>
            Spec.MarginsOf(read.Formula("gain", Units.Gain), read.Formula("phase", Units.Angle), read.Formula("delay", Units.Time))),
        new("crossover", ["min", "max", "at"], read =>
            new CrossoverSpec(read.Formula("min", Units.Frequency), read.Formula("max", Units.Frequency))),
        new("bandwidth", ["of", "min", "max"], read =>
            new BandwidthSpec(
                read.Of(loop => loop.T * loop.F), read.Formula("min", Units.Frequency), read.Formula("max", Units.Frequency))),
        new("steady-state", ["of", "input", "max"], read => read.SteadyState()),
        new("disk-margin", ["gain", "phase", "band", "at", "together"], read =>
            Spec.DiskMarginOf(read.Formula("gain", Units.Gain), read.Formula("phase", Units.Angle), read.Band())),
        new("passive", ["of", "min", "band"], read => Spec.Passive(read.Of(), read.Formula("min", Units.None), read.Band())),
        new("frequency", ["require", "band"], read =>
            Spec.OverFrequency(read.binder.Relation(read.Requirement("abs(S) <= 2")), read.Band())),
        new("step", ["of", "max", "min", "window", "overshoot", "undershoot", "settling_time", "settling_band", "rise_time"], read =>
            Spec.Step(
                read.Of(),
                read.StepBound("max"),
                read.StepBound("min"),
                read.Window(),
                read.Formula("overshoot", Units.Percent),
                read.Formula("undershoot", Units.Percent),
                read.Formula("settling_time", Units.Time),
                read.Formula("settling_band", Units.Percent),
                read.Formula("rise_time", Units.Time))),
        new("poles", ["decay", "damping", "max_frequency", "of"], read => Spec.PolesOf(
            read.Formula("decay", Units.Frequency),
            read.Formula("damping", Units.None),
            read.Formula("max_frequency", Units.Frequency),
            read.IsOfController())),
        new("constraint", ["require"], read => Spec.Constraint(read.Relation())),
    ];

    private static readonly string[] TypeNames = Array.ConvertAll(Types, type => type.Name);

    private readonly TfBinder binder = binder;

    public Spec Read()
    {
        if (table["type"] is null)
        {
            table.Allow([.. DesignKeys.EverySpec, .. Types.SelectMany(type => type.Keys).Distinct()], "a spec", DesignKeys.TopLevelValues);
        }

        var type = Types[table.Require("type", "a spec", "type = \"gain\"").AsChoice(TypeNames, "type of spec")];
        table.Allow([.. type.Keys, .. DesignKeys.EverySpec], $"a {type.Name} spec", DesignKeys.TopLevelValues);
        if (loop is not null)
        {
            SignalReader.RefuseInASingleLoop(table, "at", "open");
        }

        try
        {
            var spec = type.Build(this);
            spec = table["at"] is { } at ? at.Placing(() => spec.At(SignalReader.Listed(at, binder.Signals))) : spec;
            spec = table["open"] is { Items: not [] } open
                ? open.Placing(() => spec.Open(SignalReader.Listed(open, binder.Signals)))
                : spec;
            spec = table["together"]?.AsBoolean() == true ? spec.Together() : spec;
            spec = table["name"] is { } name ? spec.Named(name.AsText()) : spec;
            spec = table["plants"] is { } plants ? spec.ForPlants(plants.OneOrMore().ConvertAll(plant => plant.AsText())) : spec;
            return table["soft"]?.AsBoolean() == true ? spec.AsSoft() : spec;
        }
        catch (InputException error)
        {
            throw table.Place(error);
        }
    }

    private Tf Of() => binder.Stack(table.Require("of", "this spec", "the response that it limits, as in of = \"T\""));

    // Only a single loop has a usual response.
    private Tf Of(Func<FeedbackLoop, Tf> usual) => table["of"] is null && loop is not null ? usual(loop) : Of();

    private bool IsOfController() => table["of"] is { } of
        && (of.AsText().Trim() == "C" ? true
            : throw of.Error("a poles spec is of the closed loop, or of \"C\"", "write of = \"C\", or remove it"));

    private Spec SteadyState() => Spec.SteadyState(
        Of(single => single.Prefilter.Is(1) ? single.S : 1 - single.T * single.F),
        scope.Formula(table.Require("max", "a steady-state spec", "max = 0.01"), Units.Share),
        (TestInput)(table["input"]?.AsChoice(["step", "ramp", "parabola"], "test input") ?? 0));

    private TomlValue Requirement(string example) => table.Require("require", "this spec", $"require = \"{example}\"");

    private Relation Relation() => scope.Relation(Requirement("kd <= kp"));

    private Expression? Formula(string key, Units units) => table[key] is { } value ? scope.Formula(value, units) : null;

    private Frequency Frequency(TomlValue value) =>
        value.Placing(() => ControlDesign.Frequency.FromRadiansPerSecond(scope.NumberOrInfinity(value, Units.Frequency)));

    private Band? Band() => table["band"] is { } band && band.AsPair("a pair of frequencies, [low, high]") is var (low, high)
        ? band.Placing(() => new Band(Frequency(low), Frequency(high)))
        : null;

    private (double, double)? Window() => table["window"]?.AsPair("a pair of times, [start, end]") is var (start, end)
        ? (scope.Number(start, Units.Time), scope.NumberOrInfinity(end, Units.Time))
        : null;

    private GainBound? GainBound(string key) => table[key] is not { } value ? null : value.Placing<GainBound>(() =>
    {
        if (value.Items is { } points)
        {
            return ControlDesign.GainBound.Mask([.. points.Select(point =>
            {
                var (frequency, gain) = point.AsPair("a mask's point, [frequency, gain]");
                return (Frequency(frequency), scope.Formula(gain, Units.Gain));
            })]);
        }

        var bound = binder.Formula(value, Units.Gain);
        return bound.Coefficient is not { } level ? bound : level.IsConstant ? (GainBound)Gain.FromRatio(level.Number) : level;
    });

    private StepBound? StepBound(string key) => table[key] is not { } value ? null : value.Placing<StepBound>(() =>
    {
        if (value.Items is { } points)
        {
            return ControlDesign.StepBound.OfMask([.. points.Select(point =>
            {
                var (time, level) = point.AsPair("a mask's point, [time, value]");
                return (scope.Number(time, Units.Time), scope.Formula(level));
            })]);
        }

        var withTime = scope.Nested();
        withTime.Set("t", ControlDesign.StepBound.Time);
        return withTime.Formula(value);
    });
}

/// <summary>A spec's <c>type</c>, its own keys, and how it is built from them.</summary>
internal sealed record SpecType(string Name, string[] Keys, Func<SpecReader, Spec> Build);
