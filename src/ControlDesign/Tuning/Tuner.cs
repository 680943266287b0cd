using ControlDesign.Numerics;
using ControlDesign.Specs;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>The search of a tuning run: finding stable starts, and solving from each.</summary>
internal sealed class Tuner(Design design, TuneOptions options)
{
    private const int MostStarts = 10_000;

    // Starts added when the given one is unstable, and so says little, or does not lead to a design that meets every spec.
    private const int RescueStarts = 5;

    // Several loops can share their work in more than one way, each a local optimum. So many starts are drawn round the first found.
    private const int Hops = 6;
    private const double HopSpread = 0.9;

    // A hop may take this many times the first solve's steps, and a few more.
    private const int HopEffort = 2, LeastHopSteps = 25;

    // Wishes come before the objective, so a hop may miss them by no more than this beyond the first.
    private const double SameMiss = 1e-5;

    // A hop that shrinks a parameter to this share has dropped a term, which is another design than the one asked for.
    private const double Dropped = 1e-3;

    private readonly Deadline deadline = new(options.TimeLimit, options.Cancellation);
    private int evaluations;

    /// <summary>The points evaluated so far, over all starts.</summary>
    public int Evaluations => evaluations;

    public TimeSpan Elapsed => deadline.Elapsed;

    public bool IsInterrupted => deadline.IsDue;

    public Deadline Deadline => deadline;

    /// <summary>What the design itself asks for.</summary>
    public Aim Aim => design.Objective is not null ? Aim.Objective : design.Specs.Any(spec => spec.IsSoft) ? Aim.Wishes : Aim.Slack;

    private bool IsAPresetsChoice => Aim != Aim.Objective && design.Diagram.Loop is { IsPreset: true } or { MatrixPreset.Terms: not null };

    private StopReason Interruption => options.Cancellation.IsCancellationRequested ? StopReason.Cancelled : StopReason.TimeLimit;

    /// <summary>The best end over all starts.</summary>
    public Attempt Run()
    {
        Validate();
        RangeRules.Check(design, design.Starts);
        var first = IsAPresetsChoice ? AsAPresetChooses(design) : Best(design, new(Aim));
        var best = options.Global ? Globally(first) : first;
        return best with { Warnings = [.. best.Warnings, .. ParameterWarnings.OfSizes(design, design.Starts, best.Values)] };
    }

    /// <summary>Solves the design, or a variant of it, from one start and within the same limits.</summary>
    public Attempt Solve(Design variant, double[] start, Aim aim) => From(Compile(variant, start), new(aim), null, seed: 0);

    private void Validate()
    {
        var mistake = options switch
        {
            { Starts: < 1 or > MostStarts } => Invariant($"the number of starts must be from 1 to {MostStarts}"),
            { Gap: not (>= 1e-6 and < 1) } => "the gap must be from 1e-6 to under 1",
            { Threads: < 1 } => "the number of threads must be at least 1",
            _ => RunLimits.Mistake(iterations: null, evaluations: null, options.TimeLimit)
                ?? (design.Parameters.Count == 0 ? "the design has no parameters to tune; check it instead" : null),
        };
        if (mistake is not null)
        {
            throw new InputException(mistake);
        }
    }

    // Wishes that can all be had count as specs.
    private Attempt AsAPresetChooses(Design started)
    {
        var wishes = Aim == Aim.Wishes ? Best(started, new(Aim)) : null;
        if (wishes is not null && !(wishes.IsMet && wishes.Specs.All(spec => spec.Satisfied)))
        {
            return wishes;
        }

        var hard = started.WithOnly(design.Specs.Select(spec => spec.AsHard()));
        var chosen = hard.Loop.IsPreset ? new PresetDefault(hard, ForItsObjective).Run() : MatrixPidDefault.Run(hard, ForItsObjective);
        return chosen is not null ? chosen.Of(design) with { Objective = double.NaN } : wishes ?? Best(started, new(Aim));

        Attempt ForItsObjective(Design variant) => Best(variant, new(Aim.Objective));
    }

    private Attempt Globally(Attempt first)
    {
        using var ending = Ending(deadline.Left);
        var search = new GlobalSearch(design, first, options.Gap, Locally, EffortUntil(ending));
        var found = search.Run(options.GlobalProgress is { } show ? step => show(new(design, step)) : null);
        var isOpen = found.Evidence == Evidence.Undecided;
        return search.Best with
        {
            Global = found,
            Status = search.Best.IsMet ? search.Best.Status : !isOpen ? Status.Infeasible : IsInterrupted ? Status.Stopped
                : search.Best.Status,
            StopReason = isOpen && IsInterrupted ? Interruption : search.Best.StopReason,
        };

        Attempt Locally(Design variant, double[] start) => IsAPresetsChoice
            ? AsAPresetChooses(variant.StartingFrom(variant.Parameters.Select(parameter => parameter.Name).Zip(start).ToDictionary()))
            : Solve(variant, start, Aim);
    }

    private CancellationTokenSource Ending(TimeSpan? time)
    {
        var ending = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        if (time is { TotalDays: < 20 } left)
        {
            ending.CancelAfter(left);
        }

        return ending;
    }

    private Effort EffortUntil(CancellationTokenSource ending) => new(options.Threads ?? Environment.ProcessorCount, ending.Token);

    private Attempt Best(Design variant, Goal goal)
    {
        var start = variant.Starts;
        var compiled = Compile(variant, start);
        if (NormTuner.For(compiled, goal, options) is { } matrices)
        {
            var found = matrices.Run(options, () => Interruption);
            Interlocked.Add(ref evaluations, matrices.Evaluations);
            if (found is not null)
            {
                return found;
            }
        }

        var guide = SpecGuide.For(compiled, goal, options);
        var guided = guide is { Leads: true } ? Guided(guide, variant, start) : null;
        if (guided is { IsMet: true } or { WasInterrupted: true })
        {
            return guided;
        }

        var wasStable = false;
        var best = InTime(compiled, () => start, () =>
        {
            wasStable = compiled.IsStableAt(start);
            return From(compiled, goal, options.Progress, seed: 0);
        });
        var needsRescue = !best.IsStable || !wasStable || !best.Specs.All(spec => spec.Satisfied);
        var others = Math.Max(options.Starts - 1, needsRescue ? RescueStarts : 0);
        foreach (var other in others > 0 ? FromDrawnStarts(variant, goal, others, start, number => 0.8 + 0.5 * (number % 4)) : [])
        {
            best = other.Beats(best) ? other : best;
        }

        guided = guide is { Leads: false } && best.Status != Status.Optimal && !IsInterrupted ? Guided(guide, variant, start) : guided;
        best = guided?.Beats(best) == true ? guided : best;
        var mayHop = best.Status == Status.Optimal && goal.Aim == Aim.Objective && options.Method == SemiInfiniteMethod.Auto
            && compiled.Loops[0] is { Loop: null, Written.LoopCount: > 1 } && !HasVanished(best.Values, start);
        return mayHop ? Hop(variant, best, goal) : best;
    }

    private Attempt? Guided(SpecGuide guide, Design variant, double[] start)
    {
        try
        {
            return guide.Run(
                () => Stabilised(variant.Until(deadline), start, seed: 0),
                (from, goal) => From(Compile(variant, from), goal, options.Progress, seed: 0));
        }
        catch (Exception error) when (error is OutOfTimeException or InputException)
        {
            // As with a drawn start, a point that it found may make no sense.
            return null;
        }
        finally
        {
            Interlocked.Add(ref evaluations, guide.Evaluations);
        }
    }

    private double[]? Stabilised(Design variant, double[] start, int seed)
    {
        var search = new Stabiliser(variant, new(variant, unchecked(options.Seed * 104729 + seed)), () => IsInterrupted);
        var stable = search.Find(start);
        Interlocked.Add(ref evaluations, search.Evaluations);
        return stable;
    }

    // Beside a gain that has all but vanished, a response takes an age to settle, and so to compute.
    private static bool HasVanished(double[] values, double[] before) =>
        values.Zip(before).Any(pair => pair.First != 0 && Math.Abs(pair.First) < Dropped * Math.Abs(pair.Second));

    private Attempt Hop(Design variant, Attempt first, Goal goal) =>
        FromDrawnStarts(
            variant, goal with { MostSteps = LeastHopSteps + HopEffort * first.History.Count }, Hops, first.Values, _ => HopSpread)
            .Where(other => other.Status == Status.Optimal && other.Miss(ofSoftSpecs: true) <= first.Miss(ofSoftSpecs: true) + SameMiss
                && other.Values.Zip(first.Values).All(pair => Math.Abs(pair.First) >= Dropped * Math.Abs(pair.Second)))
            .Aggregate(first, (best, other) => other.Beats(best) ? other : best);

    private IEnumerable<Attempt> FromDrawnStarts(Design variant, Goal goal, int count, double[] center, Func<int, double> spread)
    {
        var ends = new Attempt?[count];
        var threads = new ParallelOptions { MaxDegreeOfParallelism = options.Threads ?? Environment.ProcessorCount };
        Parallel.For(0, count, threads, k => ends[k] = FromDrawnStart(variant, goal, k + 1, center, spread(k + 1)));
        return ends.OfType<Attempt>();
    }

    private Attempt? FromDrawnStart(Design variant, Goal goal, int number, double[] center, double spread)
    {
        try
        {
            var start = new StartSampler(variant, unchecked(options.Seed * 7919 + number)).Near(center, spread);
            return IsInterrupted ? null : From(Compile(variant, start), goal, null, number);
        }
        catch (InputException)
        {
            // The design's own start compiled, so this is a drawn point that makes no sense, such as an improper one.
            return null;
        }
    }

    private CompiledDesign Compile(Design variant, double[] start) => new(variant.Until(deadline), start);

    // What the deadline cuts short ends at its latest point, unverified.
    private Attempt InTime(CompiledDesign compiled, Func<double[]> latest, Func<Attempt> run)
    {
        try
        {
            return run();
        }
        catch (Exception error) when (OutOfTimeException.IsBehind(error))
        {
            return Checker.CutShort(compiled, latest(), Interruption);
        }
    }

    private Attempt From(CompiledDesign compiled, Goal goal, Action<Iteration>? progress, int seed)
    {
        var latest = compiled.Point.Values.ToArray();
        return InTime(compiled, () => latest, () => compiled.Design.Ranges.Count == 0
            ? OnItsPoints(compiled, goal, progress, seed)
            : OverItsBox(compiled, (some, start) =>
            {
                var attempt = OnItsPoints(new(some, start), goal, progress, seed);
                latest = attempt.Values[..latest.Length];
                return attempt;
            }));
    }

    private Attempt OverItsBox(CompiledDesign compiled, Func<Design, double[], Attempt> solve)
    {
        using var ending = Ending(deadline.LeftToVerify);
        var effort = EffortUntil(ending);
        var attempt = FigureBounds.Around(
            compiled,
            expanded => Exchange.Solve(expanded.Design, [.. expanded.Point.Values], solve, effort),
            expanded => Exchange.Judge(expanded, effort));

        // The worst point of the box may not have been found, and with it the objective.
        return !effort.IsSpent || attempt.IsMet ? attempt
            : attempt with { Status = Status.Stopped, StopReason = Interruption, Objective = double.NaN };
    }

    private Attempt OnItsPoints(CompiledDesign compiled, Goal goal, Action<Iteration>? progress, int seed)
    {
        var start = compiled.Point.Values.ToArray();

        // The final verdict overrules the quick one, which must not cost a stable start.
        if (!compiled.IsStableAt(start) && !(compiled.ConfirmStability().Verdict.Holds && compiled.IsStableAt(start)))
        {
            var stable = Stabilised(compiled.Design, start, seed);
            compiled = stable is null ? compiled : new(compiled.Design, stable);
            if (stable is null || !compiled.IsStableAt(stable))
            {
                compiled.Point.MoveTo(start);
                var judged = Checker.AsItStands(compiled);
                return IsInterrupted
                    ? judged with { Status = Status.Stopped, StopReason = Interruption }
                    : judged with { StopReason = StopReason.Stalled };
            }
        }

        var attempt = LocalSolve.Run(compiled, goal, new()
        {
            Method = options.Method,
            Grid = options.Grid,
            MaxIterations = goal.MostSteps,
            Tolerance = Limit.Tolerance,
            Cancellation = options.Cancellation,
            Progress = progress is null || !compiled.Design.IsMaximizing
                ? progress
                : step => progress(step with { Objective = -step.Objective }),
        });
        Interlocked.Add(ref evaluations, attempt.Evaluations);
        return attempt;
    }
}
