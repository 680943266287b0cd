using System.Diagnostics;
using ControlDesign.Tuning;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Results;

/// <summary>Takes a design to its result, by tuning it and explaining a failure, or by checking it as it stands.</summary>
internal static class DesignRun
{
    public static DesignResult Tune(Design design, TuneOptions options)
    {
        var tuner = new Tuner(design, options);
        var best = tuner.Run();
        Conflict? conflict = null;
        if (best is { Status: Status.Infeasible, IsStable: true } && !tuner.IsInterrupted)
        {
            (conflict, var feasible) = Explained(design, best, tuner);
            best = feasible is not null && tuner.Solve(design, feasible, tuner.Aim) is { IsMet: true } rescued
                ? rescued with { Global = best.Global is { RulesOutAll: false } open ? open : null }
                : best;
        }

        best = ValueChoice.IsNeeded(design) ? ValueChoice.From(best, design, tuner, options) : best;
        best = best with { Evaluations = tuner.Evaluations };
        return new(design, best, isTuned: true, best.IsMet ? null : conflict, tuner.Elapsed) { Deadline = tuner.Deadline };
    }

    // A conflict that was not followed to its end would blame specs that have no part in it.
    private static (Conflict? Conflict, double[]? Feasible) Explained(Design design, Attempt failed, Tuner tuner)
    {
        try
        {
            var (conflict, feasible) = ConflictSearch.Explain(
                design.Until(tuner.Deadline),
                failed,
                (variant, start, aim) => tuner.IsInterrupted ? throw new OutOfTimeException() : tuner.Solve(variant, start, aim));
            return (tuner.IsInterrupted ? null : conflict, feasible);
        }
        catch (Exception error) when (OutOfTimeException.IsBehind(error))
        {
            return default;
        }
    }

    public static DesignResult Check(Design design)
    {
        var started = Stopwatch.GetTimestamp();
        var values = design.Parameters.Select(design.StartOf).ToArray();
        var outside = design.Parameters.Where((parameter, i) => values[i] < parameter.Min || values[i] > parameter.Max)
            .Select(parameter => $"{parameter.Name} lies outside its own bounds, and is checked as given.");
        RangeRules.Check(design, values);
        var frozen = design.FrozenAt(values);
        try
        {
            var attempt = Checker.Judge(new(frozen, values), values);
            attempt = attempt with { Evaluations = 1, Warnings = [.. attempt.Warnings, .. outside, .. ValueChoice.Strays(design, values)] };
            return new(design, attempt, isTuned: false, null, Stopwatch.GetElapsedTime(started));
        }
        catch (InputException error) when (frozen.Diagram.Loop is { } loop && error.Subject == loop.Controller)
        {
            throw new InputException(error.Cause, error.Suggestion).About(design.Written.Loop!.Controller);
        }
    }
}
