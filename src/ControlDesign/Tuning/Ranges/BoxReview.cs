using ControlDesign.Ranges;
using ControlDesign.Specs;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Asks whether a few points stand for a whole box, at given parameters: by a search, then by proofs, and by a close search of what they
/// leave. Each step that finds a worse point ends the review, so the dear ones run only on a design that is nearly final.
/// </summary>
internal sealed class BoxReview
{
    // A point counts as worse by this much: where it breaks a limit that the known points meet, and where it only changes a figure.
    private const double Breaks = Limit.Tolerance / 4, Differs = 1e-4, Costs = 1e-6;

    private readonly Effort effort;
    private readonly bool isCheck;
    private readonly RangeProof proof;
    private readonly Dictionary<Track, ProofEnd> ends = [];
    private bool hasGlanced, hasScoured;

    /// <param name="design">The design.</param>
    /// <param name="values">Its parameters.</param>
    /// <param name="effort">What the review may take.</param>
    /// <param name="isCheck">Whether to try to confirm each limit's worst value too, and not just that it holds.</param>
    public BoxReview(Design design, double[] values, Effort effort, bool isCheck)
    {
        var terrain = new Terrain(design, values);
        (this.effort, this.isCheck, Search, proof) = (effort, isCheck, new(terrain, effort), new(terrain, effort));
    }

    public WorstPoints Search { get; }

    private static Track Stability => new(TrackKind.Fragility);

    private IEnumerable<Track> Judged => Search.Tracks.Where(track => track.Kind is TrackKind.Limit or TrackKind.Objective);

    /// <summary>Points that are worse than any of the known ones, by a search alone.</summary>
    public List<double[]> Glance(IReadOnlyList<double[]> known)
    {
        if (!hasGlanced)
        {
            Search.Glance(known);
            hasGlanced = true;
        }

        return Worse(known);
    }

    /// <summary>Points that are worse than any of the known ones; none once those stand for the box.</summary>
    public List<double[]> Review(IReadOnlyList<double[]> known)
    {
        Search.Look(known);
        if (Glance(known) is [_, ..] found)
        {
            return found;
        }

        if (Search.Unstable is not null || effort.IsSpent)
        {
            return [];
        }

        Track[] pending = [.. Judged.Append(Stability).Where(track => !ends.ContainsKey(track))];
        var failures = new List<double[]>();
        foreach (var (track, end) in pending.Zip(effort.Map(pending, Prove)))
        {
            if (end is { Outcome: BoxOutcome.Fails, Point: { } point })
            {
                Search.ClimbFrom(track, point);

                // The search's own mesh may miss what the proof saw.
                failures.AddRange(track == Stability || Search.Terrain.At(point)[track] <= Top(track, known) + Breaks ? [point] : []);
            }

            if (end is not null && (end.Outcome != BoxOutcome.Fails || known.Any(end.Point!.SequenceEqual)))
            {
                ends[track] = end.Outcome == BoxOutcome.Fails ? new(BoxOutcome.Open) : end;
            }
        }

        Track[] open = [.. Search.Tracks.Where(track => ends.GetValueOrDefault(Main(track)) is { Outcome: not BoxOutcome.Proved })];
        if (!Array.TrueForAll(pending, ends.ContainsKey))
        {
            found = [.. Worse(known).Concat(failures.Where(point => !known.Any(point.SequenceEqual)))];
            return found.Count > 0 || effort.IsSpent
                ? found
                : [.. pending.Where(track => !ends.ContainsKey(track)).Select(track => Search.Highest(track).Point)];
        }

        if (open.Length > 0 && !hasScoured)
        {
            Search.Scour(open);
            hasScoured = true;
        }

        return Worse(known);
    }

    /// <summary>An attempt at the points that were last reviewed, with the evidence that holds for the whole box.</summary>
    /// <param name="attempt">The attempt.</param>
    /// <param name="isSettled">Whether the review found nothing worse, and had the time to.</param>
    public Attempt Qualified(Attempt attempt, bool isSettled)
    {
        if (!attempt.IsStable)
        {
            return attempt;
        }

        const string Unsettled = "the search of its ranges was cut short";
        var (notes, stability) = (new List<string>(), ends.GetValueOrDefault(Stability));
        SpecResult[] specs = [.. attempt.Specs.Select((spec, index) =>
        {
            var own = Judged.Where(track => track.Spec == index).Select(track => ends.GetValueOrDefault(track)).ToArray();
            var (isProved, reason) = (Array.TrueForAll(own, end => end?.Outcome == BoxOutcome.Proved),
                own.FirstOrDefault(end => end?.Reason is not null)?.Reason);
            notes.AddRange(isSettled && spec.Satisfied && reason is not null
                ? [$"'{spec.Name}' is sampled over its ranges, not proved: {reason}."] : []);
            var limits = spec.Limits.Select(limit => !limit.Satisfied || isProved ? limit
                : isSettled ? limit with { Evidence = Evidence.Sampled }
                : limit with { Satisfied = false, Evidence = Evidence.Undecided, Reason = Unsettled }).ToList();
            return new SpecResult(spec.Spec, spec.Name, limits, limits[spec.Limits.ToList().IndexOf(spec.Tightest)]);
        })];
        var verdict = attempt.Stability.Verdict.And(stability?.Outcome == BoxOutcome.Proved ? Verdict.Proved
            : isSettled ? Verdict.Met(isProved: false, $"over the ranges, {stability?.Reason ?? "it rests on a search"}")
            : Verdict.Undecided(Unsettled));
        var isMet = verdict.Holds && Array.TrueForAll(specs, spec => spec.Satisfied || spec.Spec.IsSoft);
        return attempt with
        {
            Specs = specs,
            Stability = (verdict, attempt.Stability.Plant),
            Status = !attempt.IsMet ? attempt.Status : !isMet ? Status.Stopped : isSettled ? attempt.Status : Status.Feasible,
            Warnings = [.. attempt.Warnings, .. notes],
        };
    }

    private static Track Main(Track track) => track.Kind == TrackKind.RunnerUp ? track with { Kind = TrackKind.Limit } : track;

    private double Top(Track track, IReadOnlyList<double[]> known) => known.Max(point => Search.Terrain.At(point)[track]);

    private List<double[]> Worse(IReadOnlyList<double[]> known)
    {
        if (Search.Unstable is { } unstable)
        {
            return known.Any(point => !Search.Terrain.At(point).IsStable) ? [] : [unstable.Point];
        }

        return effort.IsSpent ? [] : [.. Judged.Where(track =>
        {
            var (top, found) = (Top(track, known), Search.Highest(track)[track]);
            return track.Kind == TrackKind.Objective ? found > top + Costs
                : found > top + (isCheck ? Costs : Differs) || (top <= Limit.Tolerance && found > Math.Max(top, 0) + Breaks)
                    || (top <= Limit.Tolerance && found > Limit.Tolerance);
        }).Select(track => Search.Highest(track).Point).Distinct()];
    }

    private ProofEnd Prove(Track track)
    {
        if (track.Kind != TrackKind.Limit)
        {
            return track == Stability ? proof.OfStability() : proof.OfObjective(Search.Highest(track));
        }

        // A broken limit needs no proof, and in a tuning's end nobody reads how badly it is broken.
        var top = Search.Highest(track)[track];
        var sharp = isCheck && double.IsFinite(top) && Math.Abs(top) > Costs ? proof.Of(track, top + Costs, RangeProof.Budget / 4) : null;
        return sharp?.Outcome == BoxOutcome.Fails || (sharp?.Outcome == BoxOutcome.Proved && top < 0) ? sharp
            : top > Limit.Tolerance ? ProofEnd.Proved
            : proof.Of(track, Limit.Tolerance);
    }
}
