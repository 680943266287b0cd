using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>
/// The most members that a list or a table may have. It applies while a file is read, so that a huge one is refused at once.
/// </summary>
/// <param name="Most">The count.</param>
/// <param name="Noun">What is counted.</param>
internal sealed record CountLimit(int Most, string Noun)
{
    public static readonly CountLimit Keys = new(1_000_000, "keys");
    public static readonly CountLimit Plants = new(Diagram.MostPlants, "plants");

    private static readonly CountLimit Members = new(1_000_000, "members in a list");
    private static readonly CountLimit States = new(Tf.MostStates, "states");
    private static readonly CountLimit Parameters = new(Design.MostParameters, "parameters");
    private static readonly CountLimit Variables = new(Design.MostParameters, "variables");
    private static readonly CountLimit Cases = new(Sweep.MostCases, "cases");

    public string Cause => Invariant($"this passes the limit of {Most:N0} {Noun}");

    /// <summary>The limit on the value of a key, given the key of the table that it is in; that is null at the top level.</summary>
    public static CountLimit Of(string? parent, string key) => (parent, key) switch
    {
        (null, "plant") or ("vary", _) => Plants,
        (null, "parameters") => Parameters,
        (null, "variables") => Variables,
        ("plant", "a" or "b" or "c" or "d") => States,
        ("study", _) => Cases,
        _ => Members,
    };
}
