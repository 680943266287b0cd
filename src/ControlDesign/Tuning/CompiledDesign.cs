using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One limit of the spec with this index, on one plant.</summary>
internal sealed record CompiledLimit(int Spec, LoopModel Loop, Limit Limit);

/// <summary>A constraint whose top is the log of the objective's metric with this index, on the plant with this index.</summary>
internal sealed record CompiledMetric(int Metric, int Plant, Constraint Log);

/// <summary>A design's loops, limits and metrics as live models of one operating point. One thread owns it.</summary>
internal sealed class CompiledDesign
{
    private readonly List<FrequencyModel> frequencyModels = [];

    public CompiledDesign(Design design, double[] values)
    {
        (Design, Point) = (design, new(design.Parameters, values));
        Loops = [.. design.Diagram.Plants.Select(plant => new LoopModel(design.Diagram, plant, Point, design.Horizon))];
        foreach (var loop in Loops)
        {
            if (loop.Loop is null)
            {
                AlgebraicLoops.Check(loop);
            }

            Include(loop);
        }

        var loopOf = Loops.ToDictionary(loop => loop.Plant);
        for (var i = 0; i < design.Specs.Count; i++)
        {
            var (index, spec) = (i, design.Specs[i]);
            foreach (var plant in design.PlantsOf(spec))
            {
                var view = Blame.On(spec, () => spec.ViewOf(loopOf[plant]));
                if (view != loopOf[plant])
                {
                    Opened.Add(view);
                    Include(view);
                }

                var limits = Blame.On(spec, () => spec.Compile(view).ToArray());
                Limits.AddRange(limits.Select(limit => new CompiledLimit(index, view, limit)));
            }
        }

        MetricVariable[] named = [.. design.Objective?.Variables().OfType<MetricVariable>() ?? []];
        MetricVariables = Array.FindAll(named, metric => !metric.IsAFigure);
        HasFigures = MetricVariables.Length < named.Length;
        for (var i = 0; i < MetricVariables.Length * Loops.Length; i++)
        {
            var (plant, metric) = Math.DivRem(i, MetricVariables.Length);
            Metrics.Add(new(metric, plant, Blame.On(design.Objective!, () => LogOf(MetricVariables[metric], Loops[plant]))));
        }

        Array.ForEach(Loops, WellPosedness.Check);
    }

    public Design Design { get; }

    public OperatingPoint Point { get; }

    public LoopModel[] Loops { get; }

    /// <summary>The cut diagrams that specs are judged on, which must be stable too.</summary>
    public List<LoopModel> Opened { get; } = [];

    public List<CompiledLimit> Limits { get; } = [];

    /// <summary>The norms and integrals in the objective.</summary>
    public MetricVariable[] MetricVariables { get; }

    /// <summary>Whether the objective has figures too, which <see cref="FigureBounds"/> must replace before it has a value.</summary>
    public bool HasFigures { get; }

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
        foreach (var loop in alsoOpened ? Loops.Concat(Opened) : Loops)
        {
            var own = loop.Frequency.Stability.Confirm();
            var verdict = worst.Verdict.And(loop.Cut.Length == 0 || own.Holds ? own : own.Because($"{WithOpen(loop)}, {own.Reason}"));
            worst = verdict == worst.Verdict ? worst : (verdict, loop.Plant.Name!);
        }

        return worst;
    }

    /// <summary>The objective for the worst plant, given the log of each of <see cref="Metrics"/>; NaN where there is none.</summary>
    public double ObjectiveFrom(double[] logMetrics)
    {
        if (Design.Objective is not { } objective || HasFigures)
        {
            return double.NaN;
        }

        var perPlant = Enumerable.Range(0, Metrics.Count == 0 ? 1 : Loops.Length)
            .Select(plant => objective.Evaluate(variable => ValueOf(variable, plant)));
        return Design.IsMaximizing ? perPlant.Min() : perPlant.Max();

        double ValueOf(Variable variable, int plant) => variable is MetricVariable metric
            ? Math.Exp(logMetrics[plant * MetricVariables.Length + Array.IndexOf(MetricVariables, metric)])
            : Point.ValueOf(variable);
    }

    /// <summary>What the models could not cover, and which broken specs fail in a limit, where tuning can seldom help.</summary>
    public IEnumerable<string> Warnings(IReadOnlyList<SpecResult> specs)
    {
        var unbounded = Limits
            .Where(limit => !specs[limit.Spec].Satisfied && limit.Limit.Constraint is GainConstraint gain && gain.GrowsWithoutLimit())
            .Select(limit => $"'{specs[limit.Spec].Name}' is missed by ever more toward zero or infinite frequency; it may need a band.");
        var unstable = Limits
            .Where(limit => limit.Loop.Cut.Length > 0 && limit.Loop.Frequency.Stability.Confirm().Outcome == Outcome.Broken)
            .DistinctBy(limit => limit.Spec)
            .Select(limit => $"'{specs[limit.Spec].Name}' is not met, since the diagram is not stable {WithOpen(limit.Loop)}: "
                + $"{limit.Loop.Frequency.Stability.Confirm().Reason}.");
        var ofSignals = Design.Diagram.Loop is null ? Opened.SelectMany(loop => loop.Warnings).Concat(unstable).Concat(Unused()) : [];
        return Loops.SelectMany(loop => loop.Warnings).Concat(ofSignals).Concat(unbounded).Distinct();
    }

    private static string WithOpen(LoopModel loop) => $"with {string.Join(", ", loop.Cut)} open";

    private static Constraint LogOf(MetricVariable metric, LoopModel loop)
    {
        if (metric.Kind != MetricKind.Peak)
        {
            return TimeMetrics.LogOf(loop, metric.Kind, metric.Of);
        }

        var model = loop.Frequency;
        var peak = GainConstraint.PeakOf(model, metric.Of);
        return model.Stability.IsStable && peak.GrowsWithoutLimit()
            ? throw new InputException($"{metric.Name} is infinite, as that response grows without limit toward zero or infinite frequency")
            : peak;
    }

    private void Include(LoopModel loop)
    {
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
