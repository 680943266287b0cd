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
}
