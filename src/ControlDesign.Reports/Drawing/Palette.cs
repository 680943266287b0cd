using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>
/// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Vermilion is kept for what is forbidden.
/// </summary>
internal static class Palette
{
    public static IReadOnlyList<Color> Series { get; } = Color.FromHex(
        ["#0072B2", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#8C8C1E"]);

    public static Color Bound { get; } = Color.FromHex("#D55E00");

    public static Color Forbidden { get; } = Color.FromHex("#FAE3D4");

    public static Color Start { get; } = Color.FromHex("#8A8F98");

    public static Color Guide { get; } = Color.FromHex("#B4B9C0");

    public static Color Cloud { get; } = Color.FromHex("#9CC9E6");

    /// <summary>For the worst points of a box, apart from the first few of <see cref="Series"/>, which its nominal loops take.</summary>
    public static IReadOnlyList<Color> Worst { get; } = [Series[5], Series[3], Series[6]];

    public static Color Unstable { get; } = Color.FromHex("#8F2D00");

    public static Color UnstableCloud { get; } = Color.FromHex("#E8A77A");

    public static Color Quiet { get; } = Color.FromHex("#56606B");

    public static Color Ink { get; } = Color.FromHex("#1F2933");
}
