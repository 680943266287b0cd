using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

/// <summary>Measures of a response, for use in an objective beside parameters. With several plants the worst counts.</summary>
public static class Metric
{
    /// <summary>The H-infinity norm: the largest gain at any frequency.</summary>
    public static Expression Peak(Tf of) => new MetricVariable(MetricKind.Peak, of);

    /// <summary>The H2 norm.</summary>
    public static Expression H2(Tf of) => new MetricVariable(MetricKind.H2, of);

    /// <summary>The integral of the squared step response.</summary>
    public static Expression Ise(Tf of) => new MetricVariable(MetricKind.Ise, of);

    /// <summary>The integral of the step response's absolute value.</summary>
    public static Expression Iae(Tf of) => new MetricVariable(MetricKind.Iae, of);

    /// <summary>The integral of time times the step response's absolute value.</summary>
    public static Expression Itae(Tf of) => new MetricVariable(MetricKind.Itae, of);

    /// <summary>The first frequency, in rad/s, at which the gain falls to 1.</summary>
    public static Expression Crossover(Tf of) => new MetricVariable(MetricKind.Crossover, of);

    /// <summary>The first frequency, in rad/s, at which the gain is 1/√2 of its DC value.</summary>
    public static Expression Bandwidth(Tf of) => new MetricVariable(MetricKind.Bandwidth, of);

    /// <summary>The least phase margin of <see cref="FeedbackLoop.L"/> or <see cref="Diagram.L"/>, in degrees.</summary>
    public static Expression PhaseMargin(Tf of) => new MetricVariable(MetricKind.PhaseMargin, of);

    /// <summary>The least gain margin of <see cref="FeedbackLoop.L"/> or <see cref="Diagram.L"/>, up or down, as a ratio.</summary>
    public static Expression GainMargin(Tf of) => new MetricVariable(MetricKind.GainMargin, of);

    /// <summary>The step response's overshoot, in percent.</summary>
    public static Expression Overshoot(Tf of) => new MetricVariable(MetricKind.Overshoot, of);

    /// <summary>The step response's rise time from 10% to 90%, in seconds.</summary>
    public static Expression RiseTime(Tf of) => new MetricVariable(MetricKind.RiseTime, of);

    /// <summary>The seconds from which the step response stays within 2% of its final value, or of its peak where it ends at 0.</summary>
    public static Expression SettlingTime(Tf of) => new MetricVariable(MetricKind.SettlingTime, of);
}
