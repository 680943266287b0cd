using ControlDesign.Response;
using ControlDesign.Specs;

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
        OfLimits(result, spec.Spec, result.Design.PlantsOf(spec.Spec), spec.Tightest, spec.Limits);

    /// <summary>The figures of a margin at just one of its signals.</summary>
    public static IReadOnlyList<Figure> OfSpecAt(DesignResult result, SpecResult spec, string signal)
    {
        LimitResult[] limits = [.. spec.Limits.Where(limit => limit.Signal == signal)];
        var plants = result.Design.PlantsOf(spec.Spec)
            .Where(plant => result.Design.Diagram.AsWritten(plant).IsOnALoop(signal, spec.Spec.Opened));
        return OfLimits(result, spec.Spec.At(Tf.Signal(signal)), [.. plants], limits.MinBy(limit => limit.Slack)!, limits);
    }

    private static Figure[] OfLimits(
        DesignResult result, Spec spec, IReadOnlyList<Plant> plants, LimitResult tightest, IReadOnlyList<LimitResult> limits)
    {
        LimitResult[] ordered = [tightest, .. limits.Where(limit => limit != tightest)];
        var marks = ordered
            .SelectMany(limit => MarksOf(limit).Select(mark => (Limit: limit, mark.Place, At: Case.Of(result, mark.Plant, limit.WorstFor))))
            .ToLookup(mark => mark.At);
        var worst = ordered.Select(limit => Case.Of(result, limit.Plant, limit.WorstFor)).Union(marks.Select(own => own.Key));
        return Join(result, new(plants, [.. worst], Draw)
        {
            View = at => spec.ViewOf(at.Model()),
            NameAmongWorst = at => "worst for " + string.Join(" and ", marks[at].Select(mark => mark.Limit.Label).Distinct()),
            DependsOnRanges = spec.Variables.Any(variable => variable is RangedValue),
        });

        // A limit on a frequency is marked at the one achieved. Over a box, only a limit's worst place is known with its point.
        IEnumerable<(string Plant, double Place)> MarksOf(LimitResult limit) =>
            IsOnAFrequency(limit) ? [(limit.Plant, limit.Value)] : result.Robust is null ? limit.Marks : [(limit.Plant, limit.WorstAt)];

        string UnitOfMarks(LimitResult limit) => IsOnAFrequency(limit) ? limit.Unit : limit.PlaceUnit;

        bool IsOnAFrequency(LimitResult limit) => spec is CrossoverSpec or BandwidthSpec && limit.Unit == "rad/s";

        IEnumerable<Figure> Draw(Case at, LoopModel loop)
        {
            Highlight(loop, marks[at].Where(mark => UnitOfMarks(mark.Limit) == "rad/s").Select(mark => mark.Place));
            return spec.With(at.Freeze).Draw(loop).Select(figure => figure.IsComplexPlane || figure.Markers.Count > 0 ? figure : figure with
            {
                Markers =
                [
                    .. marks[at].Where(mark => UnitOfMarks(mark.Limit) == figure.X.Unit)
                        .SelectMany(mark => MarkerOn(figure, mark.Place, mark.Limit.IsUpperBound)),
                ],
            });
        }
    }

    /// <summary>Makes the loop's curves pass through these frequencies, and its Nyquist plot mark them.</summary>
    public static void Highlight(LoopModel loop, IEnumerable<double> frequencies) =>
        loop.Frequency.Highlights.AddRange(frequencies.Select(frequency => Math.Log(frequency)).Where(double.IsFinite));

    /// <summary>
    /// Bounds may differ between plants, as an overshoot's does with the final value. Those drawn are the first worst one's.
    /// </summary>
    public static Figure[] Join(DesignResult result, Subject subject)
    {
        if (result.Robust is not null)
        {
            return BoxFigures.Join(result, subject);
        }

        var worst = Array.ConvertAll(subject.Worst, at => at.Plant.Name!);
        var plants = Sample(subject.Plants, MostPlantsDrawn, worst);
        var leading = Math.Max(0, plants.FindIndex(plant => plant.Name == worst[0]));
        var shown = WorthShowing(
            Sample(plants, PlantsFramed, worst).Select(plant => subject.View(new(result.Design, plant, result.Values))));
        var after = plants.AsParallel().AsOrdered().Select(plant => Draw(plant, isStart: false)).ToArray();
        var before = result is { IsTuned: true, HidesStart: false } && plants.Count <= MostPlantsWithStart
            ? plants.Select(plant => Draw(plant, isStart: true)).ToArray()
            : [];
        var measured = plants.Where(plant => plant.Data is not null).Select(plant => plant.Name!).ToHashSet();
        return
        [
            .. after[leading].Select((figure, i) => figure with
            {
                X = figure is { IsComplexPlane: false, Forbidden.Count: > 0, Curves: [{ X: [var first, _, ..] }, ..] }
                    ? figure.X with { Range = (first, figure.Curves.Max(curve => curve.X.LastOrDefault())) }
                    : figure.X,
                Curves = [.. before.Concat(after).Where(figures => figures.Length > i).SelectMany(figures => figures[i].Curves)],
                ForbiddenFor = after.All(figures => HaveLikeLimits(figure, figures[i])) ? figure.ForbiddenFor : plants[leading].Name,
                Markers = [.. after.SelectMany(figures => figures[i].Markers)],
            }).Where(figure => figure.Curves.Any(curve => !curve.IsStart)).Select(figure => CommonAxis.Of(figure, measured)),
        ];

        Figure[] Draw(Plant plant, bool isStart)
        {
            try
            {
                var at = new Case(result.Design, plant, isStart ? result.Design.Starts : result.Values) { IsStart = isStart };
                var loop = subject.View(at);
                loop.Frequency.Shown = shown;
                return [.. subject.Draw(at, loop).Select(figure => figure with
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

    /// <summary>The places that hold the corners and crossovers of all of some loops.</summary>
    public static (double Low, double High) WorthShowing(IEnumerable<LoopModel> loops)
    {
        var corners = loops.Select(FrequencyTrace.WorthShowing).ToArray();
        return (corners.Min(range => range.Low), corners.Max(range => range.High));
    }

    /// <summary>Whether the limits that follow a loop agree: a step's with its final value, and a delay's arc with its crossover.</summary>
    public static bool HaveLikeLimits(Figure a, Figure b) => a.Forbidden.Zip(b.Forbidden).All(pair => a.X.Unit == "s"
        ? IsNear(pair.First.Y[0], pair.Second.Y[0])
        : pair.First.Side != RegionSide.On || IsNear(pair.First.X[^1], pair.Second.X[^1]));

    /// <summary>About so many of the items. The golden ratio keeps the choice out of step with any grid.</summary>
    public static List<T> Spread<T>(IReadOnlyList<T> items, int count) =>
        [.. items.Where((_, i) => i * 0.6180339887 % 1 * items.Count < count)];

    private static bool IsNear(double a, double b) => Math.Abs(a - b) <= 1e-3 * Math.Abs(a);

    /// <summary>The named plants and about so many others.</summary>
    private static List<Plant> Sample(IReadOnlyList<Plant> plants, int count, string[] named)
    {
        var chosen = Spread(plants, count).ToHashSet();
        return [.. plants.Where(plant => chosen.Contains(plant) || named.Contains(plant.Name))];
    }
}
