using ControlDesign.Figures;
using ControlDesign.Reports.Schematic;
using SemiInfinite;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>A row for each limit of each spec.</summary>
internal static class SpecTable
{
    private const int MostPlacesListed = 3;

    public static Markup? Of(DesignResult result)
    {
        if (result.Specs.Count == 0)
        {
            return null;
        }

        var priced = result.Specs.SelectMany(spec => spec.Limits).Any(limit => Math.Abs(limit.Price) > 0);
        string?[] headings =
        [
            "Spec", "Verdict", "Limit", "Achieved", "Slack", "Worst at", result.Design.Diagram.Plants.Count > 1 ? "Worst plant" : null,
            result.Robust is null ? null : "Worst for", priced ? "Price" : null, "Evidence",
        ];
        var legend = "Proved: the verdict holds at every frequency or time in the spec's range"
            + (result.Robust is null ? "" : " and at every point of the box") + ", not only at samples. "
            + "Sampled: it rests on a dense search. Undecided: neither covers the range, so the spec does not count as met."
            + (priced ? " Price: the change of the objective per unit of the limit." : "");
        var rows = result.Specs.SelectMany((spec, i) => spec.Limits.Select(limit => Row(result.Design, Number(i), spec, limit)));
        return $"{Table("Specs", headings, rows)}{Note(legend)}";

        Markup? Number(int i) =>
            result.Design.Diagram.Loop is null ? Markup.Of($"<span class=\"number\">{Tag.NumberOf(i)}</span> ") : null;
    }

    public static string Word(Evidence evidence) => evidence.ToString().ToLowerInvariant();

    public static Markup VerdictOf(SpecResult spec) => VerdictOf(spec.Satisfied, spec.Spec.IsSoft);

    private static Markup VerdictOf(bool satisfied, bool soft) =>
        satisfied ? Badge(Tone.Good, "met") : soft ? Badge(Tone.Doubtful, "missed (soft)") : Badge(Tone.Bad, "not met");

    private static Markup[] Row(Design design, Markup? number, SpecResult spec, LimitResult limit)
    {
        // A broken limit gets the digits that it takes to tell the value from it.
        var digits = 4;
        while (!limit.Satisfied && digits < 12 && Numbers.Text(limit.Value, digits) == Numbers.Text(limit.Limit, digits))
        {
            digits++;
        }

        var relation = double.IsNaN(limit.Limit) ? "" : limit.IsUpperBound ? "≤\u00A0" : "≥\u00A0";
        return
        [
            $"{number}{Shortened(spec.Name, 200)} <small>{limit.Label}</small>",
            VerdictOf(limit.Satisfied, spec.Spec.IsSoft),
            $"{relation}{Numbers.WithUnit(limit.Limit, limit.Unit, digits, limit.InHertz)}",
            $"{Numbers.WithUnit(limit.Value, limit.Unit, digits, limit.InHertz)}",
            $"{Slack(limit)}",
            Places(limit),
            $"{limit.Plant}",
            WorstFor(design, spec, limit),
            $"{(Math.Abs(limit.Price) > 0 ? Numbers.Text(limit.ShownPrice, 3) : Numbers.None)}",
            $"{Word(limit.Evidence)}",
        ];
    }

    // Each value stays on one line with its name.
    private static Markup WorstFor(Design design, SpecResult spec, LimitResult limit) => limit.WorstFor.Count == 0
        || (!spec.Spec.IsAboutTheLoop && !spec.Spec.Variables.Any(variable => variable is RangedValue))
        ? Markup.Of($"{Numbers.None}")
        : $"{string.Join(", ", BoxFigures.Describe(design, limit.WorstFor).Split(", ").Select(value => value.Replace(' ', '\u00A0')))}";

    private static string Slack(LimitResult limit)
    {
        var sign = limit.IsUpperBound ? 1 : -1;
        return limit.IsActive ? "active"
            : limit.Unit == "ratio" ? Numbers.WithUnit(sign * 20 * Math.Log10(limit.Limit / limit.Value), "dB", 3)
            : Numbers.WithUnit(sign * (limit.Limit - limit.Value), limit.Unit, 3, limit.InHertz);
    }

    private static Markup Places(LimitResult limit)
    {
        var (size, unit) = limit is { InHertz: true, PlaceUnit: "rad/s" } ? (Math.Tau, "Hz") : (1, limit.PlaceUnit);
        var worst = Numbers.Text(limit.WorstAt / size, 3);
        var others = limit.ActiveAt.Select(place => Numbers.Text(place / size, 3)).Distinct().Where(place => place != worst).ToList();
        var also = others.Count == 0 ? ""
            : others.Count <= MostPlacesListed ? $"also {string.Join(", ", others)}\u00A0{unit}"
            : "and " + Numbers.Count(others.Count, "other place");
        return Annotated($"{Numbers.WithUnit(limit.WorstAt, limit.PlaceUnit, 3, limit.InHertz)}", also);
    }
}
