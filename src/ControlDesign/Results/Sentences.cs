using ControlDesign.Tuning;
using SemiInfinite;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Results;

/// <summary>The wording of results.</summary>
internal static class Sentences
{
    private const int MostListed = 6;

    public static string Quantity(double value, string unit) => unit switch
    {
        "" or "ratio" => Invariant($"{value:G4}"),
        "%" => Invariant($"{value:G4}%"),
        _ => Invariant($"{value:G4} {unit}"),
    };

    public static string Percent(double share) => share >= 0.0995 ? Invariant($"{100 * share:F0}%") : Invariant($"{100 * share:G2}%");

    /// <summary>"a, b and c", cut short where it is long.</summary>
    public static string List(IEnumerable<string> items)
    {
        var all = items.ToList();
        var shown = all.Count > MostListed ? [.. all[..(MostListed - 1)], Invariant($"{all.Count - MostListed + 1} more")] : all;
        return shown.Count < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }

    /// <summary>The one sentence that sums a result up.</summary>
    public static string Verdict(Design design, Attempt attempt, bool isTuned)
    {
        if (!attempt.IsStable)
        {
            return !isTuned ? "The closed loop is not stable."
                : attempt.WasInterrupted ? $"The run {Ending(attempt.StopReason)} before it found parameters that stabilise the loop."
                : "No parameters that stabilise the loop were found; try another start, wider bounds or another controller structure.";
        }

        if (attempt.IsMet)
        {
            return Met(attempt) + (attempt.Status, isTuned) switch
            {
                (_, false) => ".",
                (Status.Optimal, _) => design.Objective is null ? ", with as much slack as can be had nearby." : ", at a local optimum.",
                (Status.Unbounded, _) => ", and the objective improves without limit; bound the parameters or add a spec.",
                _ => $", but the run {Ending(attempt.StopReason)} before optimality was shown.",
            };
        }

        var broken = Names(attempt, soft: false);
        return (attempt.Status, isTuned) switch
        {
            (_, false) => $"The loop is stable, but breaks {broken}.",
            (Status.Infeasible, _) =>
                $"The specs cannot all be met near this design: the least-violating stable one still breaks {broken}.",
            _ => $"The run {Ending(attempt.StopReason)}, and its best design breaks {broken}.",
        };
    }

    private static string Met(Attempt attempt)
    {
        var sampled = attempt.Specs.Count(spec => spec.Evidence != Evidence.Proved);
        var evidence = sampled == 0
            ? "proved"
            : sampled == attempt.Specs.Count ? "sampled" : Invariant($"{attempt.Specs.Count - sampled} proved, {sampled} sampled");
        return attempt.Specs.Count == 0 ? "The loop is stable"
            : attempt.Specs.All(spec => spec.Satisfied) ? $"The loop is stable and meets every spec ({evidence})"
            : $"The loop is stable and meets every hard spec ({evidence}), missing the soft {Names(attempt, soft: true)}";
    }

    private static string Names(Attempt attempt, bool soft) =>
        List(attempt.Specs.Where(spec => !spec.Satisfied && spec.Spec.IsSoft == soft).Select(spec => $"'{spec.Name}'"));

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
