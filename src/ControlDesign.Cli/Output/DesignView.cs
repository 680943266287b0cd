using ControlDesign.Results;
using SemiInfinite;
using Sqp;
using static ControlDesign.Tuning.UnitText;

namespace ControlDesign.Cli.Output;

/// <summary>
/// A tuned or checked design, for a person to read: the verdict, the gains, what binds, the worst margins, and then why. In full, it has a
/// table each of parameters, limits and plants.
/// </summary>
internal static class DesignView
{
    private const int MostPlants = 8;
    private const int MostListed = 8;

    public static void Show(Screen screen, string path, DesignResult result, string effort, bool isVerbose)
    {
        var design = result.Design;
        screen.Verdict(path, design.Title, result.Status, result.Message);
        if (design.Implementation is { } how)
        {
            screen.Line($"As it will run: discretised by {how}.");
        }

        if (design.Objective is { } objective)
        {
            screen.Line($"{(design.IsMaximizing ? "maximize" : "minimize")} {objective} = {result.ObjectiveText}");
        }

        if (isVerbose)
        {
            ShowTables(screen, result);
        }
        else
        {
            screen.Items(design.Parameters.Select(parameter => $"{parameter.Name} = {Value(parameter, result[parameter])}"));
            ShowPids(screen, result, MostListed);
            ShowWhatBinds(screen, result);
            ShowWorstFigures(screen, result.Analysis, result.Robust is null ? "" : "nominal ");
        }

        if (result.Global is { RulesOutAll: false } global)
        {
            screen.Line(global.ToString());
        }

        if (result.Robust is { } robust)
        {
            screen.Line($"The loop is {robust}. {robust.Dearest}".TrimEnd());
        }

        ShowReasons(screen, result, isVerbose);
        if (result.Choice is { } choice)
        {
            screen.Line("With no objective, the preset was tuned for these lines. To change them, paste them into the file:");
            Array.ForEach(choice.Split('\n', StringSplitOptions.RemoveEmptyEntries), line => screen.Line("  " + line));
        }

        screen.Line(isVerbose ? effort : (effort == "" ? "" : effort + "; ") + "--verbose shows every limit and plant");
    }

    private static void ShowPids(Screen screen, DesignResult result, int most)
    {
        foreach (var pid in result.Pids.Take(most))
        {
            screen.Line($"  {pid}");
        }
    }

    private static void ShowWhatBinds(Screen screen, DesignResult result)
    {
        var all = result.Specs.SelectMany(spec => spec.Limits, (spec, limit) => (Spec: spec, Limit: limit))
            .OrderBy(one => one.Limit.Satisfied).ThenBy(one => one.Spec.Spec.IsSoft).ToList();
        var binding = all.FindAll(one => !one.Limit.Satisfied || one.Limit.IsActive || one.Limit.Explanation is not null);
        var shown = (binding.Count > 0 ? binding : all.OrderBy(one => one.Limit.Slack).Take(MostListed / 2)).Take(MostListed).ToList();
        screen.Marked(shown.Select(one => (
            VerdictOf(one.Spec, one.Limit),
            $"{one.Spec.Name}: {one.Limit.Figures}{(WorstCase(result, one.Limit) is { Length: > 0 } at ? $", for {at}" : "")}",
            !one.Limit.Satisfied && !one.Spec.Spec.IsSoft)));
        if (all.Count > shown.Count)
        {
            var unmet = all.Count(one => !one.Limit.Satisfied) - shown.Count;
            var verdict = unmet > 0 ? $"{Words.Number(unmet)} not met" : "met";
            screen.Line($"  and {Words.Count(all.Count - shown.Count, "other limit")}, {verdict}");
        }
    }

    private static void ShowWorstFigures(Screen screen, IReadOnlyList<LoopAnalysis> all, string kind)
    {
        if (all.Count(loop => !loop.Stable) is > 0 and var unstable)
        {
            screen.Items(all.Count > 1 ? [$"{Words.Number(unstable)} of {Words.Count(all.Count, "plant")} not shown to be stable"] : []);
            return;
        }

        // The step figures of many plants take long to find, and so wait for the table, which has those of the least robust.
        var steps = all.Count <= MostPlants ? all.Select(loop => loop.Step).OfType<StepFigures>().ToList() : [];
        var figures = Sentences.Margins(
                all.Min(loop => loop.GainMargin),
                all.Min(loop => loop.PhaseMargin),
                all.Select(loop => loop.PeakSensitivity).Aggregate(Math.Max),
                all.SelectMany(loop => loop.PhaseMargins),
                all[0].InHertz)
            .Concat(steps.Count < all.Count ? [] : Sentences.Known(
                ("overshoot", steps.Select(step => step.OvershootPercent).Aggregate(Math.Max), "%"),
                ("settling time", steps.Select(step => step.SettlingTime).Aggregate(Math.Max), "s")))
            .ToList();
        if (figures.Count > 0)
        {
            screen.Line(all.Count > 1 ? $"The worst of {Words.Count(all.Count, kind + "plant")}:"
                : all[0].Loops.Count > 1 ? $"The worst {kind}loop:"
                : $"The {kind}loop:");
            screen.Items(figures);
        }
    }

    private static void ShowTables(Screen screen, DesignResult result)
    {
        var design = result.Design;
        screen.Unknowns("parameter", design.Parameters.Select(parameter =>
            ((Variable)parameter, result[parameter], result.IsTuned ? design.StartOf(parameter) : (double?)null)));
        ShowPids(screen, result, int.MaxValue);
        screen.Table(
            ["spec", "bound", "verdict", "limit", "achieved", "worst at", result.Robust is null ? "plant"
                : "worst for", "price", "evidence"],
            result.Specs.SelectMany(spec => spec.Limits, (spec, limit) => LimitRow(spec, limit, WorstCase(result, limit))),
            keys: 2);
        ShowLoops(screen, result);
    }

    private static string WorstCase(DesignResult result, LimitResult limit) => string.Join(
        ", ", new[] { result.Design.Diagram.Plants.Count > 1 ? limit.Plant
            : null, result.Robust?.Describe(limit.WorstFor) }.OfType<string>());

    private static string VerdictOf(SpecResult spec, LimitResult limit) =>
        limit.Satisfied ? (limit.IsActive ? "met, active" : "met")
        : spec.Spec.IsSoft ? "missed (soft)"
        : limit.Evidence == Evidence.Undecided ? "NOT SHOWN"
        : "BROKEN";

    private static (string[], bool) LimitRow(SpecResult spec, LimitResult limit, string worstCase) => (
        [
            spec.Name,
            limit.Label,
            VerdictOf(spec, limit),
            limit.Bound,
            limit.Achieved,
            limit.Place,
            worstCase,
            double.IsFinite(limit.Price) ? Words.Number(limit.ShownPrice, 3) : "",
            Words.Of(limit.Evidence),
        ],
        !limit.Satisfied && !spec.Spec.IsSoft);

    private static void ShowLoops(Screen screen, DesignResult result)
    {
        var all = result.Analysis;
        var shown = all.Count <= MostPlants
            ? all
            : [.. all.OrderBy(loop => loop.Stable).ThenByDescending(loop => loop.PeakSensitivity).Take(MostPlants)];
        screen.Table(
            ["plant", "loop", "at", "gain margin", "phase margin", "peak of S", "overshoot", "rise time", "settling time"],
            shown.SelectMany(loop => loop.Loops.Where(_ => loop.Stable).DefaultIfEmpty(), (loop, at) => ((string[])
            [
                all.Count > 1 ? loop.Plant : "",
                loop.Stable ? "stable" : loop.StabilityEvidence == Evidence.Undecided ? "NOT SHOWN STABLE" : "UNSTABLE",
                at.Key ?? "",
                Margin(loop, at.Value?.GainMargin ?? loop.GainMargin, "ratio"),
                Margin(loop, at.Value?.PhaseMargin ?? loop.PhaseMargin, "deg"),
                loop.Stable ? Figure(at.Value?.PeakSensitivity ?? loop.PeakSensitivity, "ratio") : "",
                loop.Step is null ? "" : Figure(loop.Step.OvershootPercent, "%"),
                loop.Step is null ? "" : Figure(loop.Step.RiseTime, "s"),
                loop.Step is null ? "" : Figure(loop.Step.SettlingTime, "s"),
            ], !loop.Stable)));
        if (shown.Count < all.Count)
        {
            screen.Line($"These are the least robust of {Words.Count(all.Count, "plant")}; --json gives them all.");
        }

        if (all is [var only] && !result.IsTuned)
        {
            ShowList(screen, "phase margins", only.PhaseMargins, margin =>
                $"{Figure(margin.Degrees, "deg")} at {Figure(margin.RadiansPerSecond, "rad/s", only.InHertz)}");
            ShowList(screen, "gain margins", only.GainMargins, margin =>
                $"{Figure(margin.Ratio, "ratio")} at {Figure(margin.RadiansPerSecond, "rad/s", only.InHertz)}");
            ShowList(screen, "closed-loop poles", [.. only.Poles?.Where(pole => pole.Imaginary >= 0) ?? []], pole =>
                Words.Number(pole.Real, 4) + (pole.Imaginary > 0 ? $" ± {Words.Number(pole.Imaginary, 4)}j" : ""));
        }
    }

    private static void ShowList<T>(Screen screen, string label, IReadOnlyList<T> items, Func<T, string> describe)
    {
        if (items.Count > 0)
        {
            var rest = items.Count > MostListed ? $", and {Words.Number(items.Count - MostListed)} more" : "";
            screen.Line($"{label}: {string.Join(", ", items.Take(MostListed).Select(describe))}{rest}");
        }
    }

    private static void ShowReasons(Screen screen, DesignResult result, bool withPrices)
    {
        var prices = result.Specs.SelectMany(spec => spec.Limits).Select(limit => limit.Explanation).OfType<string>();
        var conflict = result.Conflict is { } found ? found.Relaxations.Select(way => way.Explanation).Prepend(found.Explanation) : [];
        foreach (var sentence in withPrices ? prices.Concat(conflict) : conflict)
        {
            screen.Line(sentence);
        }

        foreach (var warning in result.Warnings)
        {
            screen.Warning("Warning: " + warning);
        }
    }

    private static string Margin(LoopAnalysis loop, double margin, string unit) =>
        !double.IsNaN(margin) ? Figure(margin, unit) : loop is { Stable: true, ObservedBand: not null } ? "unobserved" : "";
}
