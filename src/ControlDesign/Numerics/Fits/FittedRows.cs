using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>The rows of a frequency response that a fit uses, and what can be told from them with no model.</summary>
internal sealed class FittedRows
{
    private const int MostRows = 500;

    /// <summary>A row counts for less where its neighbours scatter by more than this, in the log.</summary>
    private const double Noisy = 0.05;
    private const int Neighbours = 7;

    private readonly Complex[] logs;

    /// <param name="frequencies">Rising, in rad/s.</param>
    /// <param name="logValues">The log of the response, with its phase unwrapped.</param>
    public FittedRows(IReadOnlyList<double> frequencies, Complex[] logValues)
    {
        Skipped = NoisyStart(Bends(logValues));
        var rows = Array.ConvertAll(Spread([.. frequencies.Skip(Skipped)], logValues[Skipped..]), i => i + Skipped);
        (Frequencies, logs) = (Array.ConvertAll(rows, i => frequencies[i]), Array.ConvertAll(rows, i => logValues[i]));
        Values = Array.ConvertAll(logs, Complex.Exp);
        var bends = Bends(logs);
        Weights = [.. rows.Select((_, i) =>
            1 / double.Hypot(1, Median(bends[Math.Max(0, i - Neighbours)..Math.Min(bends.Length, i + Neighbours)]) / Noisy))];
    }

    /// <summary>How many of the first rows are noise, as those of a sweep often are, and so are left out.</summary>
    public int Skipped { get; }

    public double[] Frequencies { get; }

    public Complex[] Values { get; }

    public double[] Weights { get; }

    /// <summary>The poles at 0 that the first octave leaves no doubt of; negative for zeros. One too few costs a fit nothing.</summary>
    public int Integrators()
    {
        var gap = Math.Max(2, Frequencies.Count(frequency => frequency <= 2 * Frequencies[0]) / 2);
        var fall = Median(
            [.. Enumerable.Range(0, gap).Select(i => (logs[i] - logs[i + gap]).Real / Math.Log(Frequencies[i + gap] / Frequencies[i]))]);
        return (int)Math.Clamp(fall + Math.CopySign(0.1, fall), -4, 4);
    }

    /// <summary>The delay that would explain the lag beyond what Bode's relation gives for the magnitude. It may be negative.</summary>
    public double ExcessDelay()
    {
        var places = Array.ConvertAll(Frequencies, frequency => Math.Log(frequency));
        var (last, few) = (places.Length - 1, Math.Max(1, places.Length / 20));
        double Slope(int from, int to) => (logs[to].Real - logs[from].Real) / (places[to] - places[from]);

        var excess = new double[places.Length];
        for (var i = 0; i <= last; i++)
        {
            // The slopes at both ends are taken to go on for ever.
            var below = Kernel(places[0] - places[i]);
            var phase = Slope(0, few) * (below + Math.PI * Math.PI / 4);
            for (var j = 1; j <= last; j++)
            {
                var above = Kernel(places[j] - places[i]);
                (phase, below) = (phase + Slope(j - 1, j) * (above - below), above);
            }

            excess[i] = logs[i].Imaginary - (phase + Slope(last - few, last) * (Math.PI * Math.PI / 4 - below)) / Math.PI;
        }

        // Short steps, so that a turn lost at a sharp resonance spoils few of them.
        var first = Math.Min(Array.FindIndex(Frequencies, frequency => frequency > Frequencies[last] / 10), last - 2);
        var gap = Math.Max(1, (last - first) / 5);
        return Median([.. Enumerable.Range(first, last - gap - first + 1)
            .Select(i => (excess[i] - excess[i + gap]) / (Frequencies[i + gap] - Frequencies[i]))]);
    }

    private static double[] Bends(Complex[] logs) =>
        [.. logs.Skip(2).Select((last, i) => (last - 2 * logs[i + 1] + logs[i]).Magnitude / 2)];

    // The longest start, up to a quarter, of which most rows and the last bend far more than the table's usually do.
    private static int NoisyStart(double[] bends)
    {
        var (least, count, skipped) = (Math.Max(Noisy, 10 * Median(bends)), 0, 0);
        for (var i = 0; i < bends.Length / 4 && bends.Length >= 4 * RationalFit.FewestRows; i++)
        {
            skipped = bends[i] > least && 3 * ++count > 2 * (i + 1) ? i + 1 : skipped;
        }

        return skipped;
    }

    // Of too many rows, those at even steps along the Bode plot, so that a narrow resonance keeps its share.
    private static int[] Spread(double[] frequencies, Complex[] logs)
    {
        var (kept, lengths) = (new List<int> { 0 }, new double[logs.Length]);
        for (var (i, anchor) = (1, 0); i < logs.Length; i++)
        {
            // Only moves that stand out of noise count.
            var move = (logs[i] - logs[anchor]).Magnitude is > 0.3 and var size ? size : 0;
            (lengths[i], anchor) = (lengths[i - 1] + Math.Log(frequencies[i] / frequencies[i - 1]) + 0.2 * move, move > 0 ? i : anchor);
        }

        for (var i = 1; i < logs.Length; i++)
        {
            if (logs.Length <= MostRows || i + 1 == logs.Length || lengths[i] - lengths[kept[^1]] >= lengths[^1] / MostRows)
            {
                kept.Add(i);
            }
        }

        return [.. kept];
    }

    // The integral of ln coth(|u|/2) from 0, to about 1e-4.
    private static double Kernel(double u)
    {
        var (x, decay) = (Math.Abs(u), Math.Exp(-Math.Abs(u)));
        var square = decay * decay;
        return Math.CopySign(
            x == 0 ? 0 : x < 0.7 ? x * (1 + Math.Log(2 / x) + x * x / 36)
            : Math.PI * Math.PI / 4 - 2 * decay * (1 + square * (1.0 / 9 + square * (1.0 / 25 + square / 49))),
            u);
    }

    private static double Median(double[] values) => values.Order().ElementAt(values.Length / 2);
}
