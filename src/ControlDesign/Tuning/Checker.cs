using System.Diagnostics;
using ControlDesign.Results;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Judges a design at given values.</summary>
internal static class Checker
{
    public static DesignResult Run(Design design)
    {
        var started = Stopwatch.GetTimestamp();
        var values = design.Parameters.Select(design.StartOf).ToArray();
        var outside = design.Parameters.Where((parameter, i) => values[i] < parameter.Min || values[i] > parameter.Max)
            .Select(parameter => $"{parameter.Name} lies outside its own bounds, and is checked as given.");
        var frozen = design.FrozenAt(values);
        try
        {
            var attempt = Judge(new(frozen, values), values);
            attempt = attempt with { Evaluations = 1, Warnings = [.. attempt.Warnings, .. outside] };
            return new(design, attempt, isTuned: false, null, Stopwatch.GetElapsedTime(started));
        }
        catch (InputException error) when (error.Subject == frozen.Loop.Controller)
        {
            throw new InputException(error.Cause, error.Suggestion).About(design.Loop.Controller);
        }
    }

    /// <summary>Feasible or infeasible, with every spec measured for each plant that is stable.</summary>
    public static Attempt Judge(CompiledDesign compiled, double[] values)
    {
        compiled.IsStableAt(values);
        var stability = compiled.ConfirmStability();
        var isStable = stability.Verdict.Holds;
        var findings = compiled.Limits.ConvertAll(limit => isStable ? Inspection.Of(limit.Limit.Constraint) : null);
        var specs = SpecResults.Of(compiled, stability.Verdict, findings, double.NaN);
        var logMetrics = compiled.Metrics.Select(metric => isStable ? Inspection.Highest(metric.Log, CompiledDesign.Tolerance) : double.NaN)
            .ToArray();
        var isMet = isStable && specs.All(spec => spec.Satisfied || spec.Spec.IsSoft);
        return new(values, isMet ? Status.Feasible : Status.Infeasible, StopReason.Converged, stability, specs)
        {
            Objective = compiled.ObjectiveFrom(logMetrics),
            Warnings = [.. compiled.Warnings(specs)],
        };
    }
}
