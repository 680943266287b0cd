using System.Numerics;

namespace ControlDesign.Export;

/// <summary>
/// How code runs one entry: a delay, then filters, then a last stage of <see cref="Direct"/> + Σ <see cref="IntegralGains"/>[i]/δⁱ⁺¹.
/// The integrators come last, so that they sit at the output, where anti-windup can hold them.
/// </summary>
internal sealed record Channel(int Delay, Section[] Filters, Section Direct, double[] IntegralGains)
{
    /// <summary>The poles of <see cref="Direct"/>.</summary>
    public Complex[] DirectPoles { get; private init; } = [];

    /// <param name="system">The entry.</param>
    /// <param name="shared">Those of its poles, other than integrators, that must be in the last stage, for others to share.</param>
    public static Channel Of(ZeroPoleGain system, params Complex[] shared)
    {
        var (zeros, poles) = (ZeroPoleGain.Grouped(system.Zeros), ZeroPoleGain.Grouped(ZeroPoleGain.Without(system.Poles, shared)));
        var delay = 0;
        while (delay < system.Poles.Length - system.Zeros.Length && poles.Remove(poles.Find(pole => pole[0] == -1)!))
        {
            delay++;
        }

        var integrators = poles.RemoveAll(pole => pole[0] == 0);
        var (lastZeros, borrowed) = TakeLastStage(zeros, poles, integrators + shared.Length);
        Complex[] lastPoles = [.. borrowed, .. shared];
        var last = Section.Of(system.Gain, lastZeros, [.. lastPoles, .. new Complex[integrators]]);

        // N/(δᵏD) = K/δᵏ + ((N - K·D)/δ)/(δᵏ⁻¹D), with K = N(0)/D(0).
        var (numerator, denominator, gains) = (last.Numerator, last.Denominator[..^integrators], new double[integrators]);
        for (var k = integrators - 1; k >= 0; k--)
        {
            var gain = gains[k] = numerator[^1] / denominator[^1];
            double[] aligned = [.. new double[k + 1], .. denominator];
            numerator = [.. numerator.Zip(aligned, (n, d) => n - gain * d).SkipLast(1)];
        }

        var filters = Section.Pair(zeros.SelectMany(group => group), poles.SelectMany(group => group));
        return new(delay, [.. filters.Select(roots => Section.Of(1, roots.Zeros, roots.Poles))], new(numerator, denominator), gains)
        {
            DirectPoles = lastPoles,
        };
    }

    /// <summary>
    /// The slowest zeros go with the integrators, as a PI's or a PID's do, with any poles that it takes to keep both parts proper.
    /// </summary>
    private static (List<Complex> Zeros, Complex[] Poles) TakeLastStage(List<Complex[]> zeros, List<Complex[]> poles, int integrators)
    {
        var taken = new List<Complex>();
        for (; taken.Count < integrators && zeros.Count > 0; zeros.RemoveAt(0))
        {
            taken.AddRange(zeros[0]);
        }

        if (taken.Count <= integrators)
        {
            return (taken, []);
        }

        var fastest = poles.FindLast(pole => pole.Length == 1) ?? poles[^1];
        poles.Remove(fastest);
        if (zeros.Sum(group => group.Length) > poles.Sum(group => group.Length) && zeros.FindLast(zero => zero.Length == 1) is { } spare)
        {
            zeros.Remove(spare);
            taken.AddRange(spare);
        }

        return (taken, fastest);
    }
}
