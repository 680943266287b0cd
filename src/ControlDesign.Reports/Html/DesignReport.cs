using System.Globalization;
using ControlDesign.Figures;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Schematic;
using SemiInfinite;
using Sqp;
using static System.FormattableString;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>One design's report, in the order of a review: the verdict, the reasons, the controller, and then the evidence.</summary>
internal sealed class DesignReport(Page page, DesignResult result)
{
    private const int MostPlantsListed = 12;
    private const string OneLoopAtATime = "The margins are the least at any one plant input or output, with the other loops closed. "
        + "The figures of a matrix show each of its singular values.";

    private const string WorstForObjective = "The worst point is the one that sets the objective.";
    private const string WorstLoop = "The worst is the sampled point with the highest peak sensitivity, or with several loops the least "
        + "|det(I + L)|.";
    private const string AlongTheSchedule = "Gains are drawn with any other range at its nominal value. Margins are computed at the dots, "
        + "and their extremes over a sample of any other ranges and plants; the verdicts are not drawn from them. "
        + "An infinite margin is not drawn.";

    private const string ThePlane = "A map is sampled on a grid, with any other parameters at their values in the result. "
        + "The verdicts are not drawn from it.";

    private static readonly string EachSignal = "Each loop is broken at its signal, with the others closed. " + Invariant(
        $"The figures below show up to {DiagramFigures.MostLoops} loops, and leave out one that is the same as an earlier one.");

    private readonly Design design = result.Design;
    private readonly string? goal = Goal(result.Design.Objective?.ToString(), result.Design.IsMaximizing);
    private readonly DesignFigures figures = new(result);

    private bool IsDiagram => design.Diagram.Loop is null;

    private bool HasLoops => !IsDiagram || design.Diagram.LoopSignals.Length > 0;

    private bool ObjectiveVaries =>
        result.Robust is not null && design.Objective?.Variables().Any(variable => variable is not Parameter) == true;

    public static string Of(IReadOnlyList<DesignResult> results)
    {
        var page = new Page();
        var articles = results.Select((result, i) => new DesignReport(page, result).Article(Anchor(i)));
        return results.Count switch
        {
            0 => throw new InputException("a report needs at least one result"),
            1 => Document(TitleOf(results[0]), articles.Single()),
            _ => Document(Numbers.Count(results.Count, "design"), $"{Overview(results)}{articles}"),
        };
    }

    public Markup Headline() => Verdict(Outcome(result).Tone, Outcome(result).Headline, result.Message);

    /// <summary>The words and tables alone, for a page that draws its own figures.</summary>
    public Markup Findings() => $"{Reasons()}{Margins()}";

    private static string Anchor(int index) => Invariant($"design{index + 1}");

    private static string TitleOf(DesignResult result) => result.Design.Title is { Length: > 0 } title ? title : "Controller design";

    private static (Tone Tone, string Word, string Headline) Outcome(DesignResult result) => result.Status switch
    {
        Status.Optimal or Status.Feasible when result.Specs.Any(spec => !spec.Satisfied) =>
            (Tone.Doubtful, "soft specs missed", "The required specs are met; some soft ones are not"),
        Status.Optimal => (Tone.Good, "optimal", "Every spec is met"),
        Status.Feasible => (Tone.Good, "feasible", result.Specs.Count > 0 ? "Every spec is met" : "The loop is stable"),
        Status.Unbounded => (Tone.Doubtful, "unbounded", "The specs do not limit the objective"),
        Status.Stopped => (Tone.Bad, "stopped", "Stopped before the specs were met"),
        _ when result.Robust is { Stable: false } => (Tone.Bad, "infeasible", "The loop is not stable over its ranges"),
        _ => (Tone.Bad, "infeasible",
            result.Analysis.All(analysis => analysis.Stable) ? "The specs are not met" : "The loop is not stable"),
    };

    private static Markup Overview(IReadOnlyList<DesignResult> results)
    {
        var rows = results.Select((result, i) => new Markup[]
        {
            $"<a href=\"#{Anchor(i)}\">{TitleOf(result)}</a>", Badge(Outcome(result).Tone, Outcome(result).Word),
            $"{Numbers.Text(result.Objective, 6)}", $"{Tally(result, spec => spec.Satisfied)}",
        });
        var table = Table("Designs", ["Design", "Verdict", "Objective", "Specs met"], rows);
        return $"<nav>\n<h1>{Numbers.Count(results.Count, "design")}</h1>\n{table}</nav>\n";
    }

    private static string? Tally(DesignResult result, Func<SpecResult, bool> counts) =>
        result.Specs.Count == 0 ? null : Invariant($"{result.Specs.Count(counts)} of {result.Specs.Count}");

    private static Markup? Noted(IEnumerable<Markup> drawn, Markup? note) =>
        drawn.ToList() is [_, ..] all ? Markup.Of($"{Gallery(all)}{note}") : null;

    private Markup Reasons()
    {
        var prices = result.Specs.SelectMany(spec => spec.Limits).Select(limit => limit.Explanation).OfType<string>();
        Markup[] parts =
        [
            Summary(),
            Section("Why the specs conflict", Explain(result.Conflict)),
            Section("Warnings", List(result.Warnings)),
            Section("What the preset was tuned for", result.Choice is { } choice ? Listing(choice) : null),
            Section("Block diagram", IsDiagram ? DiagramSection.Of(design) : null),
            Section("Specs", SpecTable.Of(result)),
            Section("What the specs cost", List(prices)),
            Section("Ranges", RangeSection.Of(result)),
            Section("Controller", Controller(), Pids()),
        ];
        return $"{parts}";
    }

    private Markup Margins() => Section(
        (IsDiagram ? "Margins" : "Margins and step figures") + (result.Robust is null ? "" : " at the nominal point"),
        MarginTable.Of(result.Analysis, HasLoops),
        MarginNote());

    private Markup Article(string anchor)
    {
        var ofSpecs = result.Specs.SelectMany(spec => Draw(figures.OfSpec(spec), SpecTable.VerdictOf(spec)));
        Markup[] parts =
        [
            Headline(),
            Reasons(),
            Section("Other parameters", result.Global is { } global ? Markup.Of($"<p>{global.ToString()}</p>\n") : null,
                Noted(Draw(figures.OfParameters()), Note(ThePlane))),
            Section("Along the schedule", Noted(Draw(figures.OfSchedules()), Note(AlongTheSchedule))),
            Section("Plant", IsDiagram ? PlantSignals() : null),
            Section("The specs in figures", Noted(ofSpecs, RangeSection.Shading(result, "The worst is that of the table of specs."))),
            Section("The objective in figures", Noted(Draw(figures.OfObjective()), RangeSection.Shading(result, WorstForObjective))),
            Margins(),
            Section(IsDiagram ? "Loops and responses" : "The loop", Noted(Draw(figures.OfLoop()), RangeSection.Shading(result, WorstLoop))),
            Section("Convergence", result.IsTuned ? [Note(Effort()), Gallery(Draw(figures.OfConvergence()))] : []),
            Section("The design", (design.Source ?? (IsDiagram ? null : Describe())) is { } source ? Listing(source) : null),
        ];
        return $"<article id=\"{anchor}\">\n<h1>{TitleOf(result)}</h1>\n{parts}</article>\n";
    }

    private IEnumerable<Markup> Draw(IEnumerable<Chart> charts, Markup? badge = null) => charts.Select(chart => page.Figure(chart, badge));

    private Markup Summary() => Facts(
        (goal + (ObjectiveVaries ? ", at its worst" : ""), design.Objective is null ? null
            : design.Objective is Specs.MetricVariable { IsAFigure: true } ? result.ObjectiveText
            : Numbers.Of(design.Objective as Parameter, result.Objective, 6)),
        ("Specs met", Tally(result, spec => spec.Satisfied)),
        ("Met with proof", Tally(result, spec => spec is { Satisfied: true, Evidence: Evidence.Proved })),
        ("Plants", design.Diagram.Plants.Count > 1 ? Invariant($"{design.Diagram.Plants.Count:N0}") : null),
        ("Discretised by", design.Implementation?.ToString()),
        ("Sample time", design.Diagram.SampleTime is { } seconds ? Numbers.WithUnit(seconds, "s") : null),
        ("Time specs cover", design.Horizon is { } horizon ? "0 to " + Numbers.WithUnit(horizon, "s") : null));

    private Markup? Explain(Conflict? conflict)
    {
        if (conflict is null)
        {
            return null;
        }

        var ways = conflict.Relaxations.Select(way => $"{way.Explanation} ({Shortened(Settings(way), 400)})");
        var intro = conflict.Relaxations.Count > 0 ? Markup.Of($"<p>Each of these was solved and verified:</p>\n") : null;
        return $"<p>{conflict.Explanation}</p>\n{intro}{List(ways)}";

        string Settings(Relaxation way) =>
            string.Join(", ", design.Parameters.Select(each => $"{each.Name} = {Numbers.Of(each, way.Parameters[each.Name], 6)}"));
    }

    private Markup Controller()
    {
        var rows = design.Parameters.Zip(design.Starts, (parameter, start) => new Markup[]
        {
            $"{parameter.Name}", $"<b>{Numbers.Of(parameter, result[parameter], 8)}</b>", $"{Numbers.Of(parameter, start, 6)}",
            $"{Bounds(parameter)}{(parameter is { Series: null, Step: null } ? "" : "; " + parameter.Allowed)}",
        });
        var table = design.Parameters.Count == 0 ? null
            : Table("Parameters", ["Parameter", result.IsTuned ? "Tuned" : "Value", result.IsTuned ? "Start" : null, "Bounds"], rows);
        return $"<div class=\"pair\">{table}{Listing(design.Written.Loop is { } loop ? Law(loop) : ControllerSignals())}</div>\n";
    }

    private Markup? Pids()
    {
        var rows = result.Pids.Select(pid => new Markup[]
        {
            $"{pid.Name}", $"{Numbers.Text(pid.Kc, 6)}", Time(pid.Ti), Time(pid.Td), Time(pid.Tf),
        }).ToList();
        var form = "The standard form is Kc (1 + 1/(Ti s) + Td s/(Tf s + 1))"
            + (design.Written.SampleTime is null ? "." : ", where s stands for (z - 1)/(Ts z).");
        form += result.Robust is null ? "" : " These settings are those of the nominal point.";
        return rows.Count == 0 ? null : Markup.Of($"{Table("PID settings", ["As a PID", "Kc", "Ti", "Td", "Tf"], rows)}{Note(form)}");

        static Markup Time(double seconds) => $"{Numbers.WithUnit(double.IsNormal(seconds) ? seconds : double.NaN, "s", 6)}";
    }

    private static string Law(FeedbackLoop loop) => loop.Prefilter.Is(1)
        ? $"u = C (r - y)\n{Formula("C", loop.Controller)}"
        : $"u = C (F r - y)\n{Formula("C", loop.Controller)}\n{Formula("F", loop.Prefilter)}";

    private string ControllerSignals()
    {
        var written = string.Join('\n', design.Diagram.Controller.Select(signal => Formula(signal.Name, signal.Formula)));
        var valued = string.Join(
            '\n', design.Diagram.Controller.Select(signal => Formula(signal.Name, signal.Formula.With(AsInTheTable).InPlainNumbers())));
        return valued == written ? written : $"{written}\n\nWith these values:\n{valued}";

        Expression AsInTheTable(Variable variable) => variable is RangedValue
            ? variable
            : double.Parse(Invariant($"{result.Parameters[variable.Name]:G8}"), CultureInfo.InvariantCulture);
    }

    private Markup PlantSignals()
    {
        var plants = design.Diagram.Plants;
        var listed = plants.Take(MostPlantsListed).Select(plant => (plants.Count > 1 ? plant.Name + ":\n" : "")
            + string.Join('\n', Block.OfPlant(plant).Select(block => Shortened(block.Definition))));
        var more = plants.Count > MostPlantsListed ? $"\n\nand {Numbers.Count(plants.Count - MostPlantsListed, "other plant")}" : "";
        return string.Join("\n\n", listed) + more is [_, ..] text ? Listing(text) : Markup.Empty;
    }

    private Markup? MarginNote() => design.Diagram.Loop is { } loop
        ? loop.IsSiso ? null : Note(OneLoopAtATime)
        : Note(HasLoops ? EachSignal : "No loop runs through the controller, so there are no margins.");

    private static string Bounds(Parameter parameter) => (double.IsFinite(parameter.Min), double.IsFinite(parameter.Max)) switch
    {
        (true, true) => $"{Numbers.Of(parameter, parameter.Min, 6)} to {Numbers.Of(parameter, parameter.Max, 6)}",
        (true, false) => "≥ " + Numbers.Of(parameter, parameter.Min, 6),
        (false, true) => "≤ " + Numbers.Of(parameter, parameter.Max, 6),
        _ => "none",
    };

    private static string Formula(string symbol, Tf system) =>
        $"{symbol} = {Shortened(FormulaText.Of(system)).Replace("], [", "],\n     [", StringComparison.Ordinal)}";

    private string Effort()
    {
        var reason = result.StopReason switch
        {
            StopReason.Converged => "it converged",
            StopReason.Diverged => "the objective passed every limit",
            StopReason.Stalled => "no step made measurable progress",
            StopReason.UndefinedStart => "the design could not be evaluated at its start",
            StopReason.Cancelled => "it was cancelled",
            StopReason.TimeLimit => "it reached its time limit",
            _ => "it reached its limit of iterations or evaluations",
        };
        return $"The run ended because {reason}, after {Numbers.Count(result.Iterations, "iteration")}, "
            + $"{Numbers.Count(result.Evaluations, "evaluation")} and {Numbers.WithUnit(result.Elapsed.TotalSeconds, "s", 2)}.";
    }

    /// <summary>What a design made in C# has in place of a file.</summary>
    private string Describe()
    {
        var plants = design.Diagram.Plants.Take(MostPlantsListed).Select(plant => $"{plant.Name}: " + (
            plant.Transfer is { } transfer ? Formula("P", transfer)
            : plant.Matrices is { } matrices ? "a state-space model with " + Numbers.Count(matrices.A.GetLength(0), "state")
            : "a measured frequency response"));
        var more = design.Diagram.Plants.Count - MostPlantsListed;
        string?[] lines = [.. plants, more > 0 ? $"and {Numbers.Count(more, "other plant")}" : null, goal];
        return string.Join('\n', lines.OfType<string>());
    }
}
