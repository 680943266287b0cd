using Sqp;

namespace ControlDesign.Specs;

internal enum MetricKind
{
    Peak,
    H2,
    Ise,
    Iae,
    Itae,

    // From here on they are figures, which a spec bounds, and not norms.
    Crossover,
    Bandwidth,
    PhaseMargin,
    GainMargin,
    Overshoot,
    RiseTime,
    SettlingTime,
}

/// <summary>Stands for a measure of a response inside an objective.</summary>
internal sealed class MetricVariable(MetricKind kind, Tf of) : Variable($"{Names[(int)kind]}({of})")
{
    /// <summary>What a design file calls each kind.</summary>
    public static readonly string[] Names =
    [
        "peak", "h2", "ise", "iae", "itae",
        "crossover", "bandwidth", "phase_margin", "gain_margin", "overshoot", "rise_time", "settling_time",
    ];

    public bool IsAFigure => Kind >= MetricKind.Crossover;

    public MetricKind Kind { get; } = kind;

    public Tf Of { get; } = of;

    /// <summary>As a <see cref="Reading"/> has it.</summary>
    public string Unit => Kind switch
    {
        MetricKind.Crossover or MetricKind.Bandwidth => "rad/s",
        MetricKind.PhaseMargin => "deg",
        MetricKind.Overshoot => "%",
        MetricKind.RiseTime or MetricKind.SettlingTime => "s",
        _ => "",
    };
}
