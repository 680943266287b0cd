using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Stability;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One limit of the spec with this index, on one plant, at the point of the ranges with this index.</summary>
internal sealed record CompiledLimit(int Spec, LoopModel Loop, Limit Limit, int Point)
{
    /// <summary>Whether it is judged on a fit to the plant's table.</summary>
    public bool IsOnAFit { get; init; }
}

/// <summary>
/// A design's loops, limits and metrics as live models of one operating point. With ranges, there is a loop for each plant at each of
/// the design's points. One thread owns it.
/// </summary>
internal sealed class CompiledDesign
{
    private readonly List<FrequencyModel> frequencyModels = [];
    private readonly List<FittedLoop> fitsOfObjective = [];
    private readonly Dictionary<LoopModel, int> pointOf = [];

    // The design at each point, and the norms and integrals in its objective.
    private readonly (Design Design, MetricVariable[] Metrics)[] frozen;

    public CompiledDesign(Design design, double[] values)
    {
        (Design, Point, Points) = (design, new(design.Parameters, values), design.Points);
        frozen = new (Design, MetricVariable[])[Points.Count];
        var loops = new List<LoopModel>();
        for (var at = 0; at < Points.Count; at++)
        {
            var (index, own) = (at, design.At(Points[at]));
            loops.AddRange(design.Naming(Points[at], () => Add(own, index), own));
        }

        (Loops, Point.Deadline) = ([.. loops], design.Deadline);
        if (Points.Count > 1)
        {
            Limits = [.. Limits.OrderBy(limit => limit.Spec)];
        }
    }

    public Design Design { get; }

    public OperatingPoint Point { get; }

    /// <summary>The values of the ranges at each point; one empty point if there are none.</summary>
    public IReadOnlyList<double[]> Points { get; }

    /// <summary>Point by point, the loop round each plant.</summary>
    public LoopModel[] Loops { get; }

    /// <summary>The cut diagrams that specs are judged on, which must be stable too.</summary>
    public List<LoopModel> Opened { get; } = [];

    public List<CompiledLimit> Limits { get; } = [];

    /// <summary>The norms and integrals in the objective.</summary>
    public MetricVariable[] MetricVariables => frozen[0].Metrics;

    /// <summary>Whether the objective has figures too, which <see cref="FigureBounds"/> must replace before it has a value.</summary>
    public bool HasFigures { get; private set; }

    public List<CompiledMetric> Metrics { get; } = [];

    /// <summary>Moves to a point, and gives the quick verdict on stability for every plant.</summary>
    public bool IsStableAt(ReadOnlySpan<double> values)
    {
        Point.MoveTo(values);
        for (var i = 0; i < frequencyModels.Count; i++)
        {
            if (!frequencyModels[i].Admit())
            {
                // The plant that failed last is the likeliest to fail next.
                (frequencyModels[0], frequencyModels[i]) = (frequencyModels[i], frequencyModels[0]);
                return false;
            }
        }

        return true;
    }

    /// <summary>The final verdict on stability at the current point, for every plant.</summary>
    public (Verdict Verdict, string Plant) ConfirmStability(bool alsoOpened = true)
    {
        var worst = (Verdict: Verdict.Proved, Plant: Loops[0].Plant.Name!);
        foreach (var loop in alsoOpened && Opened.Count > 0 ? [.. Loops, .. Opened] : Loops)
        {
            var own = loop.Frequency.Stability.Confirm();
            own = loop.Cut.Length == 0 || own.Holds ? own : own.Because($"{WithOpen(loop)}, {own.Reason}");
            var verdict = worst.Verdict.And(Design.Ranges.Count == 0 || own.Holds
                ? own
                : own.Because($"where {RangedValue.Describe(Design.Ranges, Points[pointOf[loop]])}, {own.Reason}"));
            worst = verdict == worst.Verdict ? worst : (verdict, loop.Plant.Name!);
        }

        return worst;
    }

    /// <summary>A limit's spec, with the ranges at that limit's point.</summary>
    public Spec SpecOf(CompiledLimit limit) => frozen[limit.Point].Design.Specs[limit.Spec];

    /// <summary>A point of the ranges at which some loop is not shown to be stable, or null.</summary>
    public double[]? UnstablePoint() => Point.Deadline.HasPassed ? null
        : Loops.Where(loop => !loop.Frequency.Stability.Confirm().Holds)
            .MinBy(loop => loop.Frequency.Stability.Confirm().Outcome != Outcome.Broken)
            is { } unstable
            ? Points[pointOf[unstable]]
            : null;

    /// <summary>The objective as one of <see cref="Loops"/> has it, with that loop's metrics replaced by their index's stand-in.</summary>
    public Expression ObjectiveOf(int loop, Func<int, Expression> metric)
    {
        var (design, metrics) = frozen[loop / Design.Diagram.Plants.Count];
        return metrics.Length == 0 ? design.Objective!
            : design.Objective!.Substitute(variable => Array.IndexOf(metrics, variable) is >= 0 and var k ? metric(k) : variable);
    }

    /// <summary>The objective for the worst plant, given the log of each of <see cref="Metrics"/>; NaN where there is none.</summary>
    public double ObjectiveFrom(double[] logMetrics)
    {
        if (Design.Objective is null || HasFigures || fitsOfObjective.Exists(fit => fit.Doubt is not null))
        {
            return double.NaN;
        }

        var worst = double.NaN;
        for (var loop = 0; loop < Loops.Length; loop += Metrics.Count > 0 ? 1 : Design.Diagram.Plants.Count)
        {
            var first = loop * MetricVariables.Length;
            var value = ObjectiveOf(loop, k => Math.Exp(logMetrics[first + k])).Evaluate(Point.ValueOf);
            worst = loop == 0 ? value : Design.IsMaximizing ? Math.Min(worst, value) : Math.Max(worst, value);
        }

        return worst;
    }

    /// <summary>What the models could not cover, and which broken specs fail in a limit, where tuning can seldom help.</summary>
    public string[] Warnings(SpecResult[] specs)
    {
        if (Design.Diagram.Loop is not null && Array.TrueForAll(specs, spec => spec.Satisfied)
            && Array.TrueForAll(Loops, loop => loop is { Warnings.Count: 0, FitUses: 0 }))
        {
            return [];
        }

        var unbounded = Limits
            .Where(limit => !specs[limit.Spec].Satisfied && limit.Limit.Constraint is GainConstraint gain && gain.GrowsWithoutLimit())
            .Select(limit => $"'{specs[limit.Spec].Name}' is missed by ever more toward zero or infinite frequency; it may need a band.");
        var unstable = Limits
            .Where(limit => limit.Loop.Cut.Length > 0 && limit.Loop.Frequency.Stability.Confirm().Outcome == Outcome.Broken)
            .DistinctBy(limit => limit.Spec)
            .Select(limit => $"'{specs[limit.Spec].Name}' is not met, since the diagram is not stable {WithOpen(limit.Loop)}: "
                + $"{limit.Loop.Frequency.Stability.Confirm().Reason}.");
        var ofSignals = Design.Diagram.Loop is null ? Opened.SelectMany(loop => loop.Warnings).Concat(unstable).Concat(Unused()) : [];
        var ofFits = Loops.Concat(Opened).Where(loop => loop.FitUses > 0).Select(loop => loop.Fitted.Note).Concat(
            fitsOfObjective.Where(fit => fit.Doubt is not null).Select(fit => $"The objective is unknown: {fit.Doubt}."));
        return [.. Loops.SelectMany(loop => loop.Warnings).Concat(ofFits).Concat(ofSignals).Concat(unbounded).Distinct()];
    }

    private static string WithOpen(LoopModel loop) => $"with {string.Join(", ", loop.Cut)} open";

    private LoopModel[] Add(Design design, int point)
    {
        var loops = new LoopModel[design.Diagram.Plants.Count];
        var shared = loops.Length > 1 && design.Diagram.Loop is not null ? new TunedBlocks(Point, design.Diagram.SampleTime) : null;
        for (var i = 0; i < loops.Length; i++)
        {
            var loop = loops[i] = new(design.Diagram, design.Diagram.Plants[i], Point, design.Horizon) { TunedBlocks = shared };
            if (loop.Loop is null)
            {
                AlgebraicLoops.Check(loop);
            }

            Include(loop, point);
        }

        for (var i = 0; i < design.Specs.Count; i++)
        {
            // A spec's plants are in the diagram's order.
            var plants = design.PlantsOf(design.Specs[i]);
            for (int k = 0, next = 0; next < plants.Count; k++)
            {
                if (loops[k].Plant == plants[next])
                {
                    AddLimits(design.Specs[i], i, loops[k], point);
                    next++;
                }
            }
        }

        var named = Array.ConvertAll(
            Array.FindAll(design.Objective?.Variables() ?? [], variable => variable is MetricVariable), metric => (MetricVariable)metric);
        var metrics = Array.FindAll(named, metric => !metric.IsAFigure);
        (frozen[point], HasFigures) = ((design, metrics), metrics.Length < named.Length);
        for (var i = 0; i < metrics.Length * loops.Length; i++)
        {
            var (plant, metric) = Math.DivRem(i, metrics.Length);
            var (loop, uses) = (loops[plant], loops[plant].FitUses);
            Metrics.Add(new(metric, point * loops.Length + plant, metrics[metric], loop, design.Objective!));
            fitsOfObjective.AddRange(loop.FitUses > uses ? [loop.Fitted] : []);
        }

        Array.ForEach(loops, WellPosedness.Check);
        return loops;
    }

    private void AddLimits(Spec spec, int index, LoopModel loop, int point)
    {
        var view = Blame.On(spec, () => spec.ViewOf(loop));
        if (view != loop)
        {
            Opened.Add(view);
            Include(view, point);
        }

        var uses = view.FitUses;
        foreach (var limit in Blame.On(spec, () => new List<Limit>(spec.Compile(view))))
        {
            Limits.Add(new(index, view, limit, point) { IsOnAFit = view.FitUses > uses });
        }
    }

    private void Include(LoopModel loop, int point)
    {
        pointOf[loop] = point;

        // The hold's own errors name the block at fault.
        _ = loop.Netlist;
        frequencyModels.Add(Blame.On(loop.Plant, () => loop.Frequency));
    }

    private IEnumerable<string> Unused()
    {
        var (diagram, plants) = (Design.Diagram, Design.Diagram.Plants);
        var paths = MetricVariables.SelectMany(metric => metric.Of.Paths());
        return plants.SelectMany(diagram.SignalsOf)
            .Except(plants.SelectMany(diagram.PartsRound).SelectMany(part => part.Inputs))
            .Except(Design.Specs.SelectMany(spec => spec.Sinks).Concat(paths.SelectMany(path => path.To)))
            .Select(signal => $"The signal '{signal}' is unused: no block reads it, and no spec or objective measures it.");
    }
}
