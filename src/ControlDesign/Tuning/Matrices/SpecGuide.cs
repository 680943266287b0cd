using ControlDesign.Norms;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Finds the SQP a start for a state-space controller or a matrix of gains. Their best responses are flat, with singular values that meet,
/// so the SQP creeps toward the nearest of several minima. The search in state space does neither, but knows only peaks of rational gains.
/// </summary>
internal sealed class SpecGuide(CompiledDesign compiled, Goal goal, TuneOptions options)
{
    private const int MostTerms = 24, FewParameters = 6;

    // Where the search knew the whole design, the SQP has only to converge from its end, or less still if that is known to be the last.
    private const int ConvergingSteps = 150, FinishingSteps = 40;

    // The search's optimum stands if the SQP's end is the same to this share.
    private const double SameEnd = 1e-4;

    private readonly Design design = compiled.Design;

    public int Evaluations { get; private set; }

    /// <summary>Whether it should go before the SQP's own attempt.</summary>
    public bool Leads => design.Parameters.Count > FewParameters && IsAllPeaks;

    // The last third of a time limit is left to the SQP, since a point that it has no time to verify is worth nothing.
    private bool IsLate => design.Deadline.IsDue || 2 * design.Deadline.Left?.TotalSeconds < design.Deadline.Elapsed.TotalSeconds;

    private bool IsAllPeaks => design.Specs.All(spec => !spec.IsSoft && IsExact(spec)) && (goal.Aim == Aim.Slack || Minimised is not null);

    private Tf? Minimised =>
        goal.Aim == Aim.Objective && design is { Objective: MetricVariable { Kind: MetricKind.Peak } peak, IsMaximizing: false }
            ? peak.Of
            : null;

    /// <summary>Null unless the design is of this kind.</summary>
    public static SpecGuide? For(CompiledDesign compiled, Goal goal, TuneOptions options) =>
        compiled.Design is { Diagram.Loop: { Controller: var controller } loop, Specs.Count: > 0, Ranges.Count: 0 }
        && (controller.StateSpace is not null || (!loop.IsSiso && !controller.Has(TfContent.S | TfContent.Z)))
        && options is { Method: SemiInfiniteMethod.Auto, Grid: null }
            ? new(compiled, goal, options)
            : null;

    /// <summary>The SQP's end from the best point of the search; null if that has nothing to go by.</summary>
    /// <param name="stabilise">Finds a stable point, if it can.</param>
    /// <param name="solve">Runs the SQP from a start.</param>
    public Attempt? Run(Func<double[]?> stabilise, Func<double[], Goal, Attempt> solve)
    {
        var wanted = (from spec in design.Specs
                      let scaled = Scaled(spec)
                      from loop in compiled.Loops
                      where scaled is not null && design.PlantsOf(spec).Contains(loop.Plant)
                      select (Loop: loop, scaled.Value.Of, scaled.Value.Band)).ToArray();
        if (wanted.Length is 0 or > MostTerms || DenseLoop.Of(compiled.Loops[0], null) is null
            || (IsStable(design.Starts) ? design.Starts : stabilise()) is not { } stable)
        {
            return null;
        }

        PeakTerm[] specs = [.. wanted.Select(one => TermOf(one.Loop, one.Of, one.Band, stable)).OfType<PeakTerm>()];
        var peaks = compiled.Loops.Select(loop => Minimised is { } of ? TermOf(loop, of, Band.Everything, stable) : null).ToArray();
        PeakTerm[] terms = [.. peaks.Contains(null) ? [] : peaks.OfType<PeakTerm>(), .. specs];
        if (specs.Length == 0 || NormLandscape.Of(terms, design, design.Starts, specs.Length) is not { } landscape)
        {
            return null;
        }

        var search = new NormSearch(landscape, options.Seed, () => IsLate);
        var best = search.Run(options.Starts);
        var isWhole = search.IsMet && IsAllPeaks && specs.Length == wanted.Length && (goal.Aim == Aim.Slack || landscape.IsConstrained);
        var (last, isOptimal, warning) = isWhole ? search.Polish(best!) : ((best?.Trail.Count ?? 0) - 1, false, null);
        (Evaluations, var reason) = (landscape.Evaluations, IsLate ? StopReason.TimeLimit : StopReason.Stalled);
        if (best is null)
        {
            return null;
        }

        var step = best.History.FindLastIndex(last, entry => entry.Violation == 0) is >= 0 and var met ? met : last;
        for (var back = 1; step > 0 && !IsStable(landscape.ValuesAt(best.Trail[step])); back *= 2)
        {
            // The exact test can be undecided where a pole of the controller itself is all but on the edge.
            (step, isWhole) = (Math.Max(0, step - back), false);
        }

        var steps = isOptimal || warning is not null ? FinishingSteps : ConvergingSteps;
        var end = solve(landscape.ValuesAt(best.Trail[step]), isWhole ? goal with { MostSteps = steps } : goal);
        if (!isWhole || end.Status != Status.Feasible || end.WasInterrupted)
        {
            return end;
        }

        var reached = goal.Aim == Aim.Slack ? Math.Exp(end.Merit) : end.Merit;
        return isOptimal && Math.Abs(reached / best.History[last].Objective - 1) < SameEnd
            ? end with { Status = Status.Optimal, StopReason = StopReason.Converged }
            : end with { StopReason = reason, Warnings = [.. end.Warnings, .. warning is null ? [] : (string[])[warning]] };
    }

    // A weight with a pole of its own on the axis, or past it, gives no term.
    private static PeakTerm? TermOf(LoopModel loop, Tf response, Band band, double[] stable)
    {
        return DenseLoop.Of(loop, response) is { } dense && new PeakTerm(dense, Warped(band.Low), Warped(band.High)) is var term
            && term.MoveTo(stable) && term.Schur.Abscissa < -1e-12 * Math.Sqrt(term.Square) ? term : null;

        double Warped(Frequency edge) => loop.SampleTime * edge.RadiansPerSecond is not { } angle ? edge.RadiansPerSecond
            : angle < Math.PI ? 2 * Math.Tan(angle / 2)
            : double.PositiveInfinity;
    }

    private bool IsStable(double[] values) => new CompiledDesign(design, values) is var own && own.IsStableAt(values)
        && own.ConfirmStability().Verdict.Holds;

    // A spec as a response whose peak over a band must be under 1; null if it is anything else.
    private (Tf Of, Band Band)? Scaled(Spec spec)
    {
        if (spec is not GainSpec { Opened: [] } || spec.Describe() is not [(_, Tf of), (_, var band), ("max", GainBound bound)]
            || bound.Formula?.Has(TfContent.NotAnalytic) != false || bound.Formula.IsTuned)
        {
            return null;
        }

        var scaled = 1 / bound.Formula * of;
        return (design.Diagram.SampleTime is { } period
            ? scaled.ReplaceLeaves(leaf => leaf.Kind == TfKind.S ? 2 / period * (Tf.Z - 1) / (Tf.Z + 1) : leaf)
            : scaled, band as Band ?? Band.Everything);
    }

    // In a sampled loop, Tustin's rule only comes near a weight in s.
    private bool IsExact(Spec spec) =>
        Scaled(spec) is not null && (design.Diagram.SampleTime is null || !spec.Formulas.Any(formula => formula.Has(TfContent.S)));
}
