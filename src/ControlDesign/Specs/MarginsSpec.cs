using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// No gain change up or down by less than <paramref name="gain"/>, and no phase change by less than <paramref name="phaseDegrees"/>,
    /// reaches -1 at any crossover. In a MIMO loop this holds at each plant input and output, one at a time, and in a diagram
    /// at each of the controller's signals unless <see cref="At"/> names others.
    /// </summary>
    public static Spec Margins(Gain? gain = null, double? phaseDegrees = null) =>
        new MarginsSpec(MarginRequest.Checked(gain, phaseDegrees));

    /// <summary>No added delay that is shorter than this makes the loop unstable. It holds where <see cref="Margins"/> would.</summary>
    public static Spec DelayMargin(double seconds) => MarginsOf(null, null, seconds);

    internal static Spec MarginsOf(Expression? gain, Expression? phaseDegrees, Expression? delay = null) =>
        new MarginsSpec(MarginRequest.Checked(gain, phaseDegrees, delay));
}

internal sealed class MarginsSpec(MarginRequest request) : Spec
{
    // Crossovers this much further from -1 than required, in ln |L|, are tracked so that none arrives unannounced.
    private const double Lookout = 2.5;

    internal override string Type => "margins";

    internal override string Description => "margins";

    internal override Variable[] Variables => request.Variables;

    internal override bool IsAMargin => true;

    internal override (string Key, object? Value)[] Describe() =>
        [("gain", request.Gain), ("phase", request.Degrees), ("delay", request.Delay)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new MarginsSpec(request.With(replace));

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        foreach (var (signal, openLoop) in model.Circuit.LoopsOneAtATime(Places))
        {
            var crossovers = new Crossovers(model, openLoop.ToGate());
            if (request.Gain is { } gain)
            {
                var constraint = Constrain(crossovers, CrossoverKind.NegativeReal, Expression.Log(gain));
                yield return new("gain", constraint, _ =>
                {
                    var ((margin, place), limit) = (constraint.Least(), Math.Exp(constraint.Required));
                    return new(Observed(Math.Exp(margin), "gain"), limit, "ratio", 1 / limit, Math.Exp(place), "rad/s");
                })
                { Signal = signal };
            }

            if (request.Degrees is { } degrees)
            {
                var constraint = Constrain(crossovers, CrossoverKind.UnitGain, degrees * (Math.PI / 180));
                yield return new("phase", constraint, _ =>
                {
                    var ((margin, place), limit) = (constraint.Least(), degrees.Evaluate(loop.Point.ValueOf));
                    return new(Observed(double.RadiansToDegrees(margin), "phase"), limit, "deg", Math.PI / 180, Math.Exp(place), "rad/s");
                })
                { Signal = signal };
            }

            if (request.Delay is { } delay)
            {
                var constraint = Constrain(crossovers, CrossoverKind.UnitGain, delay, isDelay: true);
                yield return new("delay", constraint, piece =>
                {
                    var ((margin, place), perLimit) = (constraint.Least(), double.IsNaN(piece.Place) ? 1 : Math.Exp(piece.Place));
                    return new(Observed(margin, "delay"), delay.Evaluate(loop.Point.ValueOf), "s", perLimit, Math.Exp(place), "rad/s");
                })
                { Signal = signal };
            }
        }

        MarginConstraint Constrain(Crossovers crossovers, CrossoverKind kind, Expression margin, bool isDelay = false)
        {
            var lowering = model.Circuit.Lowering;
            var gate = (lowering.Coefficient(margin) * (isDelay ? lowering.Omega : lowering.One)).ToGate();
            var constraint = new MarginConstraint(
                model, crossovers, kind, gate, () => Lookout + Math.Log(request.Gain?.Evaluate(loop.Point.ValueOf) ?? 1))
            { IsDelay = isDelay };
            model.AdaptWith(() => constraint.Evaluate());
            return constraint;
        }

        double Observed(double margin, string kind)
        {
            if (double.IsFinite(margin) || loop.Data is null)
            {
                return margin;
            }

            loop.Warnings.Add($"The {kind} margin is unobserved: no crossover lies within the measured range.");
            return double.NaN;
        }
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var regions = new List<Region>();
        if (request.Gain?.Evaluate(loop.Point.ValueOf) is { } gain)
        {
            regions.Add(new([-gain, -1 / gain], [0, 0], RegionSide.On));
        }

        if (request.Degrees?.Evaluate(loop.Point.ValueOf) is { } degrees)
        {
            var angles = Enumerable.Range(-30, 61).Select(k => double.DegreesToRadians(degrees) * k / 30).ToArray();
            regions.Add(new([.. angles.Select(angle => -Math.Cos(angle))], [.. angles.Select(Math.Sin)], RegionSide.On));
        }

        // A delay's arc is as long as it is at the crossover that has the least to spare.
        var limiting = request.Delay is null || !loop.Frequency.Stability.IsStable ? default
            : Compile(loop).Where(limit => limit.Key == "delay").Select(limit => limit.Read(default)).MinBy(reading => reading.Value);
        if (limiting.Limit * limiting.At is > 0 and var lag)
        {
            var angles = Enumerable.Range(0, 61).Select(k => Math.Min(lag, Math.Tau) * k / 60).ToArray();
            regions.Add(new([.. angles.Select(angle => -Math.Cos(angle))], [.. angles.Select(angle => -Math.Sin(angle))], RegionSide.On));
        }

        yield return NyquistFigure.Of(loop, "margins on the Nyquist plot", regions, Places) with
        {
            ForbiddenFor = request is { Gain: null, Degrees: null } ? "the delay, as a lag at this crossover" : null,
        };
    }
}
