namespace ControlDesign.Systems;

/// <summary>What is read at the far end of a <see cref="SignalPath"/>.</summary>
internal enum PathKind
{
    /// <summary>What the readers of a signal see, test signal included: a -> b, and S.</summary>
    Seen,

    /// <summary>Minus what a signal's own block puts out: T.</summary>
    Returned,

    /// <summary>The same with the signals at both ends cut: L.</summary>
    Open,
}

/// <summary>A response to test signals that are added to some signals of a diagram.</summary>
internal sealed record SignalPath(PathKind Kind, string[] From, string[] To)
{
    /// <summary>The signals whose readers get the test signals alone.</summary>
    public string[] Cut => Kind == PathKind.Open ? [.. From.Union(To)] : [];

    /// <summary>Whether it starts and ends at the same signals.</summary>
    public bool IsRound => From.SequenceEqual(To);

    public static SignalPath Round(PathKind kind, params string[] signals) => new(kind, signals, signals);

    public override string ToString() => IsRound
        ? $"{Kind switch { PathKind.Seen => "S", PathKind.Returned => "T", _ => "L" }}({string.Join(", ", From)})"
        : $"{End(From)} -> {End(To)}";

    private static string End(string[] signals) => signals is [var only] ? only : $"[{string.Join(", ", signals)}]";
}
