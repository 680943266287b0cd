using Sqp;

namespace ControlDesign.Specs;

internal enum MetricKind
{
    Peak,
    H2,
    Ise,
    Iae,
    Itae,
}

/// <summary>Stands for a measure of a response inside an objective.</summary>
internal sealed class MetricVariable(MetricKind kind, Tf of) : Variable($"{kind.ToString().ToLowerInvariant()}({of})")
{
    public MetricKind Kind { get; } = kind;

    public Tf Of { get; } = of;
}
