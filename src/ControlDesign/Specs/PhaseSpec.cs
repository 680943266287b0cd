using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// The phase, continuous from its low-frequency asymptote (-90° an integrator), is within bounds; either may be null.
    /// </summary>
    public static Spec Phase(Tf of, Expression? minDegrees = null, Expression? maxDegrees = null, Band? band = null) =>
        new PhaseSpec(of, minDegrees, maxDegrees, band ?? Band.Everything);
}

internal sealed class PhaseSpec : Spec
{
    private readonly Tf of;
    private readonly Band band;
    private readonly (Expression Degrees, int Side)[] bounds;

    public PhaseSpec(Tf of, Expression? min, Expression? max, Band band)
    {
        (this.of, this.band) = (of.Scalar("a phase spec"), band);
        bounds = (min, max) switch
        {
            (null, null) => throw new InputException("a phase spec needs max or min"),
            (null, _) => [(max, 1)],
            (_, null) => [(min, -1)],
            ({ IsConstant: true }, { IsConstant: true }) when min.Number > max.Number =>
                throw new InputException(Invariant($"min {min.Number} is above max {max.Number}")).About("min"),
            _ => [(max, 1), (min, -1)],
        };
        if (bounds.Any(bound => !double.IsFinite(bound.Degrees.Number)))
        {
            throw new InputException("a phase bound must be a finite number of degrees");
        }
    }

    internal override string Type => "phase";

    internal override string Description => $"phase of {of}";

    internal override Variable[] Variables => [.. of.Variables(), .. Expression.VariablesOf(bounds[0].Degrees, bounds[^1].Degrees)];

    internal override IEnumerable<Tf> Formulas => [of];

    internal override (string Key, object? Value)[] Describe() =>
        [("of", of), ("band", band), .. bounds.Select(bound => (bound.Side > 0 ? "max" : "min", bound.Degrees))];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new PhaseSpec(of.With(replace), Side(-1)?.Substitute(replace), Side(1)?.Substitute(replace), band);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        var range = model.Clip(band);
        var phase = ContinuousPhase.Of(loop, of, range.High);
        model.AdaptWith(() => _ = phase.OnMesh);
        foreach (var (degrees, side) in bounds)
        {
            var constraint = new PhaseConstraint(model, range, phase, model.Circuit.Circuit.Coefficient(degrees * (Math.PI / 180)), side);
            yield return new(side > 0 ? "max" : "min", constraint, worst =>
            {
                var limit = degrees.Evaluate(loop.Point.ValueOf);
                var value = limit + side * double.RadiansToDegrees(worst.Value);
                return new(value, limit, "deg", -side * Math.PI / 180, constraint.FrequencyAt(worst.Place), "rad/s");
            });
        }
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var model = loop.Frequency;
        var range = model.Clip(band);
        var trace = new FrequencyTrace(model, range);
        var regions = bounds.Select(bound => trace.Region(trace.Level(bound.Degrees.Evaluate(loop.Point.ValueOf)), range, bound.Side > 0));
        yield return new(Description, FrequencyTrace.Axis, new("Phase", "deg"), [trace.Curve(trace.Degrees(loop, of))], [.. regions]);
    }

    private Expression? Side(int side) => Array.Find(bounds, bound => bound.Side == side).Degrees;
}
