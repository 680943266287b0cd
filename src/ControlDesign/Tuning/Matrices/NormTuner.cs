using ControlDesign.Norms;
using ControlDesign.Specs;
using ControlDesign.Systems;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Minimises the peak gain of a matrix loop that has no specs. The search only proposes points: each verdict and figure is that of a check.
/// </summary>
internal sealed class NormTuner(CompiledDesign compiled, NormLandscape landscape)
{
    private const int MostPlants = 24;

    // The SQP is the quicker way with no more parameters and states than these, where bounds or a formula say where to look.
    private const int FewParameters = 6, FewStates = 16;

    // With the barrier gone, a loop that grows faster or nears the axis by this factor has no optimum to reach.
    private const double Drift = 4;

    public int Evaluations => landscape.Evaluations;

    /// <summary>Null unless the design is of this kind.</summary>
    public static NormTuner? For(CompiledDesign compiled, Goal goal, TuneOptions options)
    {
        var design = compiled.Design;
        if (design is not { Objective: MetricVariable { Kind: MetricKind.Peak } peak, IsMaximizing: false, Specs.Count: 0, Ranges.Count: 0 }
            || goal.Aim != Aim.Objective || options is not { Method: SemiInfiniteMethod.Auto, Grid: null } || compiled.Loops.Length > MostPlants)
        {
            return null;
        }

        var isOpenEnded = design.Diagram.Loop?.Controller is { } controller && (controller.StateSpace is not null
            || (!controller.Has(TfContent.S | TfContent.Z) && design.Parameters.Any(own => double.IsInfinity(own.Max - own.Min))));
        var isLarge = design.Parameters.Count > FewParameters || compiled.Loops[0].Plant.Matrices?.States > FewStates;
        DenseLoop?[] loops = isOpenEnded || (isLarge && (!peak.Of.IsScalar || design.Diagram.Loop?.IsSiso == false))
            ? Array.ConvertAll(compiled.Loops, loop => DenseLoop.Of(loop, peak.Of))
            : [null];
        return !loops.Contains(null) && NormLandscape.Of(loops!, design, [.. compiled.Point.Values]) is { } landscape
            ? new(compiled, landscape)
            : null;
    }

    /// <summary>The best point that a check confirms; null if there is none.</summary>
    public Attempt? Run(TuneOptions options, Func<StopReason> interruption)
    {
        var deadline = compiled.Point.Deadline;
        var search = new NormSearch(landscape, options.Seed, () => deadline.IsDue) { Progress = options.Progress };
        if (search.Run(options.Starts) is not { } best)
        {
            return null;
        }

        var (isOptimal, limit) = deadline.IsDue ? (false, null) : Polish(best, search.Allowance(0.1));
        var reason = isOptimal ? StopReason.Converged : deadline.IsDue ? interruption() : StopReason.Stalled;

        // An earlier stage ends further from the axis, and is easier to prove.
        foreach (var (x, steps) in Enumerable.Reverse(best.Stops))
        {
            var values = landscape.ValuesAt(x);
            var judged = Checker.InTime(compiled.Design, values, interruption);
            if ((judged.IsMet && double.IsFinite(judged.Objective)) || judged.WasInterrupted)
            {
                return judged with
                {
                    Status = isOptimal && !judged.WasInterrupted ? Status.Optimal : judged.Status,
                    StopReason = judged.WasInterrupted ? judged.StopReason : reason,
                    Merit = judged.Objective,
                    History = best.History[..steps],
                    Warnings = [.. judged.Warnings, .. limit is null ? [] : (string[])[limit]],
                };
            }

            (isOptimal, reason) = (false, reason == StopReason.Converged ? StopReason.Stalled : reason);
        }

        return null;
    }

    // Descends with no barrier. Where that only leads toward a limit, the point before it stands, and the warning says which.
    private (bool IsOptimal, string? Limit) Polish(NormDescent best, Func<bool> goesOn)
    {
        landscape.MoveTo(best.X);
        var (speed, abscissa, size) = (landscape.Speed, landscape.Abscissa, best.X.Length);
        var (bundle, before) = (new GradientBundle(landscape.Peak(0), size), best.LogPeak);
        best.Advance(bundle.Evaluate, 1e-9, 100 + 20 * size, isThorough: false, () => Limit() is null && goesOn());
        landscape.MoveTo(best.X);
        if (Limit() is not { } limit)
        {
            return (landscape.Abscissa < -1e-7 * landscape.Speed && bundle.IsStationary(best.X, best.Value), null);
        }

        best.Stops.RemoveRange(best.Stops.Count - 1, best.LogPeak > before - 1e-3 ? 1 : 0);
        return (false, limit);

        string? Limit() => landscape.Speed > Math.Min(Drift * speed, landscape.MostSpeed / Drift)
            ? "The peak keeps falling, ever more slowly, as the gains grow without limit, so they were stopped where little was left to "
                + "gain. Bound them, or weigh the control effort."
            : landscape.Abscissa > abscissa / Drift
            ? "The peak keeps falling, ever more slowly, as a pole nears the edge of stability, so it was stopped where little was left to "
                + "gain. Add a poles spec with a decay."
            : null;
    }
}
