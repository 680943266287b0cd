using System.Numerics;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;

namespace ControlDesign.Figures;

/// <summary>Frequencies at which to draw a loop: an even spread for smoothness, and its mesh for every narrow peak.</summary>
internal sealed class FrequencyTrace
{
    private const int EvenPoints = 300;
    private const int MostMeshPoints = 4000;

    // A band's finite end is shown with this much beyond it, in ln ω.
    private const double Surround = 1.2;

    // Crossovers are looked for at so many points, up to this far outside the corners, in ln ω.
    private const int ScanPoints = 80;
    private const double FarthestCrossover = 16;

    private readonly FrequencyModel model;

    /// <summary>Covers the bands, with the loop's corners standing in for an infinite end; with no band, just the corners.</summary>
    public FrequencyTrace(FrequencyModel model, params (double Low, double High)[] bands)
    {
        this.model = model;
        _ = model.Stability.IsStable;
        var (low, high) = bands.Length == 0 ? (model.Bottom, model.Top) : (bands.Min(band => band.Low), bands.Max(band => band.High));
        var (from, to) = (Math.Min(model.Mesh.Core.Low, model.Shown.Low), Math.Max(model.Mesh.Core.High, model.Shown.High));
        from = double.IsFinite(low) ? low - Surround : Math.Min(from, high - 4);
        to = double.IsFinite(high) ? high + Surround : Math.Max(to, low + 4);
        (from, to) = (Math.Max(from, model.Bottom), Math.Min(to, model.Mesh.Ceiling));
        var onMesh = model.Mesh.Places.ToArray().Where(place => place >= from && place <= to).ToArray();
        var stride = 1 + onMesh.Length / MostMeshPoints;
        Places = [.. Enumerable.Range(0, EvenPoints + 1).Select(k => from + (to - from) * k / EvenPoints)
            .Concat(onMesh.Where((_, i) => i % stride == 0))
            .Concat(model.Highlights.Where(place => place >= from && place <= to)).Order().Distinct()];
        Frequencies = Array.ConvertAll(Places, Math.Exp);
    }

    public FrequencyTrace(FrequencyModel model, double[] frequencies) =>
        (this.model, Frequencies, Places) = (model, frequencies, Array.ConvertAll(frequencies, Math.Log));

    public static Axis Axis { get; } = new("Frequency", "rad/s", IsLogarithmic: true);

    public double[] Places { get; }

    public double[] Frequencies { get; }

    /// <summary>The places that hold the loop's corners and its crossovers, which a high or low gain puts far from any corner.</summary>
    public static (double Low, double High) WorthShowing(LoopModel loop)
    {
        var model = loop.Frequency;
        _ = model.Stability.IsStable;
        var (low, high) = model.Mesh.Core;
        var (from, to) = (Math.Max(model.Bottom, low - FarthestCrossover), Math.Min(model.Mesh.Ceiling, high + FarthestCrossover));
        var places = Enumerable.Range(0, ScanPoints + 1).Select(k => double.Lerp(from, to, (double)k / ScanPoints));
        var scan = new FrequencyTrace(model, [.. places.Select(Math.Exp)]);
        var loops = loop.Loop is { } single
            ? [model.Lower(single.L)]
            : model.Circuit.LoopsOneAtATime().Select(at => (SignalMatrix)at.OpenLoop);
        var gains = loops.Select(open => scan.Decibels(open)[0]).ToList();
        var crossings = scan.Places
            .Where((_, k) => k > 0 && gains.Exists(gain => gain[k - 1] * gain[k] < 0 && Math.Abs(gain[k] - gain[k - 1]) > 0.1)).ToArray();
        return crossings is [] ? (low, high) : (Math.Min(low, crossings[0] - 2 * Surround), Math.Max(high, crossings[^1] + 2 * Surround));
    }

    public Curve Curve(double[] values) => new(Frequencies, values);

    public double[] Level(double value) => Array.ConvertAll(Places, _ => value);

    /// <summary>The region above or below a line, within a band.</summary>
    public Region Region(double[] line, (double Low, double High) band, bool isAbove)
    {
        var inside = Enumerable.Range(0, Places.Length).Where(i => Places[i] > band.Low - 1e-12 && Places[i] < band.High + 1e-12).ToArray();
        return new(
            [.. inside.Select(i => Frequencies[i])], [.. inside.Select(i => line[i])], isAbove ? RegionSide.Above : RegionSide.Below);
    }

    public Complex[] Values(Signal signal)
    {
        var probe = model.Circuit.ProbeOf(signal.ToGate());
        return Array.ConvertAll(Places, probe.Sample);
    }

    /// <summary>Each singular value in dB, the largest first.</summary>
    public double[][] Decibels(SignalMatrix response)
    {
        var gram = response.Gram();
        var (probe, eigen) = (model.Circuit.ProbeOf(gram.UpperTriangle()), new HermitianEigen(gram.Rows));
        var (curves, upper) = (Enumerable.Range(0, gram.Rows).Select(_ => new double[Places.Length]).ToArray(), new Complex[eigen.Packed]);
        for (var i = 0; i < Places.Length; i++)
        {
            probe.Sample(Places[i]);
            for (var k = 0; k < upper.Length; k++)
            {
                upper[k] = probe.Point(k).Value;
            }

            eigen.Solve(upper);
            for (var k = 0; k < curves.Length; k++)
            {
                // Squared singular values this far below the largest are rounding.
                curves[k][i] = eigen.Value(k) >= 1e-14 * eigen.Value(0) ? 10 * Math.Log10(eigen.Value(k)) : double.NaN;
            }
        }

        return curves;
    }

    /// <summary>A scalar's phase in degrees, continuous from its low-frequency asymptote.</summary>
    public double[] Degrees(LoopModel loop, Tf of)
    {
        var phase = ContinuousPhase.Of(loop, of, Places.DefaultIfEmpty().Max());
        return [.. Values(model.Lower(of).Scalar).Select((value, i) => double.RadiansToDegrees(phase.At(Places[i], value)))];
    }
}
