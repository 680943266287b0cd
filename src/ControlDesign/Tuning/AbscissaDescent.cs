using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Moves the rightmost pole left with a (1+1) evolution strategy that learns its step's shape (Igel, Suttorp and Hansen, 2006). The
/// rightmost pole has corners wherever poles meet, which is where a descent leads, so it uses no gradients.
/// </summary>
internal sealed class AbscissaDescent(StartSampler sampler, double[] start, Func<double[], double> abscissa, Func<bool> isInterrupted)
{
    private const double TargetSuccessRate = 2.0 / 11;

    // Once left of the axis it goes on for this many steps, since the first stable point is barely stable.
    private const int StepsPastTheAxis = 40;
    private const int MostOffers = 5;

    private readonly int size = start.Length;

    // Coordinates are asinh(value/unit): linear through zero, and logarithmic far from it.
    private readonly double[] unit = [.. start.Select((value, i) => 0.3 * sampler.SizeOf(i, value))];

    /// <summary>Points with every pole left of the axis, each further left than the one before.</summary>
    public IEnumerable<double[]> StablePoints()
    {
        var here = start.Select((value, i) => Math.Asinh(value / unit[i])).ToArray();
        var shape = Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Select(j => i == j ? 1.0 : 0).ToArray()).ToArray();
        var (best, reach, successRate, pastTheAxis) = (abscissa(ValuesAt(here)), 1.0, TargetSuccessRate, 0);
        var mostSteps = Math.Min(300 * size, 6000);
        for (var step = 0; step < mostSteps && reach > 1e-8 && pastTheAxis < MostOffers * StepsPastTheAxis && !isInterrupted(); step++)
        {
            var draw = Array.ConvertAll(here, _ => sampler.Normal());
            var direction = Array.ConvertAll(shape, row => Dense.Dot(row, draw));
            var values = ValuesAt([.. here.Select((coordinate, i) => coordinate + reach * direction[i])]);
            var value = abscissa(values);
            successRate += ((value < best ? 1 : 0) - successRate) / 12;
            reach = Math.Min(3, reach * Math.Exp((successRate - TargetSuccessRate) / ((1 + size / 2.0) * (1 - TargetSuccessRate))));
            if (value < best)
            {
                (best, here) = (value, [.. values.Select((number, i) => Math.Asinh(number / unit[i]))]);
                Stretch(shape, direction, draw);
            }

            if (best < 0 && ++pastTheAxis % StepsPastTheAxis == 0)
            {
                yield return ValuesAt(here);
            }
        }

        if (best < 0)
        {
            yield return ValuesAt(here);
        }
    }

    // The Cholesky factor of (1 - c)·AAᵀ + c·(Az)(Az)ᵀ.
    private void Stretch(double[][] shape, double[] direction, double[] draw)
    {
        var (rate, squared) = (2.0 / (size * size + 6), Dense.Dot(draw, draw));
        var (keep, weight) = (Math.Sqrt(1 - rate), Math.Sqrt(1 - rate) / squared * (Math.Sqrt(1 + rate * squared / (1 - rate)) - 1));
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                shape[i][j] = keep * shape[i][j] + weight * direction[i] * draw[j];
            }
        }
    }

    private double[] ValuesAt(double[] coordinates) =>
        [.. coordinates.Select((coordinate, i) => sampler.Clamp(i, unit[i] * Math.Sinh(Math.Clamp(coordinate, -25, 25))))];
}
