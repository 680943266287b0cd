using ControlDesign.Figures;

namespace ControlDesign.Reports.Drawing;

/// <summary>An axis laid over a length in pixels. Its ends are coordinates: the values themselves, or their logarithms.</summary>
internal sealed record Scale(Axis Axis, Extent Ends, double Length)
{
    // Stands for infinity: a line towards it is straight to the eye, and sums with it still resolve a hundredth of a pixel.
    private const double FarPixels = 1e9;

    /// <summary>Whether only whole numbers make sense as ticks, as for a count of iterations.</summary>
    public bool IsWhole { get; init; }

    public static double Coordinate(Axis axis, double value) => axis.IsLogarithmic ? Math.Log10(value) : value;

    public double Pixel(double value) => PixelAt(Coordinate(Axis, value));

    public double PixelAt(double coordinate) => Math.Clamp((coordinate - Ends.Low) / Ends.Width * Length, -FarPixels, FarPixels);
}
