using ControlDesign.Loops;
using ControlDesign.Norms;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One of the objective's metrics on one loop.</summary>
internal sealed class CompiledMetric
{
    // Past these, a response's circuit is dearer than its closed loop in state space.
    private const int FewEntries = 4, FewStates = 16;

    private readonly MetricVariable variable;
    private readonly LoopModel loop;
    private readonly Expression objective;
    private readonly bool isAMatrixPeak;

    /// <param name="metric">Its index in the objective.</param>
    /// <param name="plant">Its loop's index.</param>
    /// <param name="variable">The metric.</param>
    /// <param name="loop">The loop.</param>
    /// <param name="objective">What a mistake in it is placed at.</param>
    public CompiledMetric(int metric, int plant, MetricVariable variable, LoopModel loop, Expression objective)
    {
        (Metric, Plant, this.variable, this.loop, this.objective) = (metric, plant, variable, loop, objective);
        var isLarge = variable.Of.Rows * variable.Of.Columns > FewEntries || loop.Plant.Matrices?.States > FewStates;
        isAMatrixPeak = variable.Kind == MetricKind.Peak && (isLarge || !variable.Of.IsScalar || loop.Loop?.IsSiso == false);

        // A bare response in state space has no mistake to show, and a check may never need its circuit.
        _ = isAMatrixPeak && isLarge && variable.Of.Kind == TfKind.Response && Dense is not null ? null : Log;
    }

    public int Metric { get; }

    public int Plant { get; }

    /// <summary>A constraint whose top is its log.</summary>
    public Constraint Log => field ??= Blame.On(objective, Compile);

    private DenseLoop? Dense => field ??= isAMatrixPeak ? DenseLoop.Of(loop, variable.Of) : null;

    /// <summary>Its log at the current point, which must be stable; NaN where a higher value cannot be ruled out.</summary>
    public double Highest() => (Dense is null ? null : PeakProof.LogPeak(Dense, loop.Point)) ?? Inspection.Highest(Log, Limit.Tolerance);

    private Constraint Compile()
    {
        if (variable.Kind != MetricKind.Peak)
        {
            return TimeMetrics.LogOf(loop, variable.Kind, variable.Of);
        }

        var peak = GainConstraint.PeakOf(loop.Frequency, variable.Of);
        return loop.Frequency.Stability.IsStable && peak.GrowsWithoutLimit()
            ? throw new InputException(
                $"{variable.Name} is infinite, as that response grows without limit toward zero or infinite frequency")
            : peak;
    }
}
