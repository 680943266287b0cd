namespace ControlDesign;

/// <summary>An exported controller, and what is known of the loop that it closes.</summary>
public sealed class ControllerExport
{
    internal ControllerExport(string text, IReadOnlyList<string> notes, IReadOnlyList<string> problems, DesignResult? check) =>
        (Text, Notes, Problems, Check) = (text, notes, problems, check);

    /// <summary>The file's contents. Its opening comment repeats the notes and the problems.</summary>
    public string Text { get; }

    /// <summary>Sentences on how the exported controller differs from the designed one.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// A sentence for an unstable loop, for each required spec that the exported controller breaks, and for each that could not be
    /// checked with it. It is empty only where the loop is stable and every required spec was checked and holds.
    /// </summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>The loop with the exported controller, against the specs that could be checked; null where the loop could not be.</summary>
    public DesignResult? Check { get; }
}
