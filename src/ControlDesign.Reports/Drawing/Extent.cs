namespace ControlDesign.Reports.Drawing;

/// <summary>The stretch of an axis that some coordinates cover.</summary>
internal readonly record struct Extent(double Low, double High)
{
    public static Extent Empty { get; } = new(double.PositiveInfinity, double.NegativeInfinity);

    public bool IsEmpty => !(Low <= High);

    public double Width => High - Low;

    public double Middle => Low / 2 + High / 2;

    /// <summary>The extent of the finite coordinates.</summary>
    public static Extent Of(IEnumerable<double> coordinates) =>
        coordinates.Aggregate(Empty, (extent, coordinate) => extent.With(coordinate));

    public Extent With(double coordinate) => double.IsFinite(coordinate) ? With(new Extent(coordinate, coordinate)) : this;

    public Extent With(Extent other) => other.IsEmpty ? this : new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public Extent Within(Extent other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));

    public Extent Widened(double margin) => IsEmpty ? this : new(Low - margin, High + margin);

    public bool Contains(double coordinate) => coordinate >= Low && coordinate <= High;

    /// <summary>The same extent, or one round it where it is too narrow to be divided by ticks.</summary>
    public Extent Drawable()
    {
        if (IsEmpty || !double.IsFinite(Width))
        {
            return new(0, 1);
        }

        return Width > 1e-7 * Math.Abs(Middle) + 1e-200 ? this : Widened(Math.Abs(Middle) > 1e-100 ? 0.1 * Math.Abs(Middle) : 1);
    }
}
