using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>The strokes and marks that figures and their legends share.</summary>
internal static class Pen
{
    public static LineStyle Line(Color color, float width, bool dashed = false) =>
        new() { Color = color, Width = width, Pattern = dashed ? LinePattern.DenselyDashed : LinePattern.Solid };

    public static MarkerStyle Mark(KeyShape shape, Color color) => new()
    {
        Shape = shape == KeyShape.Ring ? MarkerShape.OpenCircle : MarkerShape.Eks,
        Size = shape == KeyShape.Ring ? 10 : 8,
        LineColor = color,
        LineWidth = 1.7f,
    };
}
