using System.Collections.Concurrent;
using ControlDesign.Specs;
using SemiInfinite.Tracking;

namespace ControlDesign.Tuning;

/// <summary>Something that varies over a design's box, and is worse where it is higher.</summary>
/// <param name="Kind">What.</param>
/// <param name="Spec">For a limit, its spec's index.</param>
/// <param name="Limit">Its place among that spec's limits on any one plant.</param>
internal readonly record struct Track(TrackKind Kind, int Spec = -1, int Limit = 0);

internal enum TrackKind
{
    /// <summary>φ of a limit, on its worst plant.</summary>
    Limit,

    /// <summary>
    /// The second peak of φ, which may be rising unseen below a first that the ranges do not move; or a margin's next crossover.
    /// </summary>
    RunnerUp,

    /// <summary>The log of the objective's size, with the sign that makes it a cost.</summary>
    Objective,

    /// <summary>The log of how near det(I + L) comes to 0.</summary>
    Fragility,
}

/// <summary>A design at one point of its box.</summary>
/// <param name="Point">The ranges' values.</param>
/// <param name="Heights">The height of each track; null where a loop is not stable.</param>
/// <param name="Tops">φ of each limit, and then the log of each metric.</param>
/// <param name="Objective">The objective, or NaN.</param>
internal sealed record Site(double[] Point, Dictionary<Track, double>? Heights, double[] Tops, double Objective)
{
    public bool IsStable => Heights is not null;

    public double this[Track track] => Heights?.GetValueOrDefault(track, double.NegativeInfinity) ?? double.PositiveInfinity;
}

/// <summary>
/// How a design with given parameters fares across its box. Each point is an ordinary design, so any spec on any kind of loop has a height.
/// </summary>
internal sealed class Terrain(Design design, double[] values)
{
    // Stands for a limit that is undefined at a stable point.
    private const double Undefined = 1e30;

    private readonly Design bare = design.FrozenAt(values);
    private readonly ConcurrentDictionary<string, Lazy<Site>> sites = [];

    public Design Design => design;

    public double[] Values => values;

    /// <summary>The track of each of some limits that all belong to one point.</summary>
    public static IEnumerable<Track> TracksOf(IReadOnlyList<CompiledLimit> limits)
    {
        for (int i = 0, place = 0; i < limits.Count; i++)
        {
            place = i > 0 && limits[i].Spec == limits[i - 1].Spec && limits[i].Loop == limits[i - 1].Loop ? place + 1 : 0;
            yield return new(TrackKind.Limit, limits[i].Spec, place);
        }
    }

    public Site At(double[] point) =>
        sites.GetOrAdd(Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes<double>(point)),
            _ => new(() => Measure(point))).Value;

    /// <summary>Whether a limit passes a level at a point, by its own proof over the band.</summary>
    public bool Passes(double[] point, Track track, double level)
    {
        if (At(point)[track] > level || track.Kind != TrackKind.Limit)
        {
            return At(point)[track] > level;
        }

        var compiled = Compile(point);
        return !compiled.IsStableAt(values) || compiled.Limits.Zip(TracksOf(compiled.Limits))
            .Any(pair => pair.Second == track && !pair.First.Limit.Constraint.Verify(level, default).Holds);
    }

    /// <summary>The final verdict on stability at a point.</summary>
    public SemiInfinite.Model.Verdict StabilityAt(double[] point) => Compile(point).ConfirmStability().Verdict;

    private static void Raise(Dictionary<Track, double> heights, Track track, double height) =>
        heights[track] = Math.Max(double.IsNaN(height) ? Undefined
            : Math.Min(height, Undefined), heights.GetValueOrDefault(track, double.NegativeInfinity));

    private CompiledDesign Compile(double[] point) => new(bare.OnPoints([point]), values);

    private Site Measure(double[] point)
    {
        var compiled = Compile(point);
        if (!compiled.IsStableAt(values) && !(compiled.ConfirmStability().Verdict.Holds && compiled.IsStableAt(values)))
        {
            return new(point, null, [], double.NaN);
        }

        var (heights, tops) = (new Dictionary<Track, double>(), new List<double>());
        foreach (var (limit, track) in compiled.Limits.Zip(TracksOf(compiled.Limits)))
        {
            // A pair of poles counts once.
            var peaks = Surveyor.Tops(limit.Limit.Constraint, Limit.Tolerance, design.Specs[limit.Spec].CanBeEnclosed ? 1 : 3);
            tops.Add(peaks.FirstOrDefault(double.NegativeInfinity));
            var (first, second) = limit.Limit.Constraint is MarginConstraint margin && tops[^1] <= Limit.Tolerance
                ? (margin.AtCrossovers(), tops[^1])
                : (tops[^1], peaks.FirstOrDefault(peak => peak < tops[^1] - 1e-12, double.NegativeInfinity));
            Raise(heights, track, first);
            Raise(heights, track with { Kind = TrackKind.RunnerUp }, first > Limit.Tolerance && limit.Limit.Constraint is MarginConstraint
                ? first : second);
        }

        double[] metrics = [.. compiled.Metrics.Select(metric => Surveyor.Highest(metric.Log, Limit.Tolerance).Value)];
        var objective = compiled.ObjectiveFrom(metrics);
        if (compiled.Metrics.Count > 0 || design.Objective?.Variables().Any(variable => variable is RangedValue) == true)
        {
            Raise(heights, new(TrackKind.Objective), Math.Asinh((design.IsMaximizing ? -1e30 : 1e30) * objective));
        }

        foreach (var model in compiled.Loops.Concat(compiled.Opened).Select(loop => loop.Frequency))
        {
            var differences = model.Sweep.Values(model.Sweep.Track(model.Circuit.ReturnDifference.ToGate()));
            var least = double.PositiveInfinity;
            for (var i = 0; i < differences.Length; i++)
            {
                least = differences[i].Magnitude is var size && size < least ? size : least;
            }

            Raise(heights, new(TrackKind.Fragility), -Math.Log(least));
        }

        return new(point, heights, [.. tops, .. metrics], objective);
    }
}
