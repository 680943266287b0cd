using ControlDesign.Response;
using ControlDesign.Specs;

namespace ControlDesign.Figures;

/// <summary>
/// The figures that every review asks for, whatever the specs: Bode, the four closed-loop responses, Nyquist, poles and steps.
/// </summary>
internal static class LoopFigures
{
    // Of a larger matrix, the step responses shown are at most this many from the diagonal.
    private const int MostSteps = 4;

    // A pole this many times slower than the fastest cannot be placed by eye on the same map.
    private const double CrowdingRatio = 15;

    public static IReadOnlyList<Figure> Of(DesignResult result)
    {
        var analysis = LeastRobust(result);
        var worst = result.Robust is null ? Case.Of(result, analysis.Plant) : BoxCases.Of(result).LeastRobust;
        var crossovers = Crossovers(analysis.PhaseMargins, analysis.GainMargins);
        var figures = result.Design.Diagram.Loop is null
            ? DiagramFigures.Of(result, worst, analysis)
            : ResultFigures.Join(
                result, new(result.Design.Diagram.Plants, [worst], (at, loop) => Draw(loop, at == worst ? crossovers : [])));
        return [.. figures, .. figures.Where(figure => figure.Curves[0].Style == CurveStyle.Points).SelectMany(CloseUp)];
    }

    /// <summary>The loop with the highest peak sensitivity, or an unstable one.</summary>
    public static LoopAnalysis LeastRobust(DesignResult result) => result.Robust is null
        ? result.Analysis.MaxBy(analysis => analysis.Stable ? analysis.PeakSensitivity : double.PositiveInfinity)!
        : new(BoxCases.Of(result).LeastRobust.Model);

    /// <summary>The frequencies of the least phase margin and the least gain margin.</summary>
    public static double[] Crossovers(IEnumerable<PhaseMargin> phases, IEnumerable<GainMargin> gains) =>
    [
        .. phases.OrderBy(margin => Math.Abs(margin.Degrees)).Take(1).Select(margin => margin.RadiansPerSecond),
        .. gains.OrderBy(margin => Math.Abs(Math.Log(margin.Ratio))).Take(1).Select(margin => margin.RadiansPerSecond),
    ];

    public static Figure Gain(LoopModel model, FrequencyTrace trace, string title, Tf of) =>
        new(title, FrequencyTrace.Axis, new("Gain", "dB"), [.. trace.Decibels(model.Frequency.Lower(of)).Select(trace.Curve)], []);

    public static Figure Phase(LoopModel model, FrequencyTrace trace, string title, Tf of) =>
        new(title, FrequencyTrace.Axis, new("Phase", "deg"), [trace.Curve(trace.Degrees(model, of))], []);

    /// <summary>Half of a Bode plot, with a line at its critical level and a ring at each crossover.</summary>
    public static Figure Marked(Figure figure, FrequencyTrace trace, double critical, double[] crossovers) => figure with
    {
        IsOpenLoop = true,
        Guides = [trace.Curve(trace.Level(critical))],
        Markers = [.. crossovers.SelectMany(place => ResultFigures.MarkerOn(figure, place, isUpperBound: true))],
    };

    public static Figure PoleMap(LoopModel model)
    {
        const double Far = double.PositiveInfinity;
        return PoleFigure.Draw(model) with
        {
            Title = model.SampleTime is null ? "Closed-loop poles" : "Closed-loop poles, as log(z)/Ts",
            Forbidden = [new([0, Far, Far, 0], [-Far, -Far, Far, Far], RegionSide.Inside)],
        };
    }

    private static IEnumerable<Figure> Draw(LoopModel model, double[] crossovers)
    {
        var (loop, frequency) = (model.Loop!, model.Frequency);
        ResultFigures.Highlight(model, crossovers);
        var trace = new FrequencyTrace(frequency);
        var nyquist = NyquistFigure.Of(model, loop.IsSiso ? "Nyquist plot" : "Nyquist plot, one loop at a time", []);
        yield return Marked(Gain(model, trace, "Open loop L", loop.L), trace, 0, crossovers);
        yield return loop.IsSiso ? Marked(Phase(model, trace, "Phase of L", loop.L), trace, -180, crossovers) : nyquist;
        yield return Gain(model, trace, "Sensitivity S", loop.S);
        yield return Gain(model, trace, "Complementary sensitivity T", loop.T);
        yield return Gain(model, trace, "Load sensitivity PS", loop.PS);
        yield return Gain(model, trace, "Noise sensitivity CS", loop.CS);
        foreach (var (title, of) in Steps(loop))
        {
            yield return StepAnalysis.Draw(model, of) with { Title = title };
        }

        if (loop.IsSiso)
        {
            yield return nyquist;
        }

        yield return PoleMap(model);
    }

    /// <summary>A second map of the slow poles, where fast ones crowd them into the origin.</summary>
    private static IEnumerable<Figure> CloseUp(Figure map)
    {
        var sizes = map.Curves.Where(curve => !curve.IsStart).SelectMany(curve => curve.X.Zip(curve.Y, double.Hypot))
            .DefaultIfEmpty().ToArray();
        var crowd = sizes.Max() / CrowdingRatio;
        var reach = 1.2 * sizes.Where(size => size < crowd).DefaultIfEmpty().Max();
        var (x, y) = (map.X with { Range = (-2 * reach, reach) }, map.Y with { Range = (-reach, reach) });
        return reach > 0 ? [map with { Title = "The slow poles", X = x, Y = y }] : [];
    }

    private static IEnumerable<(string Title, Tf Of)> Steps(FeedbackLoop loop)
    {
        var tracking = loop.Prefilter.Is(1) ? loop.T : loop.T * loop.F;
        if (tracking.IsScalar)
        {
            return [($"Reference step, {tracking}", tracking), (loop.IsSiso ? "Load step, PS" : "Load step, PS[1,1]", loop.PS.Entry(1, 1))];
        }

        var entries =
            from row in Enumerable.Range(1, tracking.Rows)
            from column in Enumerable.Range(1, tracking.Columns)
            where row == column || tracking.Rows * tracking.Columns <= MostSteps
            select (FormattableString.Invariant($"Output {row} after a step of reference {column}"), tracking.Entry(row, column));
        return entries.Take(MostSteps);
    }
}
