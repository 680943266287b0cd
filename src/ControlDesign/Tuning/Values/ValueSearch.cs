using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Branch and bound over the values that exist, from the continuous optimum (Dakin 1965). Each node is the same design within narrower
/// bounds, tuned as any other. Its optimum is local, so the bound that it gives holds for the designs near that optimum.
/// </summary>
internal sealed class ValueSearch
{
    private const int MostNodes = 2000, MostEvaluations = 30_000;

    // A node is dropped unless it may beat the best design so far by this share.
    private const double Gap = 1e-5;

    // Wishes come before the objective, and misses that differ by at most this are the same.
    private const double SameMiss = 1e-4;

    private readonly Design design;
    private readonly Tuner tuner;
    private readonly Aim aim;
    private readonly AllowedValues?[] allowed;
    private readonly int lastEvaluation;
    private Attempt? best;

    /// <param name="design">The design.</param>
    /// <param name="aim">What its optimum is of.</param>
    /// <param name="tuner">Solves the nodes, within the run's limits.</param>
    public ValueSearch(Design design, Aim aim, Tuner tuner)
    {
        (this.design, this.aim, this.tuner, lastEvaluation) = (design, aim, tuner, tuner.Evaluations + MostEvaluations);
        allowed = [.. design.Parameters.Select(AllowedValues.Of)];
    }

    public int Nodes { get; private set; }

    /// <summary>Whether every other choice near the optimum was ruled out.</summary>
    public bool IsComplete { get; private set; } = true;

    private bool IsSpent => Nodes >= MostNodes || tuner.Evaluations >= lastEvaluation || tuner.IsInterrupted;

    /// <summary>The best design with allowed values that meets the specs; null if it finds none.</summary>
    public Attempt? Run(Attempt continuous)
    {
        var open = new PriorityQueue<Node, (double, double)>();
        var whole = Array.ConvertAll(allowed, values => (values?.First ?? 0, values?.Last ?? 0));
        open.Enqueue(new(whole, continuous.Values, (0, double.NegativeInfinity)), default);

        // The node with the best bound is followed down its nearer branch, which finds good designs early.
        while (open.TryDequeue(out var node, out _))
        {
            while (node is not null && MayBeat(node.Bound))
            {
                if (IsSpent)
                {
                    IsComplete = false;
                    return best;
                }

                (node, var further) = Branched(node!);
                open.EnqueueRange(further.Select(other => (other, other.Bound)));
            }
        }

        return best;
    }

    /// <summary>The design with the allowed values nearest to these, whether or not it meets the specs.</summary>
    public Attempt Nearest(double[] values) =>
        Solved([.. allowed.Select((own, i) => own?.Nearest(values[i]) ?? 0).Select(at => (at, at))], values);

    private (Node? Nearer, Node[] Others) Branched(Node node)
    {
        var attempt = Solved(node.Spans, node.Start);
        var isLeaf = Array.TrueForAll(node.Spans, span => span.Low == span.High);
        var isSettled = attempt.Status is Status.Optimal or Status.Infeasible;
        IsComplete &= isSettled || (isLeaf && !Array.Exists(allowed, own => own is null));
        if (isLeaf || attempt.Status == Status.Infeasible || !attempt.IsStable)
        {
            best = isLeaf && attempt.IsMet && MayBeat(Rank(attempt)) ? attempt : best;
            return (null, []);
        }

        // A solve that stopped short bounds nothing. The value furthest from an allowed one, for its size, splits the rest.
        var (values, bound) = (attempt.Values, attempt.Status == Status.Optimal ? Rank(attempt) : node.Bound);
        var split = Enumerable.Range(0, allowed.Length).Where(i => node.Spans[i].Low < node.Spans[i].High)
            .MaxBy(i => Math.Abs(allowed[i]![allowed[i]!.Nearest(values[i])] - values[i]) / (Math.Abs(values[i]) + double.Epsilon));
        var (own, (low, high)) = (allowed[split]!, node.Spans[split]);
        var nearest = Math.Clamp(own.Nearest(values[split]), low, high);
        return (Child(nearest, nearest), [.. new[] { Child(low, nearest - 1), Child(nearest + 1, high) }.OfType<Node>()]);

        Node? Child(long first, long last) =>
            first > last ? null : new([.. node.Spans.Select((span, i) => i == split ? (first, last) : span)], values, bound);
    }

    private Attempt Solved((long Low, long High)[] spans, double[] near)
    {
        Nodes++;
        Parameter[] narrowed =
        [
            .. design.Parameters.Select((parameter, i) => allowed[i] is not { } own ? parameter
                : new Parameter(parameter.Name, parameter.Start, Bound(own, spans[i].Low, parameter.Min, spans[i]), Bound(
                    own, spans[i].High, parameter.Max, spans[i]))
                {
                    Notation = parameter.Notation,
                }),
        ];
        var (variant, start) =
            (design.WithParameters(narrowed), narrowed.Select((one, i) => Math.Clamp(near[i], one.Min, one.Max)).ToArray());

        // With nothing left to move, there is no solve unless the specs are met, and then only to rank the design.
        return Array.TrueForAll(narrowed, one => one.Min == one.Max) && Checker.Judge(new(variant, start), start) is { IsMet: false } missed
            ? missed.Of(design)
            : tuner.Solve(variant, start, aim).Of(design);

        // The far end of a value with no bound stays open, which keeps the problem's scale.
        static double Bound(AllowedValues own, long index, double given, (long Low, long High) span) =>
            double.IsInfinity(given) && span.Low < span.High && index == (given < 0 ? own.First : own.Last) && own[index] * given > 0
                ? given
                : own[index];
    }

    private (double Miss, double Merit) Rank(Attempt attempt) =>
        (aim == Aim.Objective ? attempt.Miss(ofSoftSpecs: true) : 0, attempt.Merit);

    private bool MayBeat((double Miss, double Merit) bound) => best is null || Rank(best) is var (miss, merit)
        && (Math.Abs(bound.Miss - miss) > SameMiss ? bound.Miss < miss
            : bound.Merit < merit - (aim == Aim.Objective ? Gap * Math.Abs(merit) : Gap + Limit.Tolerance));

    /// <summary>
    /// The numbers of the first and last value left to each parameter, where to start, and the best that can be had there.
    /// </summary>
    private sealed record Node((long Low, long High)[] Spans, double[] Start, (double Miss, double Merit) Bound);
}
