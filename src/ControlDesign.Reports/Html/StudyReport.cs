using Sqp;
using static System.FormattableString;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>
/// A study's report: how many cases are met, how the objective and the parameters move with the constants, and the cases.
/// </summary>
internal static class StudyReport
{
    private const int MostSlices = 6;
    private const int MostParameters = 12;
    private const int MostRows = 300;

    public static string Of(StudyResult study)
    {
        var title = study.Title is { Length: > 0 } given ? given : "Controller design";
        var (page, figures) = (new Page(), new StudyFigures(study));
        var met = figures.Slices.Where(slice => slice.Any(finished => finished.IsMet)).ToList();
        var slices = StudyFigures.Spread(met, MostSlices);
        var tradeOffs = slices.SelectMany(slice => figures.OfObjective(slice).Select(chart => page.Figure(chart, Where(slice))));
        var parameters = slices.Take(1).SelectMany(slice => study.ParameterNames.Take(MostParameters).Select(name =>
            page.Figure(figures.Of(slice, name, finished => finished.Parameters.GetValueOrDefault(name, double.NaN)), Where(slice))));
        Markup[] parts =
        [
            Outcome(study),
            Facts([("Objective", Goal(study.Objective, study.IsMaximizing)),
                .. study.Sweeps.Select(sweep => (sweep.Name, (string?)Describe(sweep)))]),
            Section("Trade-off", Gallery(tradeOffs), Omitted(study.Objective is null ? 0 : met.Count, MostSlices, "slice")),
            Section("Tuned parameters", Gallery(parameters),
                Omitted(met.Count == 0 ? 0 : study.ParameterNames.Count, MostParameters, "parameter")),
            Section("Cases", study.Cases.Count == 0 ? null : Cases(study), Omitted(study.Cases.Count, MostRows, "finished case")),
            Section("The design", study.Source is { } source ? Listing(source) : null),
        ];
        return Document("Study: " + title, $"<h1>Study: {title}</h1>\n{parts}");
    }

    private static Markup Outcome(StudyResult study)
    {
        var met = study.Cases.Count(finished => finished.IsMet);
        var counts = study.Cases.CountBy(StatusOf).Select(status => Invariant($"{status.Value:N0} {status.Key}"));
        var unfinished = study.IsComplete ? [] : new[] { Invariant($"{study.CaseCount - study.Cases.Count:N0} not finished") };
        return Verdict(
            met == study.CaseCount ? Tone.Good : met > 0 ? Tone.Doubtful : Tone.Bad,
            Invariant($"The specs are met in {met:N0} of {Numbers.Count(study.CaseCount, "case")}"),
            string.Join(", ", counts.Concat(unfinished))
                + (met < study.Cases.Count ? ". The figures plot only the cases that meet the specs." : "."));
    }

    private static Markup Cases(StudyResult study)
    {
        var names = study.ParameterNames.Take(MostParameters).ToList();
        var objective = study.Objective is null ? null : "Objective";
        var rows = study.Cases.Take(MostRows).Select(finished => (Markup[])
        [
            .. study.Sweeps.Select(sweep => Number(finished.Constants[sweep.Name])),
            Annotated(Badge(finished.IsMet ? Tone.Good : Tone.Bad, StatusOf(finished)), Reason(finished)),
            Number(finished.Objective),
            .. names.Select(name => Number(finished.Parameters.GetValueOrDefault(name, double.NaN))),
        ]);
        return Table("Cases", [.. study.Sweeps.Select(sweep => sweep.Name), "Status", objective, .. names], rows);

        static Markup Number(double value) => $"{Numbers.Text(value, 6)}";

        static string Reason(StudyCase finished) => finished.Status is null ? Shortened(finished.Message, 300) : "";
    }

    private static string StatusOf(StudyCase finished) => finished.Status is Status status ? status.ToString().ToLowerInvariant() : "error";

    private static Markup Where(IGrouping<string, StudyCase> slice) => $"<small>{slice.Key}</small>";

    private static string Describe(Sweep sweep) => sweep.Values.Count == 1
        ? Numbers.Text(sweep.Values[0])
        : $"{Numbers.Text(sweep.Values.Min())} to {Numbers.Text(sweep.Values.Max())}, {Numbers.Count(sweep.Values.Count, "value")}";

    private static Markup? Omitted(int count, int most, string noun) =>
        count > most ? Note(Invariant($"This shows {most} of {Numbers.Count(count, noun)}.")) : null;
}
