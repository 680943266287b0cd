using ControlDesign.Figures;
using ControlDesign.Lowering;
using ControlDesign.Response;
using SemiInfinite.Model;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Specs;

/// <summary>Limits on the frequency at which a gain passes 1, as a crossover or a bandwidth has them.</summary>
/// <param name="loop">The loop.</param>
/// <param name="ratio">The response over the level that it passes.</param>
/// <param name="proviso">What the level rests on, if anything.</param>
internal sealed class GainReach(LoopModel loop, SignalMatrix ratio, Func<Verdict>? proviso = null)
{
    private const int MostRounds = 8, Bisections = 50;

    // A crossing is confirmed up to this far short of it, in ln ω.
    private const double Short = 1e-6;

    /// <summary>Refuses limits that are no frequencies, or that leave no room.</summary>
    public static void Require(string type, Expression? min, Expression? max)
    {
        StepLimits.Require("min", min, static frequency => frequency > 0, "a frequency above 0");
        StepLimits.Require("max", max, static frequency => frequency > 0, "a frequency above 0");
        if (min is { IsConstant: true } && max is { IsConstant: true } && min.Number > max.Number)
        {
            throw new InputException(Invariant($"min {min.Number:G6} rad/s is above max {max.Number:G6} rad/s")).About("min");
        }

        _ = min ?? max ?? throw new InputException($"a {type} spec needs min or max");
    }

    /// <summary>Gains in dB, kept out from under 0 dB up to one frequency, and from above it from another on.</summary>
    public static Figure Draw(
        LoopModel loop, string title, string axis, IEnumerable<SignalMatrix> ratios, Expression? min, Expression? max, bool staysBelow)
    {
        var model = loop.Frequency;
        var (low, high) = (PlaceOf(min), PlaceOf(max));
        model.Highlights.AddRange(new[] { low, high }.OfType<double>());
        var trace = new FrequencyTrace(model, ((low ?? high)!.Value - 2, (high ?? low)!.Value + 2));
        var zero = trace.Level(0);
        Region[] regions =
        [
            .. low is { } under ? [trace.Region(zero, (model.Bottom, under), isAbove: false)] : Array.Empty<Region>(),
            .. high is { } over ? [trace.Region(zero, (over, staysBelow ? model.Top : over + 0.3), isAbove: true)] : Array.Empty<Region>(),
        ];
        return new(title, FrequencyTrace.Axis, new(axis, "dB"), [.. ratios.SelectMany(trace.Decibels).Select(trace.Curve)], regions);

        double? PlaceOf(Expression? limit) =>
            limit is null ? null : Math.Clamp(Math.Log(limit.Evaluate(loop.Point.ValueOf)), model.Bottom, model.Top);
    }

    /// <summary>Every singular value is at least 1 up to a frequency.</summary>
    public Limit AboveUpTo(Expression frequency) => OnOneSide("min", frequency, -1);

    /// <summary>Every singular value is at most 1 from a frequency on.</summary>
    public Limit BelowFrom(Expression frequency) => OnOneSide("max", frequency, 1);

    /// <summary>The gain first falls to 1 no later than a frequency.</summary>
    public Limit FallsBy(Expression frequency)
    {
        var fall = new FallConstraint(Whole(1), Whole(-1), EdgeOf("max", frequency));
        return new("max", fall, piece => Read(Whole(-1), -1, frequency, -Math.Abs(SlopeAt(fall.Gain, piece.Place, fall.Edge))));
    }

    private static double SlopeAt(BandConstraint gain, double place, double edge) =>
        Math.Abs(place - edge) < Short ? gain.Sample(edge).Slope : 0;

    // Coming from one end of the band, where φ first passes 0; the far end if it never does.
    private static double Crossing(BandConstraint whole, int side)
    {
        var (near, far) = side < 0 ? whole.Band : (whole.Band.High, whole.Band.Low);
        for (var round = 0; round < MostRounds; round++)
        {
            var (values, mesh) = (whole.Sweep().ToArray(), whole.Mesh.ToArray());
            var first = side < 0 ? Array.FindIndex(values, IsPast) : Array.FindLastIndex(values, IsPast);
            if (first == (side < 0 ? 0 : mesh.Length - 1))
            {
                return near;
            }

            var (inside, outside) = first < 0 ? (far, far) : (mesh[first + side], mesh[first]);
            for (var step = 0; step < Bisections && first >= 0; step++)
            {
                var middle = (inside + outside) / 2;
                (inside, outside) = whole.Sample(middle).Value > 0 ? (inside, middle) : (middle, outside);
            }

            var end = Math.Clamp(inside + side * Short, whole.Band.Low, whole.Band.High);
            var verdict = whole.Verify(side < 0 ? (near, end) : (end, near), Limit.Tolerance, default);
            if (verdict.Violations.Count == 0)
            {
                return verdict.Holds ? inside : double.NaN;
            }

            verdict.Violations.ToList().ForEach(whole.Insert);
        }

        return double.NaN;

        static bool IsPast(double excess) => excess > Limit.Tolerance;
    }

    private GainConstraint Whole(int side) =>
        GainConstraint.Of(loop.Frequency, loop.Frequency.Clip(Band.Everything), ratio, isUpper: side > 0, proviso);

    private Setting EdgeOf(string key, Expression frequency)
    {
        var (model, place) = (loop.Frequency, Expression.Log(frequency));
        if (place.IsConstant && (place.Number < model.Bottom || place.Number > model.Top))
        {
            throw new InputException(
                Invariant($"{key} is {frequency.Number:G6} rad/s, outside this loop's frequencies, ")
                + Invariant($"{Math.Exp(model.Bottom):G6} to {Math.Exp(model.Top):G6} rad/s"));
        }

        // Like a gain's level, it must stay positive.
        model.Circuit.Circuit.Coefficient(place);
        model.Mesh.Cover(place.IsConstant ? place.Number : double.NaN);
        return new(place, loop.Point);
    }

    private Limit OnOneSide(string key, Expression frequency, int side)
    {
        var (model, edge, whole) = (loop.Frequency, EdgeOf(key, frequency), Whole(side));
        if (edge.HasParameters)
        {
            var moving = new EdgedConstraint(whole, edge, side);
            return new(key, moving, piece => ReadAt(piece.Place + moving.Edge, moving.Edge));
        }

        var at = model.Clip(new(frequency.Number, frequency.Number)).Low;
        var part = GainConstraint.Of(model, side < 0 ? (model.Bottom, at) : (at, model.Top), ratio, isUpper: side > 0, proviso);
        return new(key, part, piece => ReadAt(piece.Place, at));

        Reading ReadAt(double place, double from) => Read(whole, side, frequency, -side * Math.Abs(SlopeAt(whole, place, from)));
    }

    // Moving the limit only helps where the worst place is at it. A slope of zero still carries the limit's side as its sign.
    private Reading Read(BandConstraint whole, int side, Expression frequency, double slope)
    {
        var limit = frequency.Evaluate(loop.Point.ValueOf);
        var perLimit = Math.CopySign(Math.Max(Math.Abs(slope) / limit, double.Epsilon), slope);
        return new(Math.Exp(Crossing(whole, side)), limit, "rad/s", perLimit);
    }
}
