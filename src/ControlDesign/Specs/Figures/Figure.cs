namespace ControlDesign.Figures;

/// <summary>What to draw, as plain data. The report gives it colours and layout, and computes nothing.</summary>
internal sealed record Figure(string Title, Axis X, Axis Y, IReadOnlyList<Curve> Curves, IReadOnlyList<Region> Forbidden)
{
    /// <summary>The places where the spec is active or at its worst.</summary>
    public IReadOnlyList<Marker> Markers { get; init; } = [];

    /// <summary>The plant that the forbidden regions are for, where other plants have different ones.</summary>
    public string? ForbiddenFor { get; init; }

    /// <summary>Lines to read the curves against, such as the unit circle.</summary>
    public IReadOnlyList<Curve> Guides { get; init; } = [];

    /// <summary>Whether both axes have one scale, as in the complex plane.</summary>
    public bool IsComplexPlane { get; init; }
}

/// <summary>An axis. Values are in its unit, not their logarithms. A range, where given, is the part worth showing.</summary>
internal sealed record Axis(string Label, string Unit, bool IsLogarithmic = false, (double Low, double High)? Range = null);

internal enum CurveStyle
{
    Line,

    /// <summary>Each value holds until the next: a discrete response.</summary>
    Stairs,

    /// <summary>Separate points: poles.</summary>
    Points,
}

/// <summary>
/// A curve; NaN breaks it. Whoever joins the figures of several plants sets <see cref="Plant"/> and <see cref="IsStart"/>.
/// </summary>
internal sealed record Curve(double[] X, double[] Y, CurveStyle Style = CurveStyle.Line)
{
    public string Plant { get; init; } = "";

    /// <summary>Whether it shows the design before tuning.</summary>
    public bool IsStart { get; init; }
}

internal enum RegionSide
{
    Above,
    Below,
    Inside,
    Outside,

    /// <summary>The line itself, as with the arc and segment of classical margins.</summary>
    On,
}

/// <summary>A forbidden region: above or below a line, inside or outside a polygon, or the line itself.</summary>
internal sealed record Region(double[] X, double[] Y, RegionSide Side);

internal readonly record struct Marker(double X, double Y);
