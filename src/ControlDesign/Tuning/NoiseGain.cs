using System.Numerics;
using ControlDesign.Response;
using ControlDesign.Systems;

namespace ControlDesign.Tuning;

/// <summary>How much a controller may amplify noise before that is out of proportion to its plant.</summary>
internal static class NoiseGain
{
    private const double TimesThePlant = 20;
    private const double Step = 0.05;

    // Feedback starts to work for its gain where the plant's phase has moved this far.
    private const double Lag = Math.PI / 3;

    /// <summary>
    /// For a plant with one control, where its phase has moved by 60°, and a peak of CS of 20 over its least gain up to there.
    /// </summary>
    public static (double Frequency, double Peak) UsualFor(Plant plant, double? sampleTime)
    {
        var model = new LoopModel(new FeedbackLoop(plant, 0, null, sampleTime), plant, new([], []), null).Frequency;
        var probe = model.Circuit.ProbeOf(model.Circuit.Single!.Response(ResponseKind.P).Scalar.ToGate());
        var (place, turned) = (Math.Max(model.Bottom, model.Mesh.Core.Low - 1), 0.0);
        var last = probe.Sample(place);
        var least = last.Magnitude;
        for (place += Step; place <= model.Mesh.Core.High && Math.Abs(turned) < Lag; place += Step)
        {
            var value = probe.Sample(place);
            (turned, least, last) = Complex.IsFinite(value) && value != 0
                ? (turned + (value / last).Phase, Math.Min(least, value.Magnitude), value)
                : (turned, least, last);
        }

        return (Math.Exp(place), double.IsNormal(least) ? TimesThePlant / least : TimesThePlant);
    }
}
