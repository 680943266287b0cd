using ControlDesign.Figures;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// The loop gain is at least 1 up to <paramref name="min"/>, and at most 1 from <paramref name="max"/> on; equal bounds pin the
    /// crossover. In a matrix loop that holds for every singular value, and in a diagram at each of the controller's signals unless
    /// <see cref="At"/> names others.
    /// </summary>
    public static Spec Crossover(Frequency? min = null, Frequency? max = null) => new CrossoverSpec(Of(min), Of(max));

    private static Expression? Of(Frequency? frequency) => frequency is { } given ? (Expression)given.RadiansPerSecond : null;
}

internal sealed class CrossoverSpec : Spec
{
    private readonly Expression? min, max;

    public CrossoverSpec(Expression? min, Expression? max)
    {
        GainReach.Require(Type, min, max);
        (this.min, this.max) = (min, max);
    }

    internal override string Type => "crossover";

    internal override string Description => "crossover";

    internal override Variable[] Variables => Expression.VariablesOf(min, max);

    internal override bool IsAMargin => true;

    internal override (string Key, object? Value)[] Describe() => [("min", min), ("max", max)];

    internal override double? SettlingAsked(LoopModel loop) => SettlingAt(min?.Evaluate(loop.Point.ValueOf));

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new CrossoverSpec(min?.Substitute(replace), max?.Substitute(replace));

    internal override IEnumerable<Limit> Compile(LoopModel loop) => OpenLoops(loop).SelectMany(at =>
    {
        var reach = new GainReach(loop, at.OpenLoop);
        return new[] { min is null ? null : reach.AboveUpTo(min), max is null ? null : reach.BelowFrom(max) }.OfType<Limit>()
            .Select(limit => limit with { Signal = at.Signal });
    });

    internal override IEnumerable<Figure> Draw(LoopModel loop) =>
        [GainReach.Draw(loop, Description, "Loop gain", OpenLoops(loop).Select(at => at.OpenLoop), min, max, staysBelow: true)];

    private IEnumerable<(string? Signal, SignalMatrix OpenLoop)> OpenLoops(LoopModel loop) => loop.Frequency.Circuit.Single is { } single
        ? [(null, single.OpenLoop)]
        : loop.Frequency.Circuit.LoopsOneAtATime(Places).Select(at => (at.Name, (SignalMatrix)at.OpenLoop));
}
