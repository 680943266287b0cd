using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using ControlDesign.Poles;
using ControlDesign.Time;

namespace ControlDesign.Figures;

/// <summary>Joins the figures of each plant, before and after tuning, into those of a result.</summary>
internal static class ResultFigures
{
    // With more plants than this, their curves before tuning would only hide the ones after.
    private const int MostPlantsWithStart = 7;

    public static IReadOnlyList<Figure> OfSpec(DesignResult result, SpecResult spec)
    {
        var plants = result.Design.PlantsOf(spec.Spec);
        return Join(result, plants, (loop, isStart) =>
        {
            var marks = spec.Limits
                .SelectMany(limit => limit.Marks.Where(mark => !isStart && mark.Plant == loop.Plant.Name).Select(mark => (limit, mark.Place))).ToArray();
            FrequencyModel.Of(loop).Highlights.AddRange(marks.Where(mark => mark.limit.PlaceUnit == "rad/s").Select(mark => Math.Log(mark.Place)).Where(double.IsFinite));
            return spec.Spec.Draw(loop).Select(figure => figure.IsComplexPlane || figure.Markers.Count > 0 ? figure : figure with
            {
                Markers = [.. marks.Where(mark => mark.limit.PlaceUnit == figure.X.Unit).SelectMany(mark => MarkerOn(figure, mark.Place, mark.limit.IsUpperBound))],
            });
        });
    }

    public static IReadOnlyList<Figure> OfLoop(DesignResult result) => Join(result, result.Design.Loop.Plants, (loop, _) => DrawLoop(loop));

    private static IEnumerable<Figure> DrawLoop(LoopModel model)
    {
        var (loop, frequency) = (model.Loop, FrequencyModel.Of(model));
        var trace = new FrequencyTrace(frequency);
        yield return Gain("Open loop L", loop.L);
        if (loop.IsSiso)
        {
            var degrees = trace.Degrees(model, loop.L);
            var axis = new Axis("Phase", "deg", Range: degrees.Min() < -450 ? (-450, Math.Max(0, degrees.Max() + 10)) : null);
            yield return new("Phase of L", FrequencyTrace.Axis, axis, [trace.Curve(degrees)], []);
        }

        yield return NyquistFigure.Of(model, loop.IsSiso ? "Nyquist plot" : "Nyquist plot, one loop at a time", []);
        yield return Gain("Sensitivity S", loop.S);
        yield return Gain("Complementary sensitivity T", loop.T);
        yield return Gain("Load sensitivity PS", loop.PS);
        yield return Gain("Noise sensitivity CS", loop.CS);
        var tracking = loop.T * loop.F;
        yield return StepAnalysis.Draw(model, tracking.Entry(1, 1)) with { Title = $"Step response of {tracking.Entry(1, 1)}" };
        yield return ClosedLoopPoles.Draw(model);

        Figure Gain(string title, Tf of) => new(title, FrequencyTrace.Axis, new("Gain", "dB"), [.. trace.Decibels(frequency.Lower(of)).Select(trace.Curve)], []);
    }

    private static Figure[] Join(DesignResult result, IReadOnlyList<Plant> plants, Func<LoopModel, bool, IEnumerable<Figure>> draw)
    {
        var after = plants.AsParallel().AsOrdered().Select(plant => Draw(plant, isStart: false)).ToArray();
        var before = result.IsTuned && plants.Count <= MostPlantsWithStart ? plants.Select(plant => Draw(plant, isStart: true)).ToArray() : [];
        return [.. after[0].Select((figure, i) => figure with
        {
            Curves = [.. before.Concat(after).Where(figures => figures.Length > i).SelectMany(figures => figures[i].Curves)],
            Markers = [.. after.SelectMany(figures => figures[i].Markers)],
            Forbidden = after.Select(figures => figures[i].Forbidden).MaxBy(regions => regions.Sum(region => region.X.DefaultIfEmpty().Max())) ?? [],
        }).Where(figure => figure.Curves.Any(curve => !curve.IsStart))];

        Figure[] Draw(Plant plant, bool isStart)
        {
            try
            {
                var loop = result.Design.ModelAt(plant, isStart ? result.Design.Starts : result.Values);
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

    // Singular values come largest first, so a lower bound concerns the last curve.
    private static IEnumerable<Marker> MarkerOn(Figure figure, double place, bool isUpperBound)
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
}
