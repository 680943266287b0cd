using SemiInfinite;

namespace ControlDesign.Cli.Output;

/// <summary>A solved problem, for a person to read.</summary>
internal static class SolutionView
{
    private const int MostPlaces = 6;

    public static void Show(Screen screen, string path, ProblemFile file, SemiInfiniteResult result, double seconds)
    {
        screen.Verdict(path, file.Title, result.Status, Words.Message(result));
        screen.Line($"objective {Words.Number(result.Objective, 10)}");
        screen.Unknowns("variable", result.Variables.Select((variable, i) => (variable, result.Values[i], (double?)variable.Start)));
        screen.Table(
            ["constraint", "verdict", "excess", "multiplier", "active at", "evidence"],
            result.Constraints.Zip(file.ConstraintNames, (constraint, name) => ((string[])
            [
                name,
                constraint.IsSatisfied ? "met" : "BROKEN",
                Words.Number(constraint.Excess, 3),
                Words.Number(constraint.Multiplier),
                string.Join(", ", constraint.Active.Take(MostPlaces).Select(point => Words.Number(point.Place)))
                    + (constraint.Active.Count > MostPlaces ? ", …" : ""),
                constraint.WorstAt is null ? "" : Words.Of(constraint.Evidence),
            ], !constraint.IsSatisfied)));
        screen.Line(Words.Effort(result.Iterations, result.Evaluations, seconds));
        screen.Line();
    }
}
