namespace ControlDesign.Time;

/// <summary>A signal's largest size and the integral of its size.</summary>
internal record struct Extent(double Largest, double Area)
{
    public void Add(double size, double length) => (Largest, Area) = (Math.Max(Largest, size), Area + size * length);

    /// <summary>A bound on its convolution with exp(-αt).</summary>
    public readonly double Through(double alpha) => Math.Min(Area, Largest / alpha);

    /// <summary>A bound on its convolution with another signal.</summary>
    public readonly double Through(Extent other) => Math.Min(Area * other.Largest, Largest * other.Area);
}
