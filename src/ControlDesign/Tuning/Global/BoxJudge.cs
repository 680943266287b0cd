using ControlDesign.Boxes;
using ControlDesign.Ranges;
using ControlDesign.Specs;
using SemiInfinite;
using SemiInfinite.Model;
using SemiInfinite.Tracking;
using SemiInfinite.Verification;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>A box of parameters that has not been ruled out.</summary>
/// <param name="Box">The box.</param>
/// <param name="Least">No point of it has a lower cost, which is the objective, or its negative where that is maximised.</param>
/// <param name="Depth">How many cuts made it.</param>
/// <param name="Miss">By how much the middle of the box that it was cut from misses the specs.</param>
internal sealed record Node(Box Box, double Least, int Depth, double Miss);

/// <summary>What a look at a box found.</summary>
/// <param name="Parts">What is left of it.</param>
internal sealed record Look(Node[] Parts)
{
    /// <summary>Its middle, if that is stable and costs less than the target, with its worst miss.</summary>
    public (double[] Values, double Miss)? Promising { get; init; }

    /// <summary>Whether it was ruled out by a verdict that rests on an assumption.</summary>
    public bool IsAssumed { get; init; }
}

/// <summary>
/// Rules a box of parameters out, or says where to cut it. The design at the box's middle suggests the frequencies, and enclosures over
/// the whole box decide. One thread owns it.
/// </summary>
/// <param name="design">The design, with only the specs that can be enclosed.</param>
/// <param name="start">Values at which it compiles.</param>
/// <param name="space">The box that is searched.</param>
/// <param name="cancellation">Cuts a look short.</param>
internal sealed class BoxJudge(Design design, double[] start, SearchSpace space, CancellationToken cancellation)
{
    // Every wild point refines the meshes, so they are begun afresh after this many.
    private const int LooksPerModel = 150;

    private const int MostLimitsTried = 4, MostPlacesTried = 3;

    // A middle that misses by less than this may be near a better design.
    private const double NearlyMet = 0.3;

    private readonly Dictionary<Constraint, (Refutation? Refutation, int[] Variables)> refutations = [];
    private CompiledDesign compiled = null!;
    private Instability[] loops = [];
    private DelayWinding[] windings = [];
    private int looks;

    public Look LookAt(Node node, double target)
    {
        if (looks++ % LooksPerModel == 0)
        {
            compiled = new(design, start);
            loops = [.. compiled.Loops.Concat(compiled.Opened).Select(loop => new Instability(loop, space.IndexOf))];
            windings = [.. compiled.Loops.Select(loop => DelayWinding.Of(loop, space.IndexOf)).OfType<DelayWinding>()];
            refutations.Clear();
        }

        if (space.Narrowed(node.Box, target) is not { } box || Math.Max(node.Least, LeastCost(box, null)) is var least && least >= target)
        {
            return new([]);
        }

        var (middle, blame) = (SearchSpace.Middle(box), new double[box.Low.Length]);
        compiled.Point.MoveTo(middle);
        if (Array.Find(windings, winding => winding.IsLikely) is { } wound)
        {
            return new(wound.RulesOut(box) ? [] : Parts(Share(blame, wound.Blame, 0.3), 2));
        }

        var peaks = Misses();
        if (Refutes(peaks, box, blame))
        {
            return new([]);
        }

        var miss = peaks.Length > 0 ? peaks[0].Top.Value : 0;
        var cost = CostOfMiddle(box, blame, ref least);
        if (least >= target)
        {
            return new([]);
        }

        // Far from the specs, stability is worth a look only now and then.
        var isTested = miss < NearlyMet || node.Depth % 3 == 0;
        var isStable = isTested && compiled.IsStableAt(middle);
        if (isTested && !isStable && IsUnstableThroughout(box, blame, miss < NearlyMet ? 3 : 0) is { } evidence)
        {
            return new([]) { IsAssumed = evidence != Evidence.Proved };
        }

        // A middle that seems better than the best may have a peak that the mesh is too coarse for.
        if (isStable && miss == 0 && !(cost >= target) && HiddenPeaks() is [var hidden, ..] all)
        {
            if (Refutes(all, box, blame))
            {
                return new([]);
            }

            miss = hidden.Top.Value;
        }

        return new(Parts(blame, isStable ? miss : miss + 1))
        {
            Promising = isStable && miss < NearlyMet && !(cost >= target) ? (middle, miss) : null,
        };

        Node[] Parts(double[] by, double missed) => [.. space.Cut(box, by).Select(part => new Node(part, least, node.Depth + 1, missed))];
    }

    // Adds each parameter's share of some blame.
    private static double[] Share(double[] blame, IEnumerable<(int Variable, double Blame)> parts, double weight = 1)
    {
        var all = parts.Where(part => part.Blame > 0 && double.IsFinite(part.Blame)).ToArray();
        var total = all.Sum(part => part.Blame);
        Array.ForEach(all, part => blame[part.Variable] += weight * part.Blame / total);
        return blame;
    }

    // A wide box fails at once only where the miss is broad, so places beside the top are tried too.
    private static IEnumerable<Piece> Witnesses(Constraint constraint, Piece top, double floor)
    {
        var others = constraint is FunctionalConstraint functional
            ? functional.Sweep().ToArray().Zip(functional.Mesh.ToArray(), (value, place) => new Piece(place, value))
            : ((FiniteConstraint)constraint).Evaluate().ToArray();
        var missing = others.Where(piece => piece.Value > floor && piece.Place != top.Place).ToArray();
        var count = Math.Min(MostPlacesTried, missing.Length);
        return Enumerable.Range(0, count).Select(k => missing[(2 * k + 1) * missing.Length / (2 * count)]).Prepend(top);
    }

    private (Constraint Constraint, Piece Top)[] Misses() =>
    [
        .. compiled.Limits.Select(limit => (limit.Limit.Constraint, Top: Surveyor.Highest(limit.Limit.Constraint, Limit.Tolerance)))
            .Where(peak => peak.Top.Value > Limit.Tolerance).OrderByDescending(peak => peak.Top.Value),
    ];

    private (Constraint Constraint, Piece Top)[] HiddenPeaks()
    {
        foreach (var constraint in compiled.Limits.Select(limit => limit.Limit.Constraint).OfType<FunctionalConstraint>())
        {
            foreach (var place in constraint.Verify(Limit.Tolerance, cancellation).Violations)
            {
                constraint.Insert(place);
            }
        }

        return Misses();
    }

    private (double Least, IEnumerable<(int, double)> Blame) Enclose(Constraint constraint, Box box, Piece witness)
    {
        if (!refutations.TryGetValue(constraint, out var known))
        {
            var made = (constraint as IRefutable)?.Refutation();
            refutations[constraint] = known = (made, Array.ConvertAll(made?.Run.Variables ?? [], space.IndexOf));
        }

        return known.Refutation is { } refutation && double.IsFinite(witness.Place)
            ? (refutation.Least(box.Part(known.Variables), witness), [.. known.Variables.Zip(refutation.Blame.Skip(1))])
            : (double.NegativeInfinity, []);
    }

    // The witness that comes nearest to ruling the box out says where to cut it.
    private bool Refutes((Constraint Constraint, Piece Top)[] peaks, Box box, double[] blame)
    {
        var (nearest, its) = (double.NegativeInfinity, Enumerable.Empty<(int, double)>());
        foreach (var (constraint, top) in peaks.Take(MostLimitsTried))
        {
            foreach (var witness in Witnesses(constraint, top, top.Value / 3))
            {
                var (least, own) = Enclose(constraint, box, witness);
                if (least > Limit.Tolerance)
                {
                    return true;
                }

                var share = Math.Max(least, -1e6) / Math.Min(witness.Value, 1);
                (nearest, its) = share > nearest && own.Any() ? (share, own) : (nearest, its);
            }
        }

        Share(blame, its);
        return false;
    }

    // With each peak's lower bound, from the frequency at which the middle has it.
    private double CostOfMiddle(Box box, double[] blame, ref double least)
    {
        var weight = Array.Exists(blame, share => share > 0) ? 0.3 : 1;
        var (logs, floors) = (new double[compiled.Metrics.Count], new double[compiled.Metrics.Count]);
        for (var i = 0; i < logs.Length; i++)
        {
            var top = compiled.Metrics[i].Log is IRefutable
                ? Surveyor.Highest(compiled.Metrics[i].Log, Limit.Tolerance)
                : new(double.NaN, double.NaN);
            var bounds = double.IsFinite(top.Value)
                ? Witnesses(compiled.Metrics[i].Log, top, top.Value - 0.7).Select(witness => Enclose(compiled.Metrics[i].Log, box, witness))
                : [];
            (logs[i], (floors[i], var own)) = (top.Value, bounds.DefaultIfEmpty((double.NegativeInfinity, [])).MaxBy(bound => bound.Item1));
            Share(blame, own, weight / logs.Length);
        }

        least = logs.Length > 0 ? Math.Max(least, LeastCost(box, floors)) : least;
        Share(blame, space.Slopes(box), space.IsNarrowedByTheTarget ? 0 : weight);
        return design.Objective is null ? double.NaN : (design.IsMaximizing ? -1 : 1) * compiled.ObjectiveFrom(logs);
    }

    private double LeastCost(Box box, double[]? logFloors)
    {
        if (design.Objective is null)
        {
            return double.NegativeInfinity;
        }

        var (least, metrics) = (double.NegativeInfinity, compiled.MetricVariables);
        for (var loop = 0; loop < compiled.Loops.Length; loop += logFloors is null ? design.Diagram.Plants.Count : 1)
        {
            var first = loop * metrics.Length;
            var range = Intervals.Of(compiled.ObjectiveOf(loop, k => metrics[k]), variable => variable is MetricVariable
                ? new(logFloors is not null && Array.IndexOf(metrics, variable) is >= 0 and var k
                    ? Math.Exp(logFloors[first + k]) * (1 - 1e-14) : 0, GlobalFindings.Boundless)
                : new Interval(box.Low[space.IndexOf(variable)], box.High[space.IndexOf(variable)]));
            least = range.IsDefined ? Math.Max(least, design.IsMaximizing ? -range.High : range.Low) : least;
        }

        return least;
    }

    private Evidence? IsUnstableThroughout(Box box, double[] blame, double weight)
    {
        var first = Array.FindIndex([.. compiled.Loops, .. compiled.Opened], loop => !loop.Frequency.Stability.IsStable);
        var evidence = first < 0 ? null : loops[first].RulesOut(box);
        Share(blame, first < 0 ? [] : loops[first].Blame.Index(), weight);
        return evidence;
    }
}
