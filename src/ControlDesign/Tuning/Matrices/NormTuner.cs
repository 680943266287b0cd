using ControlDesign.Norms;
using ControlDesign.Specs;
using ControlDesign.Systems;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Minimises the peak gain of a matrix loop that has no specs. The search only proposes points: each verdict and figure is that of a check.
/// </summary>
internal sealed class NormTuner(CompiledDesign compiled, Tf response, NormLandscape landscape)
{
    private const int MostPlants = 24, MostChecks = 3, FewEntries = 16;

    // Two methods agree on a peak to the first share, and the second is worth giving up for a quick proof.
    private const double SamePeak = 1e-5, Affordable = 3e-3;

    // The SQP is the quicker way with no more parameters and states than these, where bounds or a formula say where to look.
    private const int FewParameters = 6, FewStates = 16;

    public int Evaluations => landscape.Evaluations;

    /// <summary>Null unless the design is of this kind.</summary>
    public static NormTuner? For(CompiledDesign compiled, Goal goal, TuneOptions options)
    {
        var design = compiled.Design;
        if (design is not { Objective: MetricVariable { Kind: MetricKind.Peak } peak, IsMaximizing: false, Specs.Count: 0, Ranges.Count: 0 }
            || goal.Aim != Aim.Objective || options is not { Method: SemiInfiniteMethod.Auto, Grid: null }
                || compiled.Loops.Length > MostPlants)
        {
            return null;
        }

        var isOpenEnded = design.Diagram.Loop?.Controller is { } controller && (controller.StateSpace is not null
            || (!controller.Has(TfContent.S | TfContent.Z) && design.Parameters.Any(own => double.IsInfinity(own.Max - own.Min))));
        var isLarge = design.Parameters.Count > FewParameters || compiled.Loops[0].Plant.Matrices?.States > FewStates;
        DenseLoop?[] loops = isOpenEnded || (isLarge && (!peak.Of.IsScalar || design.Diagram.Loop?.IsSiso == false))
            ? Array.ConvertAll(compiled.Loops, loop => DenseLoop.Of(loop, peak.Of))
            : [null];
        return !loops.Contains(null)
            && NormLandscape.Of([.. loops.Select(loop => new PeakTerm(loop!))], design, [.. compiled.Point.Values]) is { } landscape
            ? new(compiled, peak.Of, landscape)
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

        var (last, isOptimal, warning) = search.Polish(best);
        var reason = isOptimal ? StopReason.Converged : deadline.IsDue ? interruption() : StopReason.Stalled;

        foreach (var (step, isProvable) in Candidates(best, last))
        {
            var judged = Checker.InTime(compiled.Design, landscape.ValuesAt(best.Trail[step]), interruption);
            var doubt = Math.Abs(judged.Objective / best.History[step].Objective - 1);
            if ((judged.IsMet && (isProvable ? double.IsFinite(doubt) : doubt < SamePeak)) || judged.WasInterrupted)
            {
                warning = step == last ? warning : warning ?? "A lower peak was found, but at gains where rounding hides it. Bound them.";
                return judged with
                {
                    Status = isOptimal && step == last && !judged.WasInterrupted ? Status.Optimal : judged.Status,
                    StopReason = judged.WasInterrupted ? judged.StopReason : isOptimal && step < last ? StopReason.Stalled : reason,
                    Merit = judged.WasInterrupted ? judged.Merit : judged.Objective,
                    History = best.History[..(step + 1)],
                    Warnings = [.. judged.Warnings, .. warning is null ? [] : (string[])[warning]],
                };
            }
        }

        return null;
    }

    // A peak with no proof in state space is left to the circuit's, which must agree. That is slow, so it comes first only for a small
    // response, and only where a provable point is much worse.
    private IEnumerable<(int Step, bool IsProvable)> Candidates(NormDescent best, int last)
    {
        var (passed, tried) = (new List<int>(), 0);
        foreach (var step in Retreat(best, last).TakeWhile(_ => tried < MostChecks))
        {
            if (!compiled.Point.Deadline.IsDue && !IsProvable(best.Trail[step]))
            {
                passed.Add(step);
                continue;
            }

            var isMuchWorse = best.History[step].Objective > (1 + Affordable) * best.History[last].Objective;
            var count = isMuchWorse && tried == 0 && response.Rows * response.Columns <= FewEntries ? MostChecks : 0;
            foreach (var lower in passed.Where((_, i) => i % 2 == 0).Take(count))
            {
                yield return (lower, false);
            }

            tried++;
            yield return (step, true);
        }

        yield return (last, false);
    }

    // Steps from the last one back, each giving up twice as much of the peak as the one before.
    private static IEnumerable<int> Retreat(NormDescent descent, int last)
    {
        for (var (step, loss) = (last, 2.5e-4); step >= 0;)
        {
            yield return step;
            loss = 2 * Math.Max(loss, Math.Log(descent.History[step].Objective / descent.History[last].Objective) / 1.5);
            var level = descent.History[last].Objective * Math.Exp(loss);
            step = step == 0 ? -1 : descent.History.FindLastIndex(step - 1, entry => entry.Objective > level);
        }
    }

    private bool IsProvable(double[] x) => Array.TrueForAll(compiled.Loops, loop =>
        PeakProof.IsProvable(DenseLoop.Of(loop, response)!, new(compiled.Design.Parameters, landscape.ValuesAt(x))));
}
