using System.Globalization;
using ScottPlot;

namespace ControlDesign.Reports.Drawing;

/// <summary>Chooses an axis's ticks, at pixel positions, and writes its label.</summary>
internal static class Ticks
{
    private const double LeastPixelsForMinorTicks = 28;
    private static readonly double[] DegreeSteps = [15, 30, 45, 90, 180, 360];

    /// <param name="scale">The axis.</param>
    /// <param name="spacing">The fewest pixels between labels.</param>
    public static Tick[] Of(Scale scale, double spacing)
    {
        var ticks = !scale.Axis.IsLogarithmic ? Even(scale, scale.Ends, spacing)
            : scale.Ends.Width < 0.8 ? Even(scale, new(Math.Pow(10, scale.Ends.Low), Math.Pow(10, scale.Ends.High)), 1.3 * spacing)
            : Decades(scale, spacing);
        return [.. ticks.Where(tick => tick.Position >= -0.01 && tick.Position <= scale.Length + 0.01)];
    }

    public static string Label(Scale scale) =>
        UnitOf(scale).Name is "" or "ratio" ? scale.Axis.Label : $"{scale.Axis.Label} ({UnitOf(scale).Name})";

    /// <summary>Short times read better in smaller units.</summary>
    private static (string Name, double Size) UnitOf(Scale scale) => scale switch
    {
        { Axis: { Unit: "s", IsLogarithmic: false }, Ends.High: < 1e-6 } => ("ns", 1e-9),
        { Axis: { Unit: "s", IsLogarithmic: false }, Ends.High: < 1e-3 } => ("µs", 1e-6),
        { Axis: { Unit: "s", IsLogarithmic: false }, Ends.High: < 0.5 } => ("ms", 1e-3),
        _ => (scale.Axis.Unit, 1),
    };

    private static IEnumerable<Tick> Even(Scale scale, Extent values, double spacing)
    {
        var least = Math.Max(values.Width * spacing / scale.Length, scale.IsWhole ? 1 : 0);
        var decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        var step = (scale.Axis.Unit, least) switch
        {
            ("deg", > 10 and <= 360) => DegreeSteps.First(degrees => degrees >= least),
            ("dB", > 20 and <= 40) => 40,
            _ => decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10),
        };
        var first = Math.Floor(values.Low / step);
        var unit = UnitOf(scale).Size;
        return Enumerable.Range(0, (int)(scale.Length / spacing) + 3)
            .Select(k => (first + k) * step)
            .Select(value => Tick.Major(scale.Pixel(value), Text(value)));

        string Text(double value) => scale.Axis.Unit == "Hz" ? Numbers.Hertz(value, digits: 10) : Numbers.Text(value / unit, digits: 10);
    }

    private static IEnumerable<Tick> Decades(Scale scale, double spacing)
    {
        var pixels = scale.Length / scale.Ends.Width;
        var stride = (int)Math.Ceiling(0.75 * spacing / pixels);
        var plain = scale.Ends is { Low: > -4, High: < 5 };
        for (var exponent = (int)Math.Floor(scale.Ends.Low); exponent <= scale.Ends.High + 1e-9; exponent++)
        {
            for (var digit = 1; digit <= (pixels >= LeastPixelsForMinorTicks ? 9 : 1); digit++)
            {
                var position = scale.PixelAt(exponent + Math.Log10(digit));
                var labelled = digit == 1 ? exponent % stride == 0 : digit is 2 or 5 && pixels * Math.Log10(2) >= spacing;
                yield return !labelled ? Tick.Minor(position)
                    : scale.Axis.Unit == "Hz" ? Tick.Major(position, Numbers.Hertz(digit * Math.Pow(10, exponent)))
                    : plain ? Tick.Major(position, Numbers.Text(digit * Math.Pow(10, exponent)))
                    : Tick.Major(position, (digit == 1 ? "" : digit.ToString(CultureInfo.InvariantCulture) + "×") + PowerOfTen(exponent));
            }
        }
    }

    private static string PowerOfTen(int exponent) =>
        "10" + string.Concat(
            exponent.ToString(CultureInfo.InvariantCulture).Select(digit => digit == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0']));
}
