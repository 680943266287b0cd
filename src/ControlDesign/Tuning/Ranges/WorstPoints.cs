namespace ControlDesign.Tuning;

/// <summary>Searches a box for where each track is highest, by samples and by climbs from the best of them. It proves nothing.</summary>
internal sealed class WorstPoints(Terrain terrain, Effort effort)
{
    // How near its top a climb gets: for a limit that binds or nearly so, and for one that is only reported.
    private const double Fine = 1e-9, Coarse = 1e-5;

    // A track this far below 0, or a sample this far below its track's top, is climbed less.
    private const double Far = 0.15;

    private readonly IReadOnlyList<RangedValue> ranges = terrain.Design.Ranges;
    private readonly List<Site> seen = [];

    public Terrain Terrain => terrain;

    /// <summary>The tracks that the design has, by its nominal point; none if that is unstable.</summary>
    public Track[] Tracks => field ??= [.. terrain.At(terrain.Design.NominalPoint).Heights?.Keys.AsEnumerable() ?? []];

    public Site? Unstable => seen.Find(site => !site.IsStable);

    /// <summary>The highest site so far; the earliest of equals.</summary>
    public Site Highest(Track track) => seen.MaxBy(site => site[track])!;

    public void Look(IEnumerable<double[]> points)
    {
        var all = points.ToArray();
        seen.AddRange(effort.Map(all, terrain.At).Where(site => site is not null && !seen.Contains(site)).Distinct().ToArray()!);
    }

    /// <summary>Looks at the given points and at a few more, and climbs from the most promising.</summary>
    public void Glance(IReadOnlyList<double[]> known)
    {
        Look(known.Concat(BoxSamples.Few(ranges.Count).Select(shares => BoxSamples.ValuesAt(ranges, shares))));
        ClimbAll(Array.FindAll(Tracks, track => track.Kind is TrackKind.Limit or TrackKind.Objective), most: 2, known);
    }

    /// <summary>Looks closely, for tracks that no proof covers.</summary>
    public void Scour(Track[] tracks)
    {
        Look(Unstable is null ? BoxSamples.Many(ranges.Count).Select(shares => BoxSamples.ValuesAt(ranges, shares)) : []);
        ClimbAll(tracks, most: 5, []);
    }

    /// <summary>Climbs one track from one point.</summary>
    public void ClimbFrom(Track track, double[] point) => Look([point, Summit(track, terrain.At(point), jumps: false)]);

    private static double Distance(double[] a, double[] b) => a.Zip(b, (x, y) => (x - y) * (x - y)).Sum();

    private void ClimbAll(Track[] tracks, int most, IReadOnlyList<double[]> known)
    {
        if (Unstable is not null || seen.Count == 0)
        {
            return;
        }

        var shares = seen.ConvertAll(site => BoxSamples.SharesAt(ranges, site.Point));
        var climbs = new List<(Track Track, Site Start, bool Jumps)>();
        foreach (var track in tracks)
        {
            var top = Highest(track)[track];
            var isNear = track.Kind is TrackKind.Objective or TrackKind.Fragility || top > -Far;
            var ranked = Enumerable.Range(0, seen.Count).Where(i => seen[i][track] > top - Far).OrderByDescending(i => seen[i][track]);
            var starts = ranked.Where(i => IsLocalTop(track, i, shares)).DistinctBy(i => Math.Round(seen[i][track], 10))
                .Take(isNear ? most : 1);

            // A worst point that the solver has pushed down to its limit may have moved off to one side.
            var tracked = ranked.Where(i => isNear && seen[i][track] > top - Far / 3 && known.Skip(1).Any(seen[i].Point.SequenceEqual))
                .DistinctBy(i => string.Concat(shares[i].Select(share => (char)(20 * share))));
            climbs.AddRange(starts.Union(tracked).Select((i, rank) => (track, seen[i], rank == 0 && ranges.Count > 3)));
        }

        Look(effort.Map([.. climbs], climb => Summit(climb.Track, climb.Start, climb.Jumps)).OfType<double[]>());
    }

    // No higher than it among its nearest neighbours.
    private bool IsLocalTop(Track track, int at, List<double[]> shares) => Enumerable.Range(0, seen.Count)
        .OrderBy(other => Distance(shares[at], shares[other])).Take(Math.Min(2 * ranges.Count, Math.Max(2, seen.Count / 4)) + 1)
        .All(other => seen[other][track] <= seen[at][track]);

    private double[] Summit(Track track, Site start, bool jumps)
    {
        var origin = BoxSamples.SharesAt(ranges, start.Point);
        var precision = track.Kind == TrackKind.Fragility || (track.Kind != TrackKind.Objective && start[track] < -Far) ? Coarse : Fine;
        return PointAt(
            new Climb(shares => effort.IsSpent ? double.NaN : terrain.At(PointAt(shares))[track], precision).From(origin, jumps));

        // Ranges that have not moved keep their very values, so that known points are known again.
        double[] PointAt(double[] shares) =>
            [.. BoxSamples.ValuesAt(ranges, shares).Select((value, i) => shares[i] == origin[i] ? start.Point[i] : value)];
    }
}
