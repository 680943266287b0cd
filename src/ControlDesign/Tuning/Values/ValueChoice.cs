using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Takes a run from its continuous optimum to values that exist, and says what that cost.</summary>
internal static class ValueChoice
{
    public static bool IsNeeded(Design design) => design.Parameters.Any(parameter => AllowedValues.Of(parameter) is not null);

    /// <summary>A sentence for each of these values that its parameter does not allow.</summary>
    public static IEnumerable<string> Strays(Design design, double[] values) => design.Parameters.Zip(values)
        .Where(pair => AllowedValues.Of(pair.First) is { } own && !own.Is(own.AtOrBelow(pair.Second), pair.Second))
        .Select(pair => $"{pair.First.Name} is not {pair.First.Allowed}, and is checked as given.");

    public static Attempt From(Attempt continuous, Design design, Tuner tuner, TuneOptions options)
    {
        if (!continuous.IsMet || continuous.Status == Status.Unbounded)
        {
            var rounded = new ValueSearch(design, tuner.Aim, tuner).Nearest(continuous.Values) with { Global = continuous.Global };
            return rounded.IsMet == continuous.IsMet ? rounded with { Status = continuous.Status, StopReason = continuous.StopReason }
                : rounded with { Status = rounded.IsMet ? Status.Feasible : rounded.Status };
        }

        var chosen = continuous.Choice is null ? null : WhatThePresetChose(design, continuous, tuner, options);
        var search = new ValueSearch(chosen ?? design, chosen is null ? tuner.Aim : Aim.Objective, tuner);
        var (found, choice) = (continuous.Choice is null || chosen is not null ? search.Run(continuous) : null, continuous.Choice);
        if (found is null && choice is not null)
        {
            // The preset's own limits are only its preferences, so the next best is the nearest design that meets the user's.
            var distance = design.Parameters.Zip(continuous.Values).Where(pair => pair.Second != 0)
                .Aggregate((Expression)1, (sum, pair) => sum + (pair.First / pair.Second - 1).Pow(2));
            search = new(design.Minimize(distance), Aim.Objective, tuner);
            (found, choice) = (search.Run(continuous), null);
        }

        var end = (found ?? search.Nearest(continuous.Values)).Of(design);
        var isBest = search.IsComplete && found is not null && choice == continuous.Choice;
        return end with
        {
            Status = end.IsMet ? isBest ? Status.Optimal : Status.Feasible : search.IsComplete ? Status.Infeasible : Status.Stopped,
            StopReason = search.IsComplete ? StopReason.Converged
                : options.Cancellation.IsCancellationRequested ? StopReason.Cancelled
                : tuner.IsInterrupted ? StopReason.TimeLimit
                : StopReason.EvaluationLimit,
            Objective = design.Objective is null ? double.NaN : end.Objective,
            UnroundedObjective = continuous.Objective,
            Global = continuous.Global is { } bound ? bound with { Best = end.IsMet ? end.Merit : double.NaN } : null,
            Choice = choice,
            History = continuous.History,
            Warnings = [.. end.Warnings.Union(continuous.Warnings.Where(IsAboutABound)), Cost(design, continuous, end, search.Nodes)],
        };

        static bool IsAboutABound(string warning) => warning.EndsWith("a wider range may do better.", StringComparison.Ordinal);
    }

    // The same run again, to learn which of the designs that the preset tried it ended with.
    private static Design? WhatThePresetChose(Design design, Attempt continuous, Tuner tuner, TuneOptions options)
    {
        var tried = new Dictionary<double[], Design>();
        var end = new PresetDefault(design.WithOnly(design.Specs.Select(spec => spec.AsHard())), variant =>
        {
            var left = options.TimeLimit - tuner.Elapsed;
            var attempt = new Tuner(
                variant, options with { Global = false, Progress = null, TimeLimit = left < TimeSpan.Zero ? TimeSpan.Zero : left })
                .Run();
            tried[attempt.Values] = variant;
            return attempt;
        }).Run();
        return end?.Choice == continuous.Choice ? tried[end!.Values] : null;
    }

    private static string Cost(Design design, Attempt continuous, Attempt end, int nodes)
    {
        var free = string.Join(", ", design.Parameters.Zip(continuous.Values).Where(pair => AllowedValues.Of(pair.First) is not null)
            .Select(pair => $"{pair.First.Name} = {UnitText.Value(pair.First, pair.Second, 5)}"));
        var loss = Math.Abs(end.Objective - continuous.Objective) / Math.Abs(continuous.Objective);
        return !end.IsMet
                ? Invariant($"The specs can be met with {free}, but no allowed values that meet them were found in {nodes} solves. ")
                    + "Allow finer values, or loosen a spec."
            : design.Objective is null || !double.IsFinite(loss) ? $"With any values allowed, the design would have {free}."
            : end.Merit <= continuous.Merit || loss < 1e-6 ? "Keeping to the allowed values costs nothing."
            : $"Keeping to the allowed values costs {UnitText.Percent(loss)} of the objective, "
                + Invariant($"which is {continuous.Objective:G6} with {free}.");
    }
}
