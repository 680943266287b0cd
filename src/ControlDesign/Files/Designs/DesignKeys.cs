namespace ControlDesign.Files;

/// <summary>Every key of a design file. A test holds the JSON Schema to these lists.</summary>
internal static class DesignKeys
{
    public static readonly string[] TopLevelValues = ["format", "title", "horizon", "sample_time"];
    public static readonly string[] TopLevel =
    [
        .. TopLevelValues, "inputs", "constants", .. RangeReader.Tables, "define", "plant", "controller", "parameters", "objective", "spec",
        "study", ImplementationReader.Table,
    ];

    public static readonly string[] StateSpace = ["a", "b", "c", "d", "discrete", "delay"];

    public static readonly string[] Wiring = ["inputs", "outputs", "signals"];

    public static readonly string[] Plant =
        ["tf", "name", "vary", "unstable_poles", "controls", "measurements", .. Wiring, .. StateSpace, .. ListedSystem.Keys,
            .. DataTables.Keys];

    public static readonly string[] Controller =
        ["tf", "type", "prefilter", "signals", .. MatrixControllers.Keys, .. ListedSystem.Keys, .. ListedSystem.Timing];
    public static readonly string[] Parameter = [.. Declarations.UnknownKeys, "series", "step"];

    /// <summary>Each is twice as fine as the one before.</summary>
    public static readonly string[] Series = ["E3", "E6", "E12", "E24", "E48", "E96", "E192"];

    public static readonly string[] Range = ["from", "to", "count", "log"];

    /// <summary>In the order of <see cref="ControllerPreset"/>, and then the other kinds of <see cref="MatrixPreset"/>.</summary>
    public static readonly string[] Presets = ["pi", "pid", "lead-lag", "gain", "state-space"];

    /// <summary>The keys that a spec of any type may have.</summary>
    public static readonly string[] EverySpec = ["type", "name", "soft", "plants", "open"];
}
