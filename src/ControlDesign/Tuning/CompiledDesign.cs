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
    private readonly FrequencyModel[] frequencyModels;

    public CompiledDesign(Design design, double[] values)
    {
        (Design, Point) = (design, new(design.Parameters, values));
        Loops = [.. design.Loop.Plants.Select(plant => new LoopModel(design.Loop, plant, Point, design.Horizon))];
        frequencyModels = Array.ConvertAll(Loops, loop => Blame.On(loop.Plant, () => loop.Frequency));
        var loopOf = Loops.ToDictionary(loop => loop.Plant);
        for (var i = 0; i < design.Specs.Count; i++)
        {
            var (index, spec) = (i, design.Specs[i]);
            foreach (var plant in design.PlantsOf(spec))
            {
                var limits = Blame.On(spec, () => spec.Compile(loopOf[plant]).ToArray());
                Limits.AddRange(limits.Select(limit => new CompiledLimit(index, loopOf[plant], limit)));
            }
        }

        MetricVariables = [.. design.Objective?.Variables().OfType<MetricVariable>() ?? []];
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

    public List<CompiledLimit> Limits { get; } = [];

    public MetricVariable[] MetricVariables { get; }

    public List<CompiledMetric> Metrics { get; } = [];

    /// <summary>Moves to a point, and gives the quick verdict on stability for every plant.</summary>
    public bool IsStableAt(ReadOnlySpan<double> values)
    {
        Point.MoveTo(values);
        for (var i = 0; i < frequencyModels.Length; i++)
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
    public (Verdict Verdict, string Plant) ConfirmStability()
    {
        var worst = (Verdict: Verdict.Proved, Plant: Loops[0].Plant.Name!);
        foreach (var loop in Loops)
        {
            var verdict = worst.Verdict.And(loop.Frequency.Stability.Confirm());
            worst = verdict == worst.Verdict ? worst : (verdict, loop.Plant.Name!);
        }

        return worst;
    }

    /// <summary>The objective for the worst plant, given the log of each of <see cref="Metrics"/>; NaN where there is none.</summary>
    public double ObjectiveFrom(double[] logMetrics)
    {
        if (Design.Objective is not { } objective)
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
        return Loops.SelectMany(loop => loop.Warnings).Concat(unbounded).Distinct();
    }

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
}
