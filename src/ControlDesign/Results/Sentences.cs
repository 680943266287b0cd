using ControlDesign.Tuning;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Results;

/// <summary>The wording of results.</summary>
internal static class Sentences
{
    private const int MostListed = 6;

    /// <summary>"a, b and c", cut short where it is long.</summary>
    public static string List(IEnumerable<string> items)
    {
        var all = items.ToList();
        var shown = all.Count > MostListed ? [.. all[..(MostListed - 1)], Invariant($"{all.Count - MostListed + 1} more")] : all;
        return shown.Count < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }

    /// <summary>"kp = 1.2, C1 = 47 nF".</summary>
    public static string Settings(Design design, IReadOnlyDictionary<string, double> values) =>
        string.Join(", ", design.Parameters.Select(parameter => $"{parameter.Name} = {UnitText.Value(parameter, values[parameter.Name])}"));

    /// <summary>Those of a loop's margins that are known.</summary>
    public static IEnumerable<string> Margins(double gain, double phase, double peak, IEnumerable<PhaseMargin> crossovers, bool inHertz)
    {
        var places = crossovers.Where(margin => Math.Abs(margin.Degrees) == phase).Take(1)
            .Select(margin => " at " + UnitText.Figure(margin.RadiansPerSecond, "rad/s", inHertz));
        return Known(("gain margin", gain, "ratio"))
            .Concat(Known(("phase margin", phase, "deg")).Select(text => text + string.Concat(places)))
            .Concat(Known(("peak of S", peak, "")));
    }

    /// <summary>Each figure that is defined, behind its name.</summary>
    public static IEnumerable<string> Known(params (string Name, double Value, string Unit)[] figures) =>
        figures.Where(figure => !double.IsNaN(figure.Value))
            .Select(figure => $"{figure.Name} {UnitText.Figure(figure.Value, figure.Unit)}");

    /// <summary>The one sentence that sums a result up.</summary>
    public static string Verdict(Design design, Attempt attempt, bool isTuned)
    {
        if (!attempt.IsStable)
        {
            var (verdict, plant) = attempt.Stability;
            var finding = (design.Diagram.Plants.Count > 1 ? $"closed loop with '{plant}'" : "closed loop")
                + $" is not {(verdict.Outcome == Outcome.Broken ? "" : "shown to be ")}stable: {verdict.Reason}.";
            return !isTuned ? "The " + finding
                : attempt.WasInterrupted ? $"The run {Ending(attempt.StopReason)} before it "
                    + $"{(verdict.Outcome == Outcome.Broken ? "found" : "verified")} parameters that stabilise the loop."
                : "No parameters that stabilise the loop were found; try another start, wider bounds or another controller structure; "
                    + $"as it stands, the {finding}";
        }

        if (attempt.IsMet)
        {
            return Met(attempt) + (attempt.Status, isTuned) switch
            {
                (_, false) => ".",
                (Status.Optimal, _) when design.Objective is not null && attempt.Global is { Evidence: not Evidence.Undecided } found =>
                    $", within {UnitText.Percent(new GlobalResult(design, found).Gap)} of the global optimum.",
                (Status.Optimal, _) when attempt.Choice is not null => ", at a local optimum of what the preset chose.",
                (Status.Optimal, _) => design.Objective is null ? ", with as much slack as can be had nearby." : ", at a local optimum.",
                (Status.Unbounded, _) => ", and the objective improves without limit; bound the parameters or add a spec.",
                _ => $", but the run {Ending(attempt.StopReason)} before optimality was shown.",
            };
        }

        var failed = attempt.Specs.Where(spec => !spec.Satisfied && !spec.Spec.IsSoft)
            .ToLookup(spec => spec.Evidence == Evidence.Undecided);
        var doubt = failed[true].Select(spec => $"is not shown to meet {Names(failed[true])}: {ReasonOf(spec)}").FirstOrDefault();
        var shortfall = failed[false].Any() ? $"breaks {Names(failed[false])}{(doubt is null ? "" : ", and " + doubt)}" : doubt;
        return (attempt.Status, isTuned) switch
        {
            (_, false) => $"The loop is stable, but {shortfall}.",
            (Status.Infeasible, _) => $"The specs cannot all be met near this design: the least-violating stable one still {shortfall}.",
            _ => $"The run {Ending(attempt.StopReason)}, and its best design {shortfall}.",
        };
    }

    /// <summary>What a stable result takes on trust, and what it leaves undecided.</summary>
    public static IEnumerable<string> Doubts(Attempt attempt) =>
        !attempt.IsStable ? []
        : attempt.Specs.Where(spec => spec.Limits.Any(limit => limit.Evidence == Evidence.Undecided))
            .Select(spec => $"'{spec.Name}' is undecided, and so not met: {ReasonOf(spec)}.")
            .Concat(attempt.Stability.Verdict.Reason is { } assumed ? [$"Stability is sampled, not proved: {assumed}."] : []);

    private static string? ReasonOf(SpecResult spec) => spec.Limits.First(limit => limit.Evidence == Evidence.Undecided).Reason;

    private static string Met(Attempt attempt)
    {
        var met = attempt.Specs.Where(spec => spec.Satisfied).ToArray();
        var sampled = met.Count(spec => spec.Evidence != Evidence.Proved);
        var evidence = sampled == 0 ? "proved"
            : sampled == met.Length ? "sampled"
            : Invariant($"{met.Length - sampled} proved, {sampled} sampled");
        var loop = attempt.Stability.Verdict.Evidence == Evidence.Proved ? "The loop is stable" : "The loop is stable (sampled)";
        return attempt.Specs.Count == 0 ? loop
            : met.Length == attempt.Specs.Count ? $"{loop} and meets every spec ({evidence})"
            : $"{loop} and meets every hard spec ({evidence}), missing the soft {Names(attempt.Specs.Except(met))}";
    }

    private static string Names(IEnumerable<SpecResult> specs) => List(specs.Select(spec => $"'{spec.Name}'"));

    private static string Ending(StopReason reason) => reason switch
    {
        StopReason.Cancelled => "was cancelled",
        StopReason.TimeLimit => "reached its time limit",
        StopReason.IterationLimit => "reached its iteration limit",
        StopReason.EvaluationLimit => "reached its evaluation limit",
        StopReason.UndefinedStart => "found the objective or a spec undefined at its start",
        _ => "stopped making progress",
    };
}
