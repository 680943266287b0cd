using ControlDesign.Tuning;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Cli.Output;

/// <summary>A tuned or checked design, for a person to read: the verdict, the gains, the specs, the loop, and then why.</summary>
internal static class DesignView
{
    private const int MostPlants = 8;
    private const int MostListed = 8;

    public static void Show(Screen screen, string path, DesignResult result, string effort)
    {
        var design = result.Design;
        screen.Verdict(path, design.Title, result.Status, result.Message);
        if (design.Objective is { } objective)
        {
            screen.Line($"{(design.IsMaximizing ? "maximize" : "minimize")} {objective} = {Words.Number(result.Objective, 7)}");
        }

        screen.Unknowns("parameter", design.Parameters.Select(parameter =>
            ((Variable)parameter, result[parameter], result.IsTuned ? design.StartOf(parameter) : (double?)null)));
        screen.Table(
            ["spec", "bound", "verdict", "limit", "achieved", "worst at", "plant", "price", "evidence"],
            result.Specs.SelectMany(spec => spec.Limits, (spec, limit) => LimitRow(spec, limit, design.Diagram.Plants.Count > 1)),
            keys: 2);
        ShowLoops(screen, result);
        ShowReasons(screen, result);
        screen.Line(effort);
    }

    private static (string[], bool) LimitRow(SpecResult spec, LimitResult limit, bool namesPlant) => (
        [
            spec.Name,
            limit.Label,
            !limit.Satisfied ? (spec.Spec.IsSoft ? "missed (soft)" : limit.Evidence == Evidence.Undecided ? "NOT SHOWN" : "BROKEN")
                : limit.ActiveAt.Count > 0 || limit.Explanation is not null ? "met, active"
                : "met",
            (limit.IsUpperBound ? "<= " : ">= ") + Cell(limit.Limit, limit.Unit),
            Cell(limit.Value, limit.Unit),
            double.IsNaN(limit.WorstAt) ? "" : Cell(limit.WorstAt, limit.PlaceUnit),
            namesPlant ? limit.Plant : "",
            double.IsFinite(limit.Price) ? Words.Number(limit.Price, 3) : "",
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
                loop.Stable ? Cell(at.Value?.PeakSensitivity ?? loop.PeakSensitivity, "ratio") : "",
                loop.Step is null ? "" : Cell(loop.Step.OvershootPercent, "%"),
                loop.Step is null ? "" : Cell(loop.Step.RiseTime, "s"),
                loop.Step is null ? "" : Cell(loop.Step.SettlingTime, "s"),
            ], !loop.Stable)));
        if (shown.Count < all.Count)
        {
            screen.Line($"These are the least robust of {Words.Count(all.Count, "plant")}; --json gives them all.");
        }

        if (all is [var only] && !result.IsTuned)
        {
            ShowList(screen, "phase margins", only.PhaseMargins, margin =>
                $"{Cell(margin.Degrees, "deg")} at {Cell(margin.RadiansPerSecond, "rad/s")}");
            ShowList(screen, "gain margins", only.GainMargins, margin =>
                $"{Cell(margin.Ratio, "ratio")} at {Cell(margin.RadiansPerSecond, "rad/s")}");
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

    private static void ShowReasons(Screen screen, DesignResult result)
    {
        var prices = result.Specs.SelectMany(spec => spec.Limits).Select(limit => limit.Explanation).OfType<string>();
        var conflict = result.Conflict is { } found ? found.Relaxations.Select(way => way.Explanation).Prepend(found.Explanation) : [];
        foreach (var sentence in prices.Concat(conflict))
        {
            screen.Line(sentence);
        }

        foreach (var warning in result.Warnings)
        {
            screen.Warning("Warning: " + warning);
        }
    }

    private static string Margin(LoopAnalysis loop, double margin, string unit) =>
        !double.IsNaN(margin) ? Cell(margin, unit) : loop is { Stable: true, ObservedBand: not null } ? "unobserved" : "";

    // A table has room for a gain's decibels, and for a fifth digit where there is no unit.
    private static string Cell(double value, string unit) =>
        !double.IsFinite(value) ? Words.Number(value)
        : UnitText.Quantity((unit == "%" ? Math.Round(value, 6) : value) + 0.0, unit, unit is "" or "ratio" ? "g5" : "g4")
            + (unit == "ratio" && value > 0 ? $" ({Cell(Math.Round(20 * Math.Log10(value), 2), "")} dB)" : "");
}
