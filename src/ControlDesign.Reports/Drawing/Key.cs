using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>An entry of a legend.</summary>
internal readonly record struct Key(string Text, KeyShape Shape, Color Color);

internal enum KeyShape
{
    Line,
    Dashes,
    Area,
    Ring,
    Cross,
}
