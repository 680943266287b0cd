using ControlDesign.Response;
using ControlDesign.Results;
using ControlDesign.Specs;
using ControlDesign.Time;
using Sqp;

namespace ControlDesign.Figures;

/// <summary>The response behind each norm or figure that an objective names.</summary>
internal static class ObjectiveFigures
{
    private const int MostMetrics = 4, MostEntries = 16;

    public static IReadOnlyList<Figure> Of(DesignResult result)
    {
        var design = result.Design;
        var metrics = design.Objective?.Variables().OfType<MetricVariable>().DistinctBy(metric => metric.Name).Take(MostMetrics).ToList();
        if (metrics is not [_, ..])
        {
            return [];
        }

        var point = result.Robust is { UnstableFor: null } robust ? design.ByName(robust.Points.MaxBy(at => CostAt(result, at))!) : null;
        Case[] worst = [.. design.Diagram.Plants.Take(BoxFigures.MostNamed).Select(plant => Case.Of(result, plant.Name!, point))];

        // Only then is it known which curve the objective's value belongs to.
        var isMarked = design.Objective is MetricVariable && worst.Length == 1 && double.IsFinite(result.Objective);
        return
        [
            .. metrics.SelectMany(metric => ResultFigures.Join(result, new(design.Diagram.Plants, worst, (at, loop) =>
            {
                var value = isMarked && at == worst[0] ? result.Objective : double.NaN;
                return [Draw(loop, metric.Kind, metric.Of.With(at.Freeze), value) with { Title = $"Objective: {metric.Name}" }];
            }))),
        ];
    }

    private static double CostAt(DesignResult result, double[] point)
    {
        var frozen = result.Design.At(point);
        var bare = frozen.WithOnly([]).Declaring(frozen.Parameters).StartingFrom(result.Parameters);
        return frozen.IsMaximizing
            ? -DesignRun.Check(bare.Maximize(frozen.Objective!)).Objective
            : DesignRun.Check(bare.Minimize(frozen.Objective!)).Objective;
    }

    private static Figure Draw(LoopModel loop, MetricKind kind, Tf of, double value) => kind switch
    {
        MetricKind.Peak or MetricKind.H2 or MetricKind.Crossover or MetricKind.Bandwidth => Gain(loop, kind, of, value),
        MetricKind.PhaseMargin or MetricKind.GainMargin => Nyquist(loop, kind, of, value),
        _ => Step(loop, kind, of, value),
    };

    private static Figure Gain(LoopModel loop, MetricKind kind, Tf of, double value)
    {
        var place = kind is MetricKind.Crossover or MetricKind.Bandwidth ? value : double.NaN;
        ResultFigures.Highlight(loop, [place]);
        var trace = new FrequencyTrace(loop.Frequency);
        var figure = LoopFigures.Gain(loop, trace, "", of);
        place = kind == MetricKind.Peak && !double.IsNaN(value) ? PlaceOfPeak(figure.Curves[0], 1) : place;
        return kind == MetricKind.Crossover
            ? LoopFigures.Marked(figure, trace, 0, [place])
            : figure with { Markers = [.. ResultFigures.MarkerOn(figure, place, isUpperBound: true)] };
    }

    private static Figure Nyquist(LoopModel loop, MetricKind kind, Tf of, double value)
    {
        var at = loop.PathOf(of)?.From;
        var loops = double.IsNaN(value) ? [] : loop.Frequency.Circuit.LoopsOneAtATime(at).ToArray();
        if (loops is [var only] && new LoopMargins(loop, only.OpenLoop, isStable: false, double.NaN) is var margins)
        {
            var isPhase = kind == MetricKind.PhaseMargin;
            ResultFigures.Highlight(loop, LoopFigures.Crossovers(isPhase ? margins.PhaseMargins : [], isPhase ? [] : margins.GainMargins));
        }

        return NyquistFigure.Of(loop, "", [], at);
    }

    private static Figure Step(LoopModel loop, MetricKind kind, Tf of, double value)
    {
        var entries = Enumerable.Range(0, Math.Min(of.Rows * of.Columns, MostEntries))
            .Select(k => StepAnalysis.Draw(loop, of.IsScalar ? of : of.ScalarAt(k / of.Columns, k % of.Columns), 0)).ToArray();
        var (figure, final) = (entries[0].Figure with { Curves = [.. entries.SelectMany(entry => entry.Figure.Curves)] }, entries[0].Final);
        if (figure.Curves is not [var curve] || !double.IsFinite(final))
        {
            return figure;
        }

        var peak = curve.Y.Max(Math.Abs);
        var band = StepLimits.UsualBandPercent / 100 * (Math.Abs(final) <= Landmarks.Negligible * peak ? peak : final);
        var (levels, place) = kind switch
        {
            MetricKind.SettlingTime => (new[] { final - band, final + band }, value),
            MetricKind.RiseTime => ([Landmarks.RiseStart * final, Landmarks.RiseEnd * final], double.NaN),
            MetricKind.Overshoot => ([final], value > 0 ? PlaceOfPeak(curve, Math.Sign(final)) : double.NaN),
            _ => ([], double.NaN),
        };
        return figure with
        {
            Guides = [.. levels.Select(level => new Curve([0, double.PositiveInfinity], [level, level]))],
            Markers = [.. ResultFigures.MarkerOn(figure, place, isUpperBound: true)],
        };
    }

    private static double PlaceOfPeak(Curve curve, int sign) => curve.X.Zip(curve.Y).MaxBy(point => sign * point.Second).First;
}
