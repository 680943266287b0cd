using ControlDesign.Ranges;
using ControlDesign.Specs;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Where a global search stands.</summary>
/// <param name="Box">The box that it covers.</param>
/// <param name="Bound">No design in it that meets the specs has a lower cost; infinite if there is none.</param>
/// <param name="Best">The cost of the best design so far; NaN if there is none.</param>
/// <param name="Evidence">Undecided while any box is open.</param>
/// <param name="Boxes">How many have been looked at.</param>
internal sealed record GlobalFindings(Box Box, double Bound, double Best, Evidence Evidence, int Boxes)
{
    /// <summary>Stands for the top of a metric's range.</summary>
    public const double Boundless = 1e100;

    public IReadOnlyList<double[]> Optima { get; init; } = [];

    /// <summary>Whether nothing in the box meets the specs.</summary>
    public bool RulesOutAll => Evidence != Evidence.Undecided && double.IsPositiveInfinity(Bound);
}

/// <summary>
/// Branch and bound over the parameters. Specs that no enclosure covers are left out of the bound, which is then that of an easier design;
/// that one has a best point of its own, by which boxes are ruled out. Boxes are dealt to a fixed number of judges in a fixed order, so
/// the answer does not depend on how many threads run them.
/// </summary>
internal sealed class GlobalSearch
{
    private const int Judges = 8, MostPerJudge = 48, MostBoxes = 3_000_000, MostOpen = 600_000, MostExplored = 2000;

    // So many rounds may offer a point to the specs that are left out, with no gain.
    private const int MostFruitlessSolves = 30;

    private readonly Design design;
    private readonly double gap;
    private readonly Func<Design, double[], Attempt> solve;
    private readonly Effort effort;
    private readonly SearchSpace space;
    private readonly PriorityQueue<Node, (double, double, long)> open = new();
    private readonly List<double[]> optima = [];
    private readonly bool leavesOut;
    private Design eased;
    private BoxJudge[] judges = [];
    private double easedBest = double.PositiveInfinity, stuck = double.PositiveInfinity, lowestTarget = double.PositiveInfinity;
    private long count;
    private int looked, nextTrial = 16, lastBox = MostBoxes, fruitless;
    private bool isAssumed, wasExploring = true;

    /// <param name="design">The design.</param>
    /// <param name="first">Where a local run from its own start ended.</param>
    /// <param name="gap">The share of the objective within which to close in.</param>
    /// <param name="solve">Solves the design, or a variant of it, from a start.</param>
    /// <param name="effort">What the search may take.</param>
    public GlobalSearch(Design design, Attempt first, double gap, Func<Design, double[], Attempt> solve, Effort effort)
    {
        (this.design, Best, this.gap, this.solve, this.effort, space) = (design, first, gap, solve, effort, new(design, first.Values));
        eased = design.WithOnly(design.Specs.Where(Covers));
        leavesOut = eased.Specs.Count < design.Specs.Count;
        eased = design.Objective is not { } objective ? eased : design.IsMaximizing ? eased.Maximize(objective) : eased.Minimize(objective);
    }

    public Attempt Best { get; private set; }

    // The gap is a share of the design's own best, since the easier design's may be 0. A little inside it, rounding leaves it closed.
    private double Target => double.IsFinite(easedBest)
        ? easedBest - 0.999 * gap * Math.Max(Math.Abs(easedBest), Best.IsMet ? Math.Abs(CostOf(Best)) : 0)
        : easedBest;

    // The easier design's optimum may be far from any of the design's own, so at first wide boxes that could hold those serve as starts.
    private bool IsExploring =>
        double.IsPositiveInfinity(easedBest) || (leavesOut && fruitless < MostFruitlessSolves / 3 && looked < MostExplored);

    private bool IsOver => design.Objective is null ? Best.IsMet || fruitless >= MostFruitlessSolves : Best.Status == Status.Unbounded;

    public static bool CanBound(Expression? objective) =>
        objective?.Variables().Any(variable => variable is MetricVariable { Kind: not MetricKind.Peak }) != true;

    /// <summary>Whether the bound takes a spec into account.</summary>
    public static bool Covers(Spec spec) => spec is { CanBeEnclosed: true, IsSoft: false };

    public GlobalFindings Run(Action<GlobalFindings>? progress)
    {
        Learn(Best, isWhole: true);
        Push(new(space.Whole, double.NegativeInfinity, 0, 0));
        if (leavesOut && design.Objective is not null && Best.IsStable)
        {
            Learn(solve(eased, Best.Values), isWhole: false);
        }

        while (open.Count > 0 && !IsOver && !effort.IsSpent && looked < lastBox && open.Count < MostOpen)
        {
            Round();
            progress?.Invoke(Findings());

            // With no bound on the objective, boxes that meet the specs never close, and only serve as starts.
            if (!CanBound(design.Objective) && Best.IsMet && fruitless >= MostFruitlessSolves / 3)
            {
                break;
            }
        }

        return Findings();
    }

    private GlobalFindings Findings()
    {
        var bound = Math.Min(Math.Min(Math.Min(Target, lowestTarget), stuck), open.Count == 0 ? double.PositiveInfinity
            : open.UnorderedItems.Min(item => item.Element.Least));
        var isSettled = design.Objective is null && Best.IsMet
            || (open.Count == 0 && double.IsPositiveInfinity(stuck) && (Best.IsMet || double.IsInfinity(easedBest)));
        var evidence = !isSettled ? Evidence.Undecided : isAssumed ? Evidence.Sampled : Evidence.Proved;
        return new(space.Whole, bound, Best.IsMet ? CostOf(Best) : double.NaN, evidence, looked) { Optima = [.. optima] };
    }

    private double CostOf(Attempt attempt) => design.IsMaximizing ? -attempt.Objective : attempt.Objective;

    // While exploring, the boxes that come nearest go first; wide ones keep their turn.
    private void Push(Node node) => open.Enqueue(
        node, !wasExploring
            ? (node.Least, node.Depth, count++)
            : (double.NegativeInfinity, node.Depth + 8 * Math.Min(node.Miss, 2), count++));

    private void Round()
    {
        if (wasExploring && !IsExploring)
        {
            var waiting = open.UnorderedItems.OrderBy(item => item.Priority).Select(item => item.Element).ToList();
            wasExploring = false;
            open.Clear();
            waiting.ForEach(Push);
        }

        // A design whose objective is unknown, as on a poor fit, rules nothing out.
        var known = Best.IsMet && !double.IsNaN(Best.Objective) ? CostOf(Best) : double.PositiveInfinity;
        var (target, batch) = (wasExploring ? known : Target, new List<Node>());
        lowestTarget = Math.Min(lowestTarget, target);
        for (var size = Math.Clamp(looked / 4, Judges, Judges * MostPerJudge); batch.Count < size && open.TryDequeue(out var node, out _);)
        {
            batch.AddRange(node.Least < target ? [node] : []);
        }

        var looks = new Look?[batch.Count];
        effort.Map([.. Enumerable.Range(0, Math.Min(Judges, batch.Count))], judge =>
        {
            for (var i = judge; i < batch.Count && !effort.IsSpent; i += Judges)
            {
                looks[i] = judges[judge].LookAt(batch[i], target);
            }

            return judge;
        });
        foreach (var (node, look) in batch.Zip(looks))
        {
            (looked, isAssumed) = (looked + 1, isAssumed || look?.IsAssumed == true);

            // A box whose middle meets the specs and beats the target closes only if a local run improves on it.
            // Once one cannot close there will be no proof, and the search goes on only for a while.
            var isStuck = look is { Parts.Length: 1 } || (look?.Promising?.Miss == 0 && fruitless >= MostFruitlessSolves);
            stuck = isStuck ? Math.Min(stuck, look!.Parts[0].Least) : stuck;
            lastBox = isStuck ? Math.Min(lastBox, 2 * looked + MostExplored) : lastBox;
            Array.ForEach(isStuck ? [] : look?.Parts ?? [node], Push);
        }

        // A middle that meets the specs is sure to lead somewhere better. One that nearly does is tried ever more seldom.
        var promising = looks.Select(look => look?.Promising).OfType<(double[] Values, double Miss)>().OrderBy(point => point.Miss).Take(1)
            .ToArray();
        if (promising is [var (values, miss)] && ((miss == 0 && fruitless < MostFruitlessSolves) || looked >= nextTrial) && !effort.IsSpent)
        {
            nextTrial = miss == 0 && fruitless < MostFruitlessSolves ? nextTrial : 2 * looked;
            TryFrom(values);
        }
    }

    private void TryFrom(double[] values)
    {
        var (before, points) = ((Best, easedBest), eased.Points.Count);
        var attempt = solve(leavesOut && design.Objective is not null ? eased : design, values);
        Learn(attempt, isWhole: !leavesOut || design.Objective is null);
        foreach (var start in leavesOut && design.Objective is not null ? [values, attempt.Values] : Array.Empty<double[]>())
        {
            Learn(solve(design, start), isWhole: true);
        }

        // With ranges, a middle that only seemed to meet the specs fails at some point of their box, which then serves for all.
        if (design.Ranges.Count > 0 && before.easedBest == easedBest)
        {
            Learn(Checker.Judge(new(eased, values), values) with { Status = Status.Stopped }, isWhole: false);
        }

        fruitless += ReferenceEquals(before.Best, Best) && (before.easedBest == easedBest || (wasExploring && leavesOut))
            && points == eased.Points.Count ? 1 : 0;
    }

    private void Learn(Attempt attempt, bool isWhole)
    {
        const int MostPoints = 60;
        var isInside = attempt.Values.Select((value, i) => value >= space.Whole.Low[i] && value <= space.Whole.High[i])
            .All(inside => inside);
        Best = isWhole && attempt.Beats(Best) && (isInside || attempt.IsMet) ? attempt : Best;
        optima.AddRange(isWhole && attempt.Status == Status.Optimal ? [attempt.Values] : []);
        easedBest = attempt.IsMet && CostOf(attempt) < easedBest ? CostOf(attempt) : easedBest;
        var fresh = (attempt.Ranges?.Points ?? []).Where(point => !eased.Points.Any(point.SequenceEqual)).ToArray();
        if (judges.Length == 0 || (fresh.Length > 0 && eased.Points.Count < MostPoints))
        {
            eased = fresh.Length > 0 ? eased.OnPoints([.. eased.Points, .. fresh]) : eased;
            judges = [.. Enumerable.Range(0, Judges).Select(_ => new BoxJudge(eased, design.Starts, space, effort.Cancellation))];
        }
    }
}
