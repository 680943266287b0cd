using ControlDesign.Files;

namespace ControlDesign.Cli.Output;

/// <summary>A study for a person to read: an even sample of its cases, and why the first few that are not met are so.</summary>
internal static class StudyView
{
    private const int MostCases = 20;
    private const int MostParameters = 8;
    private const int MostFailures = 5;

    public static void Show(Screen screen, StudyResult result, Design design)
    {
        var (cases, parameters) = (result.Cases, result.ParameterNames.Take(MostParameters).ToList());
        var shown = cases.Count <= MostCases
            ? cases
            : [.. Enumerable.Range(0, MostCases).Select(i => cases[i * (cases.Count - 1) / (MostCases - 1)])];
        screen.Table(
            [.. result.Sweeps.Select(sweep => sweep.Name), "status", "objective", .. parameters],
            shown.Select(one => ((string[])
            [
                .. one.Constants.Values.Select(value => Words.Number(value)),
                JsonLine.Word(one.Status),
                double.IsNaN(one.Objective) ? "" : Words.Number(one.Objective),
                .. parameters.Select(name => one.Parameters.TryGetValue(name, out var value) ? Shown(name, value) : ""),
            ], !one.IsMet)),
            keys: result.Sweeps.Count);
        if (shown.Count < cases.Count)
        {
            screen.Line($"These are a sample of the {Words.Count(cases.Count, "case")}.");
        }

        foreach (var failed in cases.Where(one => !one.IsMet).Take(MostFailures))
        {
            var constants = failed.Constants.Select(pair => $"{pair.Key} = {Words.Number(pair.Value)}");
            screen.Warning($"{string.Join(", ", constants)}: {failed.Message}");
        }

        string Shown(string name, double value) =>
            design.Parameters.FirstOrDefault(parameter => parameter.Name == name)?.Notation?.Text(value, 5) ?? Words.Number(value);
    }
}
