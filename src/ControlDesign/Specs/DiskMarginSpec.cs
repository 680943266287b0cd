using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// The loop stays stable under gain and phase changes at once, anywhere in the smallest balanced disk that holds both margins.
    /// It holds where <see cref="Margins"/> would, one loop at a time unless it is <see cref="Together"/>.
    /// </summary>
    public static Spec DiskMargin(Gain? gain = null, double? phaseDegrees = null, Band? band = null) =>
        new DiskMarginSpec(MarginRequest.Checked(gain, phaseDegrees), band ?? Band.Everything);

    internal static Spec DiskMarginOf(Expression? gain, Expression? phaseDegrees, Band? band = null) =>
        new DiskMarginSpec(MarginRequest.Checked(gain, phaseDegrees), band ?? Band.Everything);
}

/// <summary>size·|S - ½| ≤ 1, where a disk of that size holds the gains (2 ± size)/(2 ∓ size) and the phases ±2·atan(size/2).</summary>
internal sealed class DiskMarginSpec(MarginRequest request, Band band) : Spec
{
    internal override string Type => "disk-margin";

    internal override string Description => "disk margin";

    internal override Variable[] Variables => request.Variables;

    internal override bool IsAMargin => true;

    internal override (string Key, object? Value)[] Describe() => [("gain", request.Gain), ("phase", request.Degrees), ("band", band)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new DiskMarginSpec(request.With(replace), band);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        var range = model.Clip(band);
        foreach (var (signal, centred) in Centred(model))
        {
            foreach (var (isGain, size) in Sizes())
            {
                var constraint = Constrain(model, range, centred * model.Circuit.Lowering.Coefficient(size));
                yield return new(isGain ? "gain" : "phase", constraint, worst =>
                {
                    var asked = size.Evaluate(loop.Point.ValueOf);
                    var reading = isGain ? AsGain(asked, asked / Math.Exp(worst.Value)) : AsPhase(asked, asked / Math.Exp(worst.Value));
                    return reading with { At = constraint.FrequencyAt(worst.Place), AtUnit = "rad/s" };
                })
                { Signal = signal };
            }
        }
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var model = loop.Frequency;
        var range = model.Clip(band);
        var trace = new FrequencyTrace(model, range);
        var level = trace.Level(-20 * Math.Log10(Sizes().Max(disk => disk.Size.Evaluate(loop.Point.ValueOf))));
        var curves = Centred(model).Select(at => Constrain(model, range, at.Centred))
            .Select(gain => trace.Curve(Array.ConvertAll(trace.Places, place => 20 / Math.Log(10) * gain.Sample(place).Value)));
        var axis = new Axis(IsTogether ? "μ(S - I/2)" : "|S - 1/2|", "dB");
        yield return new(Description, FrequencyTrace.Axis, axis, [.. curves], [trace.Region(level, range, isAbove: true)]);
    }

    private static BandConstraint Constrain(FrequencyModel model, (double Low, double High) range, SignalMatrix centred) =>
        centred.IsScalar ? GainConstraint.Of(model, range, centred, isUpper: true) : new ScaledGainConstraint(model, range, centred);

    private static Reading AsGain(double asked, double achieved)
    {
        var limit = (2 + asked) / (2 - asked);
        return new(achieved < 2 ? (2 + achieved) / (2 - achieved) : double.PositiveInfinity, limit, "ratio", 2 / (limit * limit - 1));
    }

    private static Reading AsPhase(double asked, double achieved)
    {
        var (limit, value) = (2 * Math.Atan(asked / 2), 2 * Math.Atan(achieved / 2));
        return new(double.RadiansToDegrees(value), double.RadiansToDegrees(limit), "deg", Math.PI / 180 / Math.Sin(limit));
    }

    private IEnumerable<(string? Signal, SignalMatrix Centred)> Centred(FrequencyModel model) => IsTogether
        ? model.Circuit.SensitivitiesTogether(Places).Select(matrix => ((string?)null, matrix + model.Circuit.Lowering.One * -0.5))
        : model.Circuit.SensitivitiesOneAtATime(Places).Select(at => (at.Name, (SignalMatrix)(at.Sensitivity + -0.5)));

    // Of two fixed disks only the larger counts.
    private (bool IsGain, Expression Size)[] Sizes()
    {
        var forGain = request.Gain is { } gain ? 2 * (gain - 1) / (gain + 1) : null;
        var forPhase = request.Degrees is { } degrees ? 2 * Expression.Tan(degrees * (Math.PI / 360)) : null;
        return (forGain, forPhase) switch
        {
            (null, _) => [(false, forPhase!)],
            (_, null) => [(true, forGain)],
            ({ IsConstant: true }, { IsConstant: true }) => [forGain.Number > forPhase.Number ? (true, forGain) : (false, forPhase)],
            _ => [(true, forGain), (false, forPhase)],
        };
    }
}
