using ControlDesign.Results;
using SemiInfinite;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>What becomes of the specs with the controller as it is exported.</summary>
internal sealed record Recheck(DesignResult? Result, IReadOnlyList<string> Problems, IReadOnlyList<string> Notes)
{
    public const string OnTheSampledLoop = " on the sampled loop";

    public static Recheck Unchanged(DesignResult result) => Judge(result, result, [], "");

    /// <param name="designed">The result that is exported.</param>
    /// <param name="exported">Builds the diagram with the controller as it is written out.</param>
    /// <param name="where">What has changed, as the end of a sentence; empty if nothing has.</param>
    public static Recheck Of(DesignResult designed, Func<Diagram> exported, string where)
    {
        var specs = designed.Specs.Select(spec => spec.Spec.Named(spec.Name)).ToList();
        var skipped = new List<(Spec Spec, string Cause)>();
        var objective = where == OnTheSampledLoop ? designed.Design.Objective : null;

        // Each turn returns, or drops a spec or the objective.
        while (true)
        {
            try
            {
                return Judge(designed, DesignRun.Check(SampledDesign(designed, exported(), objective).Require(specs)), skipped, where);
            }
            catch (InputException error) when (objective is not null && error.Subject == objective)
            {
                objective = null;
            }
            catch (InputException error) when (error.Subject is Spec spec && specs.Contains(spec))
            {
                specs.Remove(spec);
                skipped.Add((spec, error.Cause));
            }
            catch (InputException error)
            {
                return new(null, [$"Neither stability nor any spec could be checked{where}: {error.Cause}."], []);
            }
        }
    }

    private static Design SampledDesign(DesignResult designed, Diagram sampled, Expression? objective)
    {
        var original = designed.Design;

        // A spec may name a parameter, as in max = "gamma", and so may a plant. The check freezes both at these values.
        var design = Design.Of(sampled).Declaring(original.Parameters).Declaring(original.Ranges).StartingFrom(designed.Parameters);
        design = objective is null ? design : original.IsMaximizing ? design.Maximize(objective) : design.Minimize(objective);
        design = original.Title is { } title ? design.WithTitle(title) : design;
        return original.Horizon is { } horizon ? design.WithHorizon(horizon) : design;
    }

    private static Recheck Judge(DesignResult designed, DesignResult check, List<(Spec Spec, string Cause)> skipped, string where)
    {
        if (check.Analysis.FirstOrDefault(analysis => !analysis.Stable) is { } unstable)
        {
            var plant = check.Analysis.Count > 1 ? $" with '{unstable.Plant}'" : "";
            var finding = check.Design.Diagram.Loop is null && unstable.StabilityEvidence == Evidence.Undecided
                ? $"is not shown to be stable{plant}, so no spec is known to hold"
                : $"is unstable{plant}, so no spec holds";
            return new(check, [$"The {(where == OnTheSampledLoop ? "sampled " : "")}loop {finding}."], []);
        }

        if (check.Robust is { Stable: false } robust)
        {
            var finding = robust.UnstableFor is { } point
                ? $"not stable where {robust.Describe(point)}"
                : "not shown to be stable over its ranges";
            return new(check, [$"The {(where == OnTheSampledLoop ? "sampled " : "")}loop is {finding}, so no spec holds."], []);
        }

        var findings = check.Specs.Where(spec => !spec.Satisfied)
            .Select(spec => (spec.Spec.IsSoft, Text: $"'{spec.Name}' fails{where}: {Miss(spec, check)}{Before(spec)}."))
            .Concat(skipped.Select(skip => (skip.Spec.IsSoft, Text: $"'{skip.Spec.Name}' could not be checked{where}: {skip.Cause}.")))
            .ToLookup(finding => finding.IsSoft, finding => (finding.IsSoft ? "The soft spec " : "The spec ") + finding.Text);
        var (before, after) = (Invariant($"{designed.Objective:G6}"), Invariant($"{check.Objective:G6}"));
        string[] objective = double.IsNaN(check.Objective) || before == after
            ? []
            : [$"Sampling moves the objective from {before} to {after}."];
        return new(check, [.. findings[false]], [.. objective, .. findings[true]]);

        string Before(SpecResult spec) =>
            where == OnTheSampledLoop && designed.Specs.Any(earlier => earlier.Name == spec.Name && !earlier.Satisfied)
                ? "; it failed before sampling too"
                : "";
    }

    private static string Miss(SpecResult spec, DesignResult check)
    {
        var limit = spec.Tightest;
        var unit = limit.Unit is "" or "ratio" ? "" : " " + limit.Unit;
        return Invariant($"{limit.Value:G7}{unit} against a limit of {limit.Limit:G7}{unit} ({limit.Key})")
            + (double.IsFinite(limit.WorstAt) && limit.PlaceUnit != "" ? Invariant($" at {limit.WorstAt:G4} {limit.PlaceUnit}") : "")
            + (check.Design.Diagram.Plants.Count > 1 ? $" with '{limit.Plant}'" : "")
            + (check.Robust is { } robust && limit.WorstFor.Count > 0 ? $" where {robust.Describe(limit.WorstFor)}" : "");
    }
}
