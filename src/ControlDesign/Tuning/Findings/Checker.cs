using ControlDesign.Specs;
using SemiInfinite.Model;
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

    /// <summary>The verdict at some values on a design with no ranges or figures, or as much of it as there is time for.</summary>
    public static Attempt InTime(Design design, double[] values, Func<StopReason> interruption)
    {
        var compiled = new CompiledDesign(design.FrozenAt(values), values);
        try
        {
            var judged = AsItStands(compiled);
            return judged with { Warnings = [.. judged.Warnings, .. judged.IsStable ? ResponseWarnings.OfMargins(compiled) : []] };
        }
        catch (OutOfTimeException)
        {
            return CutShort(compiled, values, interruption());
        }
    }

    /// <summary>The end of a run whose verification was cut short. It has no figure, and every spec is undecided.</summary>
    public static Attempt CutShort(CompiledDesign compiled, double[] values, StopReason reason)
    {
        var unknown = Verdict.Undecided("the run ended before it was verified");
        var stability = (Verdict: unknown, compiled.Loops[0].Plant.Name!);
        compiled.Point.MoveTo(values);
        try
        {
            // It may have been settled already, though never for a whole box of ranges.
            stability = compiled.Design.Ranges.Count == 0 ? compiled.ConfirmStability() : stability;
        }
        catch (OutOfTimeException)
        {
        }

        var specs = SpecResults.Of(compiled, unknown, new ConstraintSolution?[compiled.Limits.Count], double.NaN);
        var isMet = stability.Verdict.Holds && specs.All(spec => spec.Spec.IsSoft);
        return new(values, isMet ? Status.Feasible : Status.Stopped, reason, stability, specs)
        {
            Merit = double.MaxValue,
            Ranges = RangeFindings.Of(compiled),
            Warnings = ["The run ended before its best point was verified, so it has no figures; check the result, or allow more time."],
        };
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
        var logMetrics = compiled.Metrics.Select(metric => isStable ? metric.Highest() : double.NaN).ToArray();
        var isMet = isStable && specs.All(spec => spec.Satisfied || spec.Spec.IsSoft);
        return new(values, isMet ? Status.Feasible : Status.Infeasible, StopReason.Converged, stability, specs)
        {
            Objective = compiled.ObjectiveFrom(logMetrics),
            Ranges = RangeFindings.Of(compiled),
            Warnings = [.. compiled.Warnings(specs), .. isStable ? ResponseWarnings.Of(compiled, null, specs) : []],
        };
    }
}
