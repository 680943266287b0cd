using ControlDesign.Figures;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// The gain, or the largest singular value, is at most a bound. The band defaults to a mask's range, or to all frequencies.
    /// </summary>
    public static Spec MaxGain(Tf of, GainBound bound, Band? band = null) => new GainSpec(of, null, bound, band);

    /// <summary>
    /// The gain, or the smallest singular value, is at least a bound. The band defaults to a mask's range, or to all frequencies.
    /// </summary>
    public static Spec MinGain(Tf of, GainBound bound, Band? band = null) => new GainSpec(of, bound, null, band);

    /// <summary>Both <see cref="MinGain"/> and <see cref="MaxGain"/> as one spec; either bound may be null.</summary>
    public static Spec GainWithin(Tf of, GainBound? min, GainBound? max, Band? band = null) => new GainSpec(of, min, max, band);
}

internal sealed class GainSpec : Spec
{
    private readonly Tf of;
    private readonly Band? band;
    private readonly (GainBound Bound, bool IsUpper)[] bounds;

    public GainSpec(Tf of, GainBound? min, GainBound? max, Band? band)
    {
        (this.of, this.band) = (of, band);
        bounds = (min, max) switch
        {
            (null, null) => throw new InputException("a gain spec needs max or min"),
            (null, _) => [(max, true)],
            (_, null) => [(min, false)],
            _ when min.Level > max.Level =>
                throw new InputException(Invariant($"min {min.Level:G6} is above max {max.Level:G6}")).About("min"),
            _ => [(max, true), (min, false)],
        };
    }

    internal override string Type => "gain";

    internal override string Description => $"gain of {of}";

    internal override Variable[] Variables => [.. of.Variables(), .. bounds[0].Bound.Variables, .. bounds[^1].Bound.Variables];

    internal override IEnumerable<Tf> Formulas => [of, .. bounds.Select(side => side.Bound.Formula).OfType<Tf>()];

    internal override (string Key, object? Value)[] Describe() =>
        [("of", of), ("band", band), .. bounds.Select(side => (side.IsUpper ? "max" : "min", side.Bound))];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new GainSpec(of.With(replace), Side(isUpper: false)?.With(replace), Side(isUpper: true)?.With(replace), band);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        var response = model.Lower(of);
        foreach (var (bound, isUpper) in bounds)
        {
            var (level, side) = (bound.Lower(model), isUpper ? 1 : -1);
            var constraint = GainConstraint.Of(model, model.Clip(BandOf(bound)), response * level.Power(-1), isUpper);
            yield return new(isUpper ? "max" : "min", constraint, worst =>
            {
                var limit = bound.Level ?? model.Circuit.ProbeOf(level.ToGate()).Sample(worst.Place).Magnitude;
                var value = limit * Math.Exp(side * worst.Value);
                return new(value, limit, "ratio", -side / limit, constraint.FrequencyAt(worst.Place), "rad/s");
            });
        }
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var model = loop.Frequency;
        var (response, levels) = (model.Lower(of), bounds.Select(side => side.Bound.Lower(model)).ToArray());
        var ranges = bounds.Select(side => model.Clip(BandOf(side.Bound))).ToArray();
        var trace = new FrequencyTrace(model, ranges);
        var regions = bounds.Select((side, i) => trace.Region(trace.Decibels(levels[i])[0], ranges[i], side.IsUpper));
        yield return new(
            Description, FrequencyTrace.Axis, new("Gain", "dB"), [.. trace.Decibels(response).Select(trace.Curve)], [.. regions]);
    }

    private GainBound? Side(bool isUpper) => Array.Find(bounds, side => side.IsUpper == isUpper).Bound;

    private Band BandOf(GainBound bound) => band ?? bound.Range ?? Band.Everything;
}
