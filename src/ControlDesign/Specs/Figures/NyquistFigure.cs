using System.Numerics;
using ControlDesign.Response;

namespace ControlDesign.Figures;

/// <summary>The Nyquist curve near -1; for a MIMO loop, one curve per plant input and output with the other loops closed.</summary>
internal static class NyquistFigure
{
    private const int Subdivisions = 5;

    public static Figure Of(LoopModel loop, string title, IReadOnlyList<Region> forbidden, string[]? at = null)
    {
        var model = loop.Frequency;
        var (curves, markers) = (new List<Curve>(), new List<Marker>());
        foreach (var (_, openLoop) in model.Circuit.LoopsOneAtATime(at))
        {
            _ = model.Stability.IsStable;
            model.ResolveAngle(model.Sweep.Track(openLoop.ToGate()), model.Top, model.Corners.Delay, faintest: 0.01);
            var coarse = new FrequencyTrace(model).Places;
            var steps = coarse.Length > 2000 ? 1 : Subdivisions;
            var places = coarse.Zip(coarse.Skip(1))
                .SelectMany(gap => Enumerable.Range(0, steps).Select(k => gap.First + (gap.Second - gap.First) * k / steps));
            var probe = model.Circuit.ProbeOf(openLoop.ToGate());
            var values = places.Append(coarse[^1]).Select(probe.Sample)
                .Select(value => value.Magnitude < 1e3 ? value : Complex.NaN).ToArray();
            curves.Add(new([.. values.Select(value => value.Real)], [.. values.Select(value => value.Imaginary)]));
            markers.AddRange(model.Highlights.Select(probe.Sample).Select(value => new Marker(value.Real, value.Imaginary)));
        }

        var left = Math.Min(-2, 1.15 * forbidden.SelectMany(region => region.X).DefaultIfEmpty().Min());
        Axis real = new("Real part of L", "", Range: (Math.Max(left, -6), 1.2));
        Axis imaginary = new("Imaginary part of L", "", Range: (-1.4, 1.1));
        var angles = Enumerable.Range(0, 121).Select(k => k * Math.Tau / 120).ToArray();
        return new(title, real, imaginary, curves, [.. forbidden, new([-1], [0], RegionSide.On)])
        {
            IsComplexPlane = true,
            Markers = markers,
            Guides = [new(Array.ConvertAll(angles, Math.Cos), Array.ConvertAll(angles, Math.Sin))],
        };
    }
}
