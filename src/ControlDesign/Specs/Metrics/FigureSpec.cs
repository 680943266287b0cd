using ControlDesign.Figures;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>
/// Holds a figure of an objective on one side of a parameter, which then stands for it. A crossover or a settling time jumps as a dip or
/// a lobe comes and goes, but a bound on it is a smooth constraint, and is proved like any other.
/// </summary>
internal sealed class FigureSpec : Spec
{
    // A dip or a lobe that only touches its level already counts, so it is kept off by this share, well over the tolerance.
    private const double Clearance = 5 * Limit.Tolerance;

    private readonly MetricVariable figure;
    private readonly Expression bound;

    /// <param name="figure">The figure.</param>
    /// <param name="isRaised">Whether the objective wants it larger.</param>
    /// <param name="bound">The parameter, or a value of it.</param>
    /// <exception cref="InputException">The objective would make the design worse, or names no loop where it must.</exception>
    public FigureSpec(MetricVariable figure, bool isRaised, Expression bound)
    {
        (this.figure, IsRaised, this.bound) = (figure, isRaised, bound);
        var isMargin = figure.Kind is MetricKind.PhaseMargin or MetricKind.GainMargin;
        if (figure.Kind > MetricKind.Bandwidth && isRaised != isMargin)
        {
            throw new InputException(
                $"the objective would make {figure.Name} as {(isRaised ? "large" : "small")} as it can", isMargin
                    ? "maximise it"
                    : "minimise it");
        }

        if (isMargin && figure.Of is not ({ Kind: TfKind.Response, Path: null, Response: ResponseKind.L or ResponseKind.Li }
            or { Kind: TfKind.Response, Path: { Kind: PathKind.Open, IsRound: true } }))
        {
            throw new InputException($"{figure.Name} is not the margin of a loop", "write L, or L(a) in a diagram");
        }
    }

    public bool IsRaised { get; }

    internal override string Type => "figure";

    internal override bool CanBeEnclosed => figure.Kind < MetricKind.Overshoot;

    internal override string Description => figure.Name;

    internal override Variable[] Variables => [.. figure.Of.Variables(), .. bound.Variables()];

    internal override IEnumerable<Tf> Formulas => [figure.Of];

    /// <summary>The parameter for a figure: a start that any stable loop can be judged at, and the values that it can have.</summary>
    public static Parameter ParameterFor(MetricVariable figure, double? horizon) => figure.Kind switch
    {
        MetricKind.PhaseMargin => new(figure.Name, 30, 0, 179.999),
        MetricKind.GainMargin => new(figure.Name, 2, 1, 1e6),
        MetricKind.Overshoot => new(figure.Name, 10, 0),
        MetricKind.SettlingTime => new(figure.Name, horizon ?? 1, 0, horizon ?? double.PositiveInfinity),
        _ => new(figure.Name, 1, 1e-30, 1e30),
    };

    internal override (string Key, object? Value)[] Describe() => [("of", figure), ("bound", bound)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new FigureSpec(new(figure.Kind, figure.Of.With(replace)), IsRaised, bound.Substitute(replace));

    internal override IEnumerable<Limit> Compile(LoopModel loop) => figure.Kind switch
    {
        MetricKind.Crossover => [Reach(loop, loop.Frequency.Lower(figure.Of))],
        MetricKind.Bandwidth => BandwidthSpec.OverHalfPower(loop, figure.Of).Select(ratio => Reach(loop, ratio)),
        MetricKind.PhaseMargin => AtItsSignals(MarginsOf(null, bound), loop),
        MetricKind.GainMargin => AtItsSignals(MarginsOf(bound, null), loop),
        MetricKind.Overshoot => Step(figure.Of, overshootPercent: bound).Compile(loop),
        MetricKind.RiseTime => Step(figure.Of, riseTime: bound).Compile(loop),
        _ => new StepSpec(figure.Of, new(null, null, null, null, null, bound, StepLimits.UsualBandPercent - 100 * Clearance, null))
        { IsOfAnObjective = true }.Compile(loop),
    };

    internal override IEnumerable<Figure> Draw(LoopModel loop) => [];

    private Limit Reach(LoopModel loop, SignalMatrix ratio)
    {
        var reach = new GainReach(loop, ratio * (loop.Frequency.Circuit.Lowering.One * (1 + (IsRaised ? -Clearance : Clearance))));
        return IsRaised ? reach.AboveUpTo(bound) : reach.FallsBy(bound);
    }

    private IEnumerable<Limit> AtItsSignals(Spec margins, LoopModel loop)
    {
        var placed = loop.PathOf(figure.Of) is { } path ? margins.At(path.From.Select(Tf.Signal)) : margins;
        return placed.Compile(placed.ViewOf(loop));
    }
}
