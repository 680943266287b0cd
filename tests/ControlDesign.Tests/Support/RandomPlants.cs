using System.Numerics;

namespace ControlDesign.Tests.Support;

/// <summary>A plant as gain · exp(-delay·s) · ∏(s - zero) / ∏(s - pole), which tests can evaluate with no help from the library.</summary>
internal sealed record KnownPlant(double Gain, Complex[] Zeros, Complex[] Poles, double Delay, double TimeScale)
{
    public Tf Formula => Gain * Product(Zeros) / Product(Poles) * Tf.Delay(Delay);

    public Complex At(Complex s) => Gain * Complex.Exp(-Delay * s) * Numerator(s) / Denominator(s);

    /// <summary>The closed loop's characteristic function, given the values of the controller's numerator and denominator.</summary>
    public Complex Characteristic(Complex s, Complex numerator, Complex denominator) =>
        denominator * Denominator(s) + numerator * Gain * Complex.Exp(-Delay * s) * Numerator(s);

    private Complex Numerator(Complex s) => Zeros.Aggregate(Complex.One, (product, zero) => product * (s - zero));

    private Complex Denominator(Complex s) => Poles.Aggregate(Complex.One, (product, pole) => product * (s - pole));

    private static Tf Product(Complex[] roots) =>
        roots.Where(root => root.Imaginary >= 0).Aggregate((Tf)1, (product, root) => product * (root.Imaginary == 0
        ? Tf.S - root.Real
        : Tf.S.Pow(2) - 2 * root.Real * Tf.S + root.Magnitude * root.Magnitude));
}

/// <summary>Seeded plants with lags, delays, integrators, resonances and right-half-plane poles and zeros.</summary>
internal static class RandomPlants
{
    public static double LogUniform(this Random random, double low, double high) => low * Math.Pow(high / low, random.NextDouble());

    public static Complex[] Resonance(double frequency, double damping)
    {
        var root = frequency * new Complex(-damping, Math.Sqrt(1 - damping * damping));
        return [root, Complex.Conjugate(root)];
    }

    /// <summary>A strictly proper plant with a time scale from 1e-6 to 1e4 s.</summary>
    public static KnownPlant Draw(Random random)
    {
        var scale = random.LogUniform(1e-6, 1e4);
        var poles = Enumerable.Range(0, random.Next(1, 5)).Select(_ => (Complex)(-random.LogUniform(1, 30) / scale)).ToList();
        var zeros = new List<Complex>();
        poles.AddRange(random.NextDouble() < 0.25 ? [0] : []);
        poles.AddRange(random.NextDouble() < 0.3 ? Resonance(random.LogUniform(0.5, 50) / scale, random.LogUniform(1e-3, 0.5)) : []);
        poles.AddRange(random.NextDouble() < 0.15 ? [random.LogUniform(0.01, 0.3) / scale] : []);
        zeros.AddRange(
            poles.Count > 1 && random.NextDouble() < 0.3 ? [(random.NextDouble() < 0.5 ? 1 : -1) * random.LogUniform(1, 30) / scale] : []);
        var delay = random.NextDouble() < 0.6 ? random.LogUniform(0.01, 3) * scale : 0;
        var shape = new KnownPlant(1, [.. zeros], [.. poles], delay, scale);
        var sign = random.NextDouble() < 0.15 ? -1 : 1;
        return shape with { Gain = sign * random.LogUniform(1e-3, 1e3) / shape.At(new(0, 0.3 / scale)).Magnitude };
    }
}
