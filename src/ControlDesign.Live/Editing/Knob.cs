using ControlDesign.Files;

namespace ControlDesign.Live.Editing;

/// <summary>A value in a design file that the page may change.</summary>
/// <param name="Id">Names it in a way that outlasts edits elsewhere in the file.</param>
/// <param name="Group">The heading that it stands under.</param>
/// <param name="Label">What it is called there.</param>
/// <param name="Place">Where the file has it.</param>
/// <param name="Units">The units that it may have.</param>
internal sealed record Knob(string Id, string Group, string Label, TomlValue Place, Units Units)
{
    // Slider moves are parsed for their number, so a formula of any length does not become a knob.
    private const int Longest = 1000;

    private static readonly string[] LimitKeys =
    [
        "min", "max", "gain", "phase", "delay", "overshoot", "undershoot", "rise_time", "settling_time", "settling_band",
        "decay", "damping", "max_frequency", "require",
    ];

    /// <summary>The value in the file, without its quotes.</summary>
    public string Written => TextOf(Place);

    /// <summary>The value on the page.</summary>
    public string Text { get; init; } = TextOf(Place);

    public Dial? Dial { get; init; }

    /// <summary>Every limit of each spec, every constant, and the ends or the spread of each range.</summary>
    public static IEnumerable<Knob> AllOf(TomlTable root)
    {
        var specs = Declarations.Tables(root, "spec");
        var limits = specs.Zip(IdsOf(specs)).SelectMany((spec, i) => OfSpec(root, spec.First, spec.Second, i + 1));
        var constants = root.EntriesOf("constants")
            .Select(entry => new Knob(IdOfConstant(entry.Key), "Constants", entry.Key, entry.Value, Units.None));
        var ranges = RangeReader.Tables.SelectMany(root.EntriesOf).SelectMany(range =>
            (range.Value.Table?.Entries.Select(end => ($"{range.Key} {end.Key}", end.Value)) ?? [(range.Key, range.Value)])
            .Select(end => new Knob("range/" + end.Item1, "Ranges", end.Item1, end.Item2, Units.None)));
        return limits.Concat(constants).Concat(ranges).Where(knob => knob.Place is { IsNumber: true } or { Text.Length: <= Longest });
    }

    /// <summary>A name for each spec that does not depend on its place in the file.</summary>
    public static List<string> IdsOf(List<TomlTable> specs)
    {
        var seen = new Dictionary<string, int>();
        return specs.ConvertAll(spec => $"{spec["name"]?.Text} {Kind(spec)}".Trim())
            .ConvertAll(id => FormattableString.Invariant($"{id} {seen[id] = seen.GetValueOrDefault(id) + 1}"));
    }

    public static string IdOfConstant(string name) => "constant/" + name;

    public static string IdOfLimit(string spec, string key, int? point = null) =>
        FormattableString.Invariant($"spec/{spec}/{key}{point}");

    public static Units UnitsOf(TomlTable spec, string key) => (spec["type"]?.Text?.Trim().ToLowerInvariant(), key) switch
    {
        (_, "gain") or ("gain", _) => Units.Gain,
        (_, "phase") or ("phase", _) => Units.Angle,
        (_, "delay" or "rise_time" or "settling_time") => Units.Time,
        (_, "overshoot" or "undershoot" or "settling_band") => Units.Percent,
        (_, "decay" or "max_frequency") or ("crossover" or "bandwidth", _) => Units.Frequency,
        ("steady-state", _) => Units.Share,
        _ => Units.None,
    };

    private static string TextOf(TomlValue value) => value.Text
        ?? (value.IsNumber ? value.Source.Text.Substring(value.Offset, value.Length).Replace("_", "", StringComparison.Ordinal) : "");

    private static string Kind(TomlTable spec) => spec["type"]?.Text + (spec["of"]?.Text is { } of ? " of " + of : "");

    private static IEnumerable<Knob> OfSpec(TomlTable root, TomlTable spec, string id, int number)
    {
        var group = FormattableString.Invariant($"{number}. {spec["name"]?.Text ?? Kind(spec)}");
        var knobs = spec.Entries.Where(entry => LimitKeys.Contains(entry.Key)).SelectMany(entry =>
            entry.Value.Items?.Select((point, i) => point.Items is [var at, var level]
                ? new Knob(IdOfLimit(id, entry.Key, i), group, $"{entry.Key} at {TextOf(at)}", level, UnitsOf(spec, entry.Key))
                : null)
            ?? [new Knob(IdOfLimit(id, entry.Key), group, entry.Key, entry.Value, UnitsOf(spec, entry.Key))]);

        // A limit that is just a constant or a parameter moves with that.
        return knobs.OfType<Knob>().Where(knob =>
            root["constants"]?.Table?[knob.Written.Trim()] is null && root["parameters"]?.Table?[knob.Written.Trim()] is null);
    }
}
