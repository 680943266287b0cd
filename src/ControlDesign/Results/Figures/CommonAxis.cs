namespace ControlDesign.Figures;

/// <summary>Each plant's curves are drawn over a range of their own. This makes them all reach both ends of their axis.</summary>
internal static class CommonAxis
{
    // A step response is drawn until a while after it has settled, so this last share of it is level, to within this share of its size.
    private const double Tail = 0.1, Level = 0.01;

    /// <param name="figure">The joined figure.</param>
    /// <param name="measured">The plants that are tables, whose curves end where their rows do.</param>
    public static Figure Of(Figure figure, HashSet<string> measured)
    {
        var lines = figure.Curves.Where(curve => curve.X.Length > 1).ToList();
        if (figure.IsComplexPlane || lines.Count < 2 || lines.TrueForAll(curve => curve.IsStart))
        {
            return figure;
        }

        var results = lines.FindAll(curve => !curve.IsStart);
        var (low, high) = figure.X.Range ?? (results.Min(curve => curve.X[0]), results.Max(curve => curve.X[^1]));
        if (figure.X.Unit == "s")
        {
            return figure with
            {
                Curves = [.. figure.Curves.Select(curve => Held(curve, high))],
                Forbidden = [.. figure.Forbidden.Select(region => region.IsEndless && region.X[^1] < high
                    ? region with { X = [.. region.X, high], Y = [.. region.Y, region.Y[^1]] }
                    : region)],
            };
        }

        foreach (var curve in lines.Where(curve => !measured.Contains(curve.Plant)))
        {
            (low, high) = (Math.Max(low, curve.X[0]), Math.Min(high, curve.X[^1]));
        }

        return low < high ? figure with { X = figure.X with { Range = (low, high) } } : figure;
    }

    private static Curve Held(Curve curve, double end)
    {
        if (curve.X is not [_, .., var last] || last >= end)
        {
            return curve;
        }

        var (final, size) = (curve.Y[^1], curve.Y.Max(Math.Abs));
        var tail = Math.Max(0, Array.FindLastIndex(curve.X, time => time <= (1 - Tail) * last));
        return curve.Y.Skip(tail).All(value => Math.Abs(value - final) <= Level * size)
            ? curve with { X = [.. curve.X, end], Y = [.. curve.Y, final] }
            : curve;
    }
}
