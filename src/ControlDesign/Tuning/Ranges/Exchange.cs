using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Solves on a few points of a design's box, and proves on all. Each round adds the local maximizers that the last solution has moved to,
/// and drops the points that have gone slack.
/// </summary>
internal static class Exchange
{
    private const int MostRounds = 60, MostFailedRounds = 3;

    // A point is slack if it is this far below the top of every track.
    private const double Slack = 0.05;

    // Points within this share of every range stand for the same maximizer.
    private const double Near = 0.15;

    // A solution that misses by more than this on the box is no start for the next round.
    private const double Astray = 0.7;

    /// <summary>Judges a design at given values over its whole box.</summary>
    public static Attempt Judge(CompiledDesign compiled, Effort effort)
    {
        var (design, values) = (compiled.Design, compiled.Point.Values.ToArray());
        return design.Ranges.Count == 0
            ? Checker.AsItStands(compiled)
            : Settled(new(design, values, effort, isCheck: true), design, [.. design.Points], effort);
    }

    /// <param name="design">The design.</param>
    /// <param name="start">Its parameters' start.</param>
    /// <param name="solve">Solves a design on its points from a start, which need not be stable.</param>
    /// <param name="effort">What the searches may take.</param>
    public static Attempt Solve(Design design, double[] start, Func<Design, double[], Attempt> solve, Effort effort)
    {
        var review = new BoxReview(design, start, effort, isCheck: false);
        List<double[]> points = [.. design.Points, .. review.Glance(design.Points)];
        var kept = points.Where((point, i) => i == 0 || !review.Search.Terrain.At(point).IsStable).ToList();
        var (history, from, failures) = (new List<Iteration>(), start, 0);
        for (var round = 1; ; round++)
        {
            var attempt = solve(design.OnPoints(points), from);
            history.AddRange(
                attempt.History.Skip(history.Count > 0 ? 1 : 0).Select((step, i) => step with { Number = history.Count + i }).ToArray());
            attempt = attempt with { History = history };
            if (!attempt.IsStable)
            {
                return attempt;
            }

            review = attempt.Values.SequenceEqual(review.Search.Terrain.Values)
                ? review
                : new(design, attempt.Values, effort, isCheck: false);
            var worse = review.Review(points);
            if (worse.Count == 0)
            {
                return WithCosts(review.Qualified(attempt, !effort.IsSpent), review.Search.Terrain);
            }

            if (round == MostRounds || attempt.WasInterrupted || (!attempt.IsMet && ++failures == MostFailedRounds))
            {
                var judged = Settled(review, design, [.. points, .. worse], effort);
                return judged with
                {
                    Status = judged.IsMet ? Status.Feasible : attempt.Status == Status.Infeasible ? Status.Infeasible : Status.Stopped,
                    StopReason = round == MostRounds ? StopReason.IterationLimit : attempt.StopReason,
                    Merit = attempt.Merit,
                    History = history,
                };
            }

            var (search, needed) = (review.Search, attempt.Ranges?.Pulls.Select(pull => points[pull.Point]).ToHashSet() ?? []);
            kept.AddRange(search.Unstable is null ? [] : worse);
            var tracks = Array.FindAll(search.Tracks, track => track.Kind is TrackKind.Limit or TrackKind.Objective);
            points.RemoveAll(point => search.Unstable is null && !kept.Contains(point) && !needed.Contains(point)
                && !Array.Exists(tracks, track => search.Highest(track).Point.SequenceEqual(point))
                && (Array.TrueForAll(tracks, track => IsSlack(search, track, search.Terrain.At(point)))
                    || (needed.Count > 0 && worse.Exists(next => Distance(design, next, point) < Near))));
            worse.AddRange(attempt.IsMet ? [.. worse.SelectMany(next => Flanks(design, next, needed))] : []);
            points.AddRange(worse);
            var isAstray = search.Unstable is not null || Array.Exists(tracks, track => track.Kind == TrackKind.Limit
                && search.Highest(track)[track] > Astray + Math.Max(0, attempt.Miss(ofSoftSpecs: true)) + attempt.Miss(ofSoftSpecs: false));
            from = isAstray ? from : attempt.Values;
        }
    }

    private static double Distance(Design design, double[] a, double[] b) =>
        BoxSamples.SharesAt(design.Ranges, a).Zip(BoxSamples.SharesAt(design.Ranges, b), (x, y) => Math.Abs(x - y)).Max();

    // Where a maximizer moves with the parameters, the solver settles between two points, and each round would only halve their gap.
    // With a point on each side of the new one, the gap closes far sooner.
    private static IEnumerable<double[]> Flanks(Design design, double[] point, HashSet<double[]> binding) =>
        from other in binding.Where(other => Distance(design, point, other) is > 1e-4 and < Near)
            .OrderBy(other => Distance(design, point, other)).Take(1)
        from share in (double[])[-0.3, 0.3]
        select point.Select((value, i) => Math.Clamp(double.Lerp(value, other[i], share), design.Ranges[i].Min, design.Ranges[i].Max))
            .ToArray();

    private static bool IsSlack(WorstPoints search, Track track, Site site) =>
        site[track] < (track.Kind == TrackKind.Objective ? search.Highest(track)[track] : Math.Max(search.Highest(track)[track], -Slack))
            - Slack;

    // With the parameters fixed, until the points are the worst that can be found.
    private static Attempt Settled(BoxReview review, Design design, List<double[]> points, Effort effort)
    {
        var worse = review.Review(points);
        for (var round = 0; round < MostRounds && worse.Count > 0; round++)
        {
            points.AddRange(worse);
            worse = review.Review(points);
        }

        var judged = Checker.AsItStands(new(design.OnPoints(points), review.Search.Terrain.Values));
        var qualified = review.Qualified(judged, worse.Count == 0 && !effort.IsSpent);
        return qualified.IsMet ? qualified : qualified with { Status = Status.Infeasible };
    }

    // What narrowing each range by a hundredth does to each binding limit, weighted by its multiplier.
    private static Attempt WithCosts(Attempt attempt, Terrain terrain)
    {
        const double Narrowing = 0.01;
        var (design, found) = (terrain.Design, attempt.Ranges!);
        if (attempt.Status != Status.Optimal || !double.IsNormal(attempt.Objective) || design.Objective is null)
        {
            return attempt;
        }

        return attempt with { Ranges = found with { Costs = [.. design.Ranges.Select((range, i) => CostOf(range, i))] } };

        double CostOf(RangedValue range, int index) => found.Pulls.Sum(pull =>
        {
            var site = terrain.At(found.Points[pull.Point]);
            var value = site.Point[index];
            var moved = value != range.Min && value != range.Max ? site
                : terrain.At([.. site.Point.Select((own, i) => i == index ? double.Lerp(own, range.Start, Narrowing) : own)]);
            return moved.IsStable && site.IsStable && site.Tops[pull.Index] - moved.Tops[pull.Index] is var relief
                && double.IsFinite(relief)
                ? pull.Multiplier * relief
                : 0;
        }) / Narrowing / Math.Abs(attempt.Objective);
    }
}
