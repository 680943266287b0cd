namespace ControlDesign.Figures;

/// <summary>What to draw, as plain data. The report gives it colours and layout, and computes nothing.</summary>
internal sealed record Figure(string Title, Axis X, Axis Y, IReadOnlyList<Curve> Curves, IReadOnlyList<Region> Forbidden)
{
    /// <summary>The places where the spec is active or at its worst.</summary>
    public IReadOnlyList<Marker> Markers { get; init; } = [];

    /// <summary>What the forbidden regions are for: a plant or point, where others have different ones, or a final value.</summary>
    public string? ForbiddenFor { get; init; }

    /// <summary>Lines to read the curves against, such as the unit circle.</summary>
    public IReadOnlyList<Curve> Guides { get; init; } = [];

    /// <summary>Whether both axes have one scale, as in the complex plane.</summary>
    public bool IsComplexPlane { get; init; }

    /// <summary>Whether its curves are of an open loop, and so mean the same if the closed loop is unstable.</summary>
    public bool IsOpenLoop { get; init; }

    /// <summary>Whether some loops of a design's box are not stable, and so are no part of its envelope.</summary>
    public bool OmitsUnstable { get; init; }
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

    public CurveRole Role { get; init; }

    /// <summary>What the legend calls a nominal or a worst curve.</summary>
    public string Label { get; init; } = "";

    /// <summary>Which of its loop's curves it is, as among singular values. Each has its own envelope.</summary>
    public int Branch { get; init; }

    /// <summary>Whether it is of a point of a box at which the loop is not shown to be stable.</summary>
    public bool IsUnstable { get; init; }
}

/// <summary>What a curve stands for in a design's box of ranges.</summary>
internal enum CurveRole
{
    /// <summary>The design has no ranges.</summary>
    Plain,
    Sample,
    Nominal,
    Worst,

    /// <summary>The limit at a worst point, where that is not the one that is shaded.</summary>
    Limit,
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
internal sealed record Region(double[] X, double[] Y, RegionSide Side)
{
    /// <summary>Whether it goes on level for all time, past the end of the response that it was drawn with.</summary>
    public bool IsEndless { get; init; }
}

internal readonly record struct Marker(double X, double Y);
