using ControlDesign.Figures;

namespace ControlDesign.Reports.Drawing;

/// <summary>
/// Chooses what part of a figure to show: the bounds and the marked places, with as much of the curves as leaves them readable.
/// </summary>
internal static class Framing
{
    private const double Margin = 0.08;

    // In decibels or degrees. Less would blow a flat curve's ripple up into a feature.
    private const double LeastSpan = 2;

    public static (Scale X, Scale Y) Of(Figure figure, double width, double height)
    {
        var (x, y) = figure.IsComplexPlane ? Plane(figure, width / height) : Graph(figure);
        var whole = figure.X.Unit == "" && !figure.IsComplexPlane && figure.Curves.All(curve => curve.X.All(double.IsInteger));
        return (new(figure.X, x, width) { IsWhole = whole }, new(figure.Y, y, height));
    }

    private static (Extent, Extent) Graph(Figure figure)
    {
        var x = Across(figure).Drawable();
        if (Given(figure.Y) is { } given)
        {
            return (x, given.Drawable());
        }

        var bounds = Heights(figure, x, figure.Forbidden.Select(region => (region.X, region.Y)));
        var marked = Heights(figure, x, figure.Markers.Select(marker => (new[] { marker.X }, new[] { marker.Y })));
        var tuned = Heights(figure, x, figure.Curves.Where(curve => !curve.IsStart).Select(curve => (curve.X, curve.Y)));
        var start = Heights(figure, x, figure.Curves.Where(curve => curve.IsStart).Select(curve => (curve.X, curve.Y)));
        var reach = Reach(figure.Y, bounds.IsEmpty ? bounds : bounds.With(marked), tuned);

        // A response that comes back to its bounds has not run off, and its peak may be what sets them.
        var returns = figure.X.Unit == "s" && figure.Curves.All(curve => curve.IsStart || curve.Y.TakeLast(1).All(reach.Contains));
        var y = bounds.With(marked).With(returns ? tuned : tuned.Within(reach));
        y = (y.IsEmpty ? start : y).Drawable();
        y = figure.Y.Unit is "dB" or "deg" ? y.Widened(Math.Max(0, LeastSpan - y.Width) / 2) : y;
        y = y.With(start.Within(y.Widened(y.Width / 2)));
        return (x, y.Widened(Margin * y.Width));
    }

    /// <summary>How far to follow curves that run off, as a gain does at its roll-off and a phase does behind a delay.</summary>
    private static Extent Reach(Axis axis, Extent anchors, Extent curves) => axis switch
    {
        { Unit: "dB" } when anchors.IsEmpty => new(Math.Min(curves.High, 20) - 80, Math.Max(curves.Low, 0) + 100),
        { Unit: "dB" } => anchors.Widened(30),
        { Unit: "deg" } when anchors.IsEmpty => new(Math.Min(curves.High, 0) - 270, curves.High),
        { Unit: "deg" } => anchors.Widened(120),
        { IsLogarithmic: true } when !anchors.IsEmpty => anchors.Widened(1.5),
        _ when anchors.With(0).Width > 0 => anchors.Widened(20 * anchors.With(0).Width),
        _ => curves,
    };

    private static Extent Across(Figure figure)
    {
        var results = figure.Curves.Where(curve => !curve.IsStart).ToList();
        var extent = Given(figure.X) ?? Extent.Of(results.SelectMany(curve => curve.X).Select(value => Scale.Coordinate(figure.X, value)));
        if (figure.X is { Unit: "s", IsLogarithmic: false })
        {
            // A long horizon would squeeze the transient against the left edge.
            var last = results.Select(curve => LastMove(curve.X, curve.Y))
                .Concat(figure.Forbidden.Where(region => region.X.Length > 0)
                    .Select(region => region.X[^1] < extent.High ? region.X[^1] : LastMove(region.X, region.Y)))
                .Concat(figure.Markers.Select(marker => marker.X));
            extent = Extent.Of(last) is { High: > 0 and var latest } ? extent.Within(new(extent.Low, 1.6 * latest)) : extent;
        }

        // A jump at time 0 or a dot at either end would otherwise lie on the frame.
        var room = figure.X.Unit == "rad/s" ? 0 : 0.015 * extent.Width;
        return new(extent.Low - room, extent.High + (figure.X.Unit == "s" ? 0 : room));
    }

    /// <summary>The time from which a line is level, to within a hundredth of its range.</summary>
    private static double LastMove(double[] times, double[] values)
    {
        var still = 0.01 * Extent.Of(values).Width;
        var moving = Array.FindLastIndex(values, value => Math.Abs(value - values[^1]) > still);
        return times.Length == 0 ? 0 : times[Math.Min(moving + 1, times.Length - 1)];
    }

    /// <summary>The heights that lines take inside a window, those at which they cross its edges included.</summary>
    private static Extent Heights(Figure figure, Extent window, IEnumerable<(double[] X, double[] Y)> lines)
    {
        var heights = Extent.Empty;
        foreach (var (xs, ys) in lines)
        {
            var (lastX, lastY) = (double.NaN, double.NaN);
            for (var i = 0; i < xs.Length; i++)
            {
                var (x, y) = (Scale.Coordinate(figure.X, xs[i]), Scale.Coordinate(figure.Y, ys[i]));
                heights = window.Contains(x) ? heights.With(y) : heights;
                foreach (var edge in (ReadOnlySpan<double>)[window.Low, window.High])
                {
                    if (lastX < edge && edge < x)
                    {
                        heights = heights.With(double.IsFinite(lastX) ? lastY + (y - lastY) * (edge - lastX) / (x - lastX) : y);
                    }
                }

                (lastX, lastY) = (x, y);
            }
        }

        return heights;
    }

    /// <summary>A box that holds what matters, widened one way so that a circle stays round.</summary>
    private static (Extent, Extent) Plane(Figure figure, double aspect)
    {
        var x = Given(figure.X) ?? Side(curve => curve.X, marker => marker.X);
        var y = Given(figure.Y) ?? Side(curve => curve.Y, marker => marker.Y);
        var height = Math.Max(y.Width, x.Width / aspect) is > 0 and < double.PositiveInfinity and var size ? size : 2;
        return (x.Widened((height * aspect - x.Width) / 2).Drawable(), y.Widened((height - y.Width) / 2).Drawable());

        Extent Side(Func<Curve, double[]> ofCurve, Func<Marker, double> ofMarker)
        {
            var results = figure.Curves.Where(curve => !curve.IsStart).SelectMany(ofCurve);
            var extent = Extent.Of(results.Concat(figure.Markers.Select(ofMarker))).With(0);
            return extent.Widened(Margin * extent.Width);
        }
    }

    private static Extent? Given(Axis axis) =>
        axis.Range is var (low, high) && new Extent(Scale.Coordinate(axis, low), Scale.Coordinate(axis, high)) is { Width: > 0 } extent
        && double.IsFinite(extent.Width) ? extent : null;
}
