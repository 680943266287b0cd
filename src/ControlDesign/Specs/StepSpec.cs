using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Time;
using SemiInfinite.Model;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>Limits on the response to a unit step. A discrete response is judged at its samples.</summary>
    /// <param name="of">A single response, such as <c>loop.T * loop.F</c> or <c>loop.CS</c>.</param>
    /// <param name="max">An upper bound.</param>
    /// <param name="min">A lower bound.</param>
    /// <param name="window">The seconds between which <paramref name="max"/> and <paramref name="min"/> hold; all time if null.</param>
    /// <param name="overshootPercent">How far it may pass the final value, which is the DC gain, in percent of that value.</param>
    /// <param name="undershootPercent">How far it may go the wrong way, in percent of the final value.</param>
    /// <param name="settlingTime">The seconds from which it stays within the settling band.</param>
    /// <param name="settlingBandPercent">That band, in percent of the final value, or of the peak where that is 0; 2 if null.</param>
    /// <param name="riseTime">The most seconds from first reaching 10% of the final value to first reaching 90%.</param>
    public static Spec Step(
        Tf of,
        StepBound? max = null,
        StepBound? min = null,
        (double Start, double End)? window = null,
        Expression? overshootPercent = null,
        Expression? undershootPercent = null,
        Expression? settlingTime = null,
        Expression? settlingBandPercent = null,
        Expression? riseTime = null) =>
        new StepSpec(of, new(max, min, window, overshootPercent, undershootPercent, settlingTime, settlingBandPercent, riseTime));
}

internal sealed class StepSpec : Spec
{
    private const int CurvePoints = 200;

    private readonly Tf of;
    private readonly StepLimits limits;

    public StepSpec(Tf of, StepLimits limits)
    {
        (this.of, this.limits) = (of, limits.Validated());
        if (!of.IsScalar)
        {
            throw new InputException($"a step spec needs a single response, not a {of.Size} matrix", "pick an entry, as in T[1,1]")
                .About("of");
        }
    }

    /// <summary>Whether its settling time is an objective's, which may then move between the samples of a discrete response.</summary>
    public bool IsOfAnObjective { get; init; }

    internal override string Type => "step";

    internal override bool CanBeEnclosed => false;

    internal override string Description => $"step of {of}";

    internal override Variable[] Variables => [.. of.Variables(), .. limits.Variables];

    internal override IEnumerable<Tf> Formulas => [of];

    internal override (string Key, object? Value)[] Describe() =>
    [
        ("of", of), ("max", limits.Max), ("min", limits.Min), ("from", limits.Window?.Start), ("to", limits.Window?.End),
        ("overshoot", limits.Overshoot), ("undershoot", limits.Undershoot), ("rise_time", limits.RiseTime),
        ("settling_time", limits.SettlingTime), ("settling_band", limits.SettlingBand),
    ];

    internal override double? SettlingAsked(LoopModel loop) =>
        (limits.SettlingTime ?? (limits.RiseTime is { } rise ? 3 * rise : null))?.Evaluate(loop.Point.ValueOf);

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new StepSpec(of.With(replace), limits.With(replace)) { IsOfAnObjective = IsOfAnObjective };

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var simulation = loop.Simulation;
        var response = StepAnalysis.AddTo(simulation, of);
        var compiled = new List<Limit>();
        foreach (var (key, bound, sign) in limits.Bounds)
        {
            var (start, end) = Stretch(loop, key, limits.StretchOf(bound));
            var envelope = new Envelope(response, new(bound, loop.Point), sign, isRelative: false, new(start, loop.Point), end);
            compiled.Add(new(key, envelope, piece =>
                new(response.Trace.At(piece.Place).Value, envelope.Bound.At(piece.Place), "", envelope.BoundWeight, piece.Place, "s")));
        }

        if (limits.NeedsFinal)
        {
            var endsAtZero = EndsAtZero(loop, response);
            if (endsAtZero && (limits.Overshoot ?? limits.Undershoot ?? limits.RiseTime) is not null)
            {
                throw new InputException(
                    $"the step response of {of} ends at 0, so it has no overshoot, undershoot or rise time",
                    "bound it with max and min, or give a settling time");
            }

            simulation.RequireFinalValues();
            compiled.AddRange(CompileRelative(loop, response, endsAtZero));
        }

        return compiled;
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var settling = limits.SettlingTime?.Evaluate(loop.Point.ValueOf) ?? 0;
        var times =
            limits.Bounds.Select(side => limits.StretchOf(side.Bound)).SelectMany(stretch => new[] { 1.5 * stretch.Start, stretch.End });
        var (figure, final) = StepAnalysis.Draw(
            loop.Data is null ? loop : loop.Fitted.ForTime(), of, times.Append(1.5 * settling).Where(double.IsFinite).Max());
        var last = loop.Horizon ?? (figure.Curves is [{ X: [.., var drawn] }] ? drawn : 0);
        var regions = limits.Bounds.Select(side => Outline(side.Bound, side.Sign, limits.StretchOf(side.Bound), 1)).ToList();
        var highest = figure.Curves.SelectMany(curve => curve.Y).Select(Math.Abs).DefaultIfEmpty().Max();
        var endsAtZero = Math.Abs(final) <= Landmarks.Negligible * highest;
        if ((endsAtZero ? highest : final) is var scale && double.IsNormal(scale))
        {
            regions.AddRange(limits.RelativeBounds(endsAtZero)
                .Select(side => Outline(side.Level, side.Sign, (side.IsSettling ? settling : 0, double.PositiveInfinity), scale)));
        }

        return [figure with { Forbidden = [.. regions.Where(region => region.X[0] < region.X[^1])] }];

        Region Outline(StepBound bound, int sign, (double Start, double End) stretch, double unit)
        {
            var (curve, end) = (new BoundCurve(bound, loop.Point), Math.Max(stretch.Start, Math.Min(stretch.End, last)));
            var inside = curve.IsCurved
                ? Enumerable.Range(1, CurvePoints).Select(i => stretch.Start + (end - stretch.Start) * i / CurvePoints)
                : curve.Corners.SelectMany(corner => new[] { Math.BitDecrement(corner), corner }).Order();
            double[] x = [stretch.Start, .. inside.Where(time => time > stretch.Start && time < end), end];
            return new(x, Array.ConvertAll(x, time => unit * curve.At(time)), sign * unit > 0 ? RegionSide.Above : RegionSide.Below)
            {
                IsEndless = double.IsInfinity(stretch.End) && !curve.IsCurved,
            };
        }
    }

    /// <summary>The part of a stretch up to the horizon. An empty one would make the spec hold without testing anything.</summary>
    private static (double Start, double End) Stretch(LoopModel loop, string key, (double Start, double End) wanted)
    {
        var (start, end) = (wanted.Start, Math.Min(wanted.End, loop.Horizon ?? double.PositiveInfinity));
        if (start > end)
        {
            throw new InputException(
                Invariant($"{key} starts at {start} s, after the horizon of {end} s"), "raise the horizon, or remove it");
        }

        return loop.SampleTime is { } step && Math.Ceiling(start / step - Trace.OnSample) > Math.Floor(end / step + Trace.OnSample)
            ? throw new InputException(Invariant($"{key} covers no sample from {start} s to {end} s"))
            : (start, end);
    }

    // The state equations cannot tell where they have an integrator that the formula cancels, as in the error on a ramp.
    private bool EndsAtZero(LoopModel loop, SimulatedResponse response)
    {
        if (response.EndsAtZero is { } known)
        {
            return known;
        }

        try
        {
            var end = new LowFrequencySeries(loop.Frequency.Circuit).LimitOf(loop.Frequency.Lower(of).Scalar);
            if (end is null)
            {
                loop.Warnings.Add($"The step response of {of} grows without limit, so it never settles; put the limits on its error.");
            }

            return end?.IsZero == true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private IEnumerable<Limit> CompileRelative(LoopModel loop, SimulatedResponse response, bool endsAtZero)
    {
        var horizon = response.Simulation.Horizon;
        if (limits.SettlingTime is { IsConstant: true } settling)
        {
            Stretch(loop, "settling_time", (settling.Number, horizon));
        }
        else if (limits.SettlingTime is not null && loop.SampleTime is not null && !IsOfAnObjective)
        {
            throw new InputException("a discrete response settles at whole samples, so its settling time cannot be tuned", "give a number");
        }

        var lasting = new Lazy<SimulatedResponse>(() => StepAnalysis.AddTo(loop.SimulationOverAllTime, of), isThreadSafe: false);
        foreach (var (key, level, sign, isSettling) in limits.RelativeBounds(endsAtZero))
        {
            var start = new Setting(isSettling ? limits.SettlingTime! : 0, loop.Point);
            var envelope = new Envelope(response, new(level, loop.Point), sign, isRelative: true, start, horizon)
            {
                // A response that is only passing through the band at the horizon has not settled.
                Lasting = isSettling ? lasting : null,
                IsOfPeak = endsAtZero,
            };
            yield return new(
                key, envelope, piece => isSettling ? ReadSettling(envelope, start, piece) : ReadPercent(envelope, sign, piece));
            if (isSettling && start.HasParameters && loop.SampleTime is not null)
            {
                yield return new(key, new BetweenSamples(envelope, start), piece => ReadSettling(envelope, start, piece));
            }

            // The response ends at its final value, so staying far below it up to the horizon, as with no integral gain, earns no slack.
            if (key == "overshoot" && double.IsFinite(horizon))
            {
                var end = new FormulaConstraint(1 - level.Values[0], isEquality: false, loop.Point);
                yield return new(key, end, piece => ReadPercent(envelope, sign, piece with { Place = double.PositiveInfinity }));
            }
        }

        if (limits.RiseTime is { } riseTime)
        {
            var rise = new RiseTime(response, new(riseTime, loop.Point));
            yield return new("rise_time", rise, rise.Read);
        }
    }

    private static Reading ReadPercent(Envelope envelope, int sign, Piece piece)
    {
        var allowed = sign > 0 ? envelope.Bound.At(0) - 1 : -envelope.Bound.At(0);
        return new(100 * Math.Max(0, piece.Value + allowed), 100 * allowed, "%", -0.01, piece.Place, "s");
    }

    /// <summary>A later settling time only helps where the response touches the band at that very time.</summary>
    private static Reading ReadSettling(Envelope envelope, Setting start, Piece piece)
    {
        var (time, band) = (envelope.TimeOf(piece.Place), Math.Abs(envelope.Bound.At(0) - envelope.Rest));
        var marks = new Landmarks(envelope.Response.Trace, envelope.Response.Simulation.Horizon, envelope.Unit);
        var slope = time > envelope.Window.First ? 0
            : envelope.Response.Trace.SampleTime is { } step
            ? (envelope.Sample(piece.Place + step).Value - envelope.Sample(piece.Place).Value) / step
            : envelope.Sample(piece.Place).Slope;
        return new(marks.SettlingTime(band, envelope.Rest), start.At(), "s", slope < 0 ? slope : -double.Epsilon, time, "s");
    }
}
