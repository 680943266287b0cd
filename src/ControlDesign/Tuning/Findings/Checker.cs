using ControlDesign.Specs;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Judges a design at given values.</summary>
internal static class Checker
{
    /// <summary>Feasible or infeasible, with every spec measured for each plant that is stable.</summary>
    public static Attempt Judge(CompiledDesign compiled, double[] values)
    {
        compiled.Point.MoveTo(values);
        return FigureBounds.Around(compiled, OverItsBox, OverItsBox);

        static Attempt OverItsBox(CompiledDesign expanded) => Exchange.Judge(expanded, Effort.Unlimited);
    }

    /// <summary>The same at the current point, for an objective with no figures, and with ranges at the design's points alone.</summary>
    public static Attempt AsItStands(CompiledDesign compiled)
    {
        var values = compiled.Point.Values.ToArray();
        compiled.IsStableAt(values);
        var stability = compiled.ConfirmStability(alsoOpened: false);
        var isStable = stability.Verdict.Holds;
        var findings = compiled.Limits.ConvertAll(limit =>
            isStable && limit.Loop.Frequency.Stability.Confirm().Holds ? Inspection.Of(limit.Limit.Constraint) : null);
        var specs = SpecResults.Of(compiled, stability.Verdict, findings, double.NaN);
        var logMetrics = compiled.Metrics.Select(metric => isStable ? Inspection.Highest(metric.Log, Limit.Tolerance) : double.NaN)
            .ToArray();
        var isMet = isStable && specs.All(spec => spec.Satisfied || spec.Spec.IsSoft);
        return new(values, isMet ? Status.Feasible : Status.Infeasible, StopReason.Converged, stability, specs)
        {
            Objective = compiled.ObjectiveFrom(logMetrics),
            Ranges = RangeFindings.Of(compiled),
            Warnings = [.. compiled.Warnings(specs), .. isStable ? ResponseWarnings.Of(compiled, null, specs) : []],
        };
    }
}
