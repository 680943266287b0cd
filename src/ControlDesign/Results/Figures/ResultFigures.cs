using ControlDesign.Response;

namespace ControlDesign.Figures;

/// <summary>Joins the figures of each plant, before and after tuning, into those of a result.</summary>
internal static class ResultFigures
{
    // With more plants than this, their curves before tuning would only hide the ones after.
    private const int MostPlantsWithStart = 7;

    // The frequencies shown hold the corners of the worst plant and of about this many others.
    private const int PlantsFramed = 16;

    // More curves than this would add time and memory, but nothing to see.
    private const int MostPlantsDrawn = 1000;

    public static IReadOnlyList<Figure> OfSpec(DesignResult result, SpecResult spec) =>
        OfLimits(result, spec.Spec, result.Design.PlantsOf(spec.Spec), WorstPlants(spec.Tightest, spec.Limits), spec.Limits);

    /// <summary>The figures of a margin at just one of its signals.</summary>
    public static IReadOnlyList<Figure> OfSpecAt(DesignResult result, SpecResult spec, string signal)
    {
        LimitResult[] limits = [.. spec.Limits.Where(limit => limit.Signal == signal)];
        var plants = result.Design.PlantsOf(spec.Spec)
            .Where(plant => result.Design.Diagram.AsWritten(plant).IsOnALoop(signal, spec.Spec.Opened));
        var worst = WorstPlants(limits.MinBy(limit => limit.Slack)!, limits);
        return OfLimits(result, spec.Spec.At(Tf.Signal(signal)), [.. plants], worst, limits);
    }

    private static Figure[] OfLimits(
        DesignResult result, Spec spec, IReadOnlyList<Plant> plants, string[] worst, IReadOnlyList<LimitResult> limits) =>
        Join(result, plants, worst, spec.ViewOf, (loop, isStart) =>
        {
            var marks = limits
                .SelectMany(
                    limit => limit.Marks.Where(mark => !isStart && mark.Plant == loop.Plant.Name).Select(mark => (limit, mark.Place)))
                .ToArray();
            Highlight(loop, marks.Where(mark => mark.limit.PlaceUnit == "rad/s").Select(mark => mark.Place));
            return spec.Draw(loop).Select(figure => figure.IsComplexPlane || figure.Markers.Count > 0 ? figure : figure with
            {
                Markers =
                [
                    .. marks.Where(mark => mark.limit.PlaceUnit == figure.X.Unit)
                        .SelectMany(mark => MarkerOn(figure, mark.Place, mark.limit.IsUpperBound)),
                ],
            });
        });

    /// <summary>Makes the loop's curves pass through these frequencies, and its Nyquist plot mark them.</summary>
    public static void Highlight(LoopModel loop, IEnumerable<double> frequencies) =>
        loop.Frequency.Highlights.AddRange(frequencies.Select(frequency => Math.Log(frequency)).Where(double.IsFinite));

    /// <summary>
    /// Bounds may differ between plants, as an overshoot's does with the final value. Those drawn are the first worst one's.
    /// </summary>
    public static Figure[] Join(
        DesignResult result,
        IReadOnlyList<Plant> all,
        string[] worst,
        Func<LoopModel, LoopModel> view,
        Func<LoopModel, bool, IEnumerable<Figure>> draw)
    {
        var plants = Sample(all, MostPlantsDrawn, worst);
        var leading = Math.Max(0, plants.FindIndex(plant => plant.Name == worst[0]));
        var corners = Sample(plants, PlantsFramed, worst)
            .Select(plant => FrequencyTrace.WorthShowing(view(result.Design.ModelAt(plant, result.Values)))).ToArray();
        var shown = (corners.Min(range => range.Low), corners.Max(range => range.High));
        var after = plants.AsParallel().AsOrdered().Select(plant => Draw(plant, isStart: false)).ToArray();
        var before = result.IsTuned && plants.Count <= MostPlantsWithStart
            ? plants.Select(plant => Draw(plant, isStart: true)).ToArray()
            : [];
        var measured = plants.Where(plant => plant.Data is not null).Select(plant => plant.Name!).ToHashSet();
        return
        [
            .. after[leading].Select((figure, i) => figure with
            {
                X = figure is { IsComplexPlane: false, Forbidden.Count: > 0, Curves: [{ X: [var first, .., var last] }, ..] }
                    ? figure.X with { Range = (first, last) }
                    : figure.X,
                Curves = [.. before.Concat(after).Where(figures => figures.Length > i).SelectMany(figures => figures[i].Curves)],
                ForbiddenFor = figure.X.Unit == "s" && after.Any(figures => !StartAlike(figure, figures[i])) ? plants[leading].Name : null,
                Markers = [.. after.SelectMany(figures => figures[i].Markers)],
            }).Where(figure => figure.Curves.Any(curve => !curve.IsStart)).Select(figure => CommonAxis.Of(figure, measured)),
        ];

        Figure[] Draw(Plant plant, bool isStart)
        {
            try
            {
                var loop = view(result.Design.ModelAt(plant, isStart ? result.Design.Starts : result.Values));
                loop.Frequency.Shown = shown;
                return [.. draw(loop, isStart).Select(figure => figure with
                {
                    Curves = [.. figure.Curves.Select(curve => curve with { Plant = plant.Name!, IsStart = isStart })],
                })];
            }
            catch (Sqp.InputException) when (isStart)
            {
                // A start such as a zero time constant may have no response to draw.
                return [];
            }
        }
    }

    /// <summary>The point at a place on the highest curve, or on the lowest for a lower bound.</summary>
    public static IEnumerable<Marker> MarkerOn(Figure figure, double place, bool isUpperBound)
    {
        if (figure.Curves.Count == 0 || double.IsNaN(place))
        {
            return [];
        }

        var markers = figure.Curves.Where(curve => curve.X.Length > 0).Select(curve =>
        {
            var next = Math.Clamp(Array.BinarySearch(curve.X, place) is var at && at >= 0 ? at : ~at, 0, curve.X.Length - 1);
            var last = Math.Max(next - 1, 0);
            var x = Math.Clamp(place, curve.X[0], curve.X[^1]);
            var share = curve.X[next] > curve.X[last] ? (x - curve.X[last]) / (curve.X[next] - curve.X[last]) : 1;
            return new Marker(x, double.Lerp(curve.Y[last], curve.Y[next], share));
        }).Where(marker => double.IsFinite(marker.Y)).OrderBy(marker => marker.Y);
        return isUpperBound ? markers.TakeLast(1) : markers.Take(1);
    }

    private static bool StartAlike(Figure a, Figure b) =>
        a.Forbidden.Zip(b.Forbidden).All(pair => Math.Abs(pair.First.Y[0] - pair.Second.Y[0]) <= 1e-3 * Math.Abs(pair.First.Y[0]));

    private static string[] WorstPlants(LimitResult tightest, IReadOnlyList<LimitResult> limits) =>
        [tightest.Plant, .. limits.SelectMany(limit => limit.Marks.Select(mark => mark.Plant).Append(limit.Plant))];

    /// <summary>
    /// The named plants and about so many others. The golden ratio keeps the choice out of step with any grid of variations.
    /// </summary>
    private static List<Plant> Sample(IReadOnlyList<Plant> plants, int count, string[] named) =>
        [.. plants.Where((plant, i) => i * 0.6180339887 % 1 * plants.Count < count || named.Contains(plant.Name))];
}
