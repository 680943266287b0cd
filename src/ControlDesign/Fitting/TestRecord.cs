using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Fitting;

/// <summary>A recorded test as a fit uses it: the readings, and the input's moves from rest. Time counts from the first row.</summary>
internal sealed record TestRecord(double[] Times, double[] Outputs, (double Time, double Level)[] Moves)
{
    /// <summary>Poles are kept this share of their size apart, so that each has a partial fraction.</summary>
    private const double Apart = 1e-4;

    public static TestRecord Of(RecordedTest test)
    {
        var (t, u) = (test.Seconds, test.Inputs);
        int[] read = [.. Enumerable.Range(0, t.Count).Where(i => !double.IsNaN(test.Outputs[i]))];
        var (rest, isSpike) = (RestLevel(u), Spikes(Array.ConvertAll(read, i => test.Outputs[i])));
        read = [.. read.Where((_, k) => !isSpike[k])];
        return new(
            Array.ConvertAll(read, i => t[i] - t[0]),
            Array.ConvertAll(read, i => test.Outputs[i]),
            [.. Enumerable.Range(0, t.Count).Where(i => i > 0 && u[i] != u[i - 1]).Select(i => (t[i] - t[0], u[i] - rest))]);
    }

    /// <summary>
    /// At most so many readings, and twice as many moves. Small moves are merged into their mean; if too many are left, it ends early.
    /// </summary>
    public TestRecord Thinned(int most)
    {
        var (moves, size) = (Moves, Moves.Max(move => Math.Abs(move.Level)));
        for (var tolerance = 1.0 / 256; moves.Length > 2 * most && tolerance < 0.3; tolerance *= 2)
        {
            moves = Merged(tolerance * size);
        }

        var count = moves.Length > 2 * most
            ? Math.Max(Times.Count(time => time <= moves[2 * most].Time), Math.Min(most, Times.Length))
            : Times.Length;
        int[] rows = [.. Enumerable.Range(0, Math.Min(count, most)).Select(i => (int)((long)i * count / Math.Min(count, most)))];
        return new(Array.ConvertAll(rows, i => Times[i]), Array.ConvertAll(rows, i => Outputs[i]), moves);
    }

    /// <summary>The exact response of a model's poles and delay at each reading, with a gain of 1, and its rate of change.</summary>
    /// <param name="model">The model, whose gain and zeros are ignored.</param>
    /// <param name="leak">The rate at which an integrator forgets.</param>
    public (double[] Values, double[] Rates) Simulate(FactoredModel model, double leak = 0)
    {
        var (values, rates, poles) = (new double[Times.Length], new double[Times.Length], PolesOf(model));
        var gain = poles.Aggregate(Complex.One, (product, pole) => -pole * product);
        poles.AddRange(Enumerable.Repeat<Complex>(-leak, model.Integrators));
        foreach (var pole in poles.Where(pole => pole.Imaginary >= 0))
        {
            var residue = poles.Where(other => other != pole).Aggregate(gain, (product, other) => product / (pole - other));
            AddMode(pole, pole.Imaginary > 0 ? 2 * residue : residue, model.Delay, values, rates);
        }

        return (values, rates);
    }

    /// <summary>The response of a model with at most one zero, and more poles than that.</summary>
    public double[] Response(FactoredModel model)
    {
        var ((values, rates), lead) = (Simulate(model), model.Factors.Sum(factor => factor.Power > 0 ? factor.Time : 0));
        return [.. values.Select((value, i) => model.Gain * (value + lead * rates[i]))];
    }

    // The first input, unless it is one sample of noise: then the mean of all before the first real move.
    private static double RestLevel(IReadOnlyList<double> inputs)
    {
        var size = inputs.Select(input => Math.Abs(input - inputs[0])).DefaultIfEmpty().Max();
        double[] before = [.. inputs.TakeWhile(input => Math.Abs(input - inputs[0]) <= size / 4)];
        var mean = before.DefaultIfEmpty().Average();
        var isNoise = before.Zip(before.Skip(1), (a, b) => (a - b) * (a - b)).Sum() > before.Sum(input => (input - mean) * (input - mean));
        return isNoise && before.Length >= 8 ? mean : before.FirstOrDefault();
    }

    // A spike stands off the median of five by far more than the noise, and by a good share of the whole movement. Many are the signal.
    private static bool[] Spikes(double[] readings)
    {
        double[] smooth =
            [.. readings.Select((own, i) => i < 2 || i + 2 >= readings.Length ? own : readings[(i - 2)..(i + 3)].Order().ElementAt(2))];
        var steps = readings.Zip(readings.Skip(1), (a, b) => Math.Abs(a - b)).DefaultIfEmpty().Order().ToList();
        var least = Math.Max(8 * steps[steps.Count * 9 / 10], (smooth.DefaultIfEmpty().Max() - smooth.DefaultIfEmpty().Min()) / 5);
        bool[] isSpike = [.. readings.Zip(smooth, (own, median) => Math.Abs(own - median) > least)];
        return 50 * isSpike.Count(spike => spike) <= readings.Length ? isSpike : new bool[readings.Length];
    }

    private static List<Complex> PolesOf(FactoredModel model)
    {
        var poles = new List<Complex>();
        foreach (var factor in model.Factors.Where(factor => factor.Power < 0).SelectMany(factor => factor.Split()))
        {
            var ringing = Math.Max(Apart, Math.Sqrt(1 - factor.Damping * factor.Damping));
            var pole = (factor.IsPair ? new Complex(-factor.Damping, ringing) : -1) / factor.Time;
            for (var shift = 0; shift < 2 * poles.Count; shift++)
            {
                pole *= poles.Exists(other => (other - pole).Magnitude < Apart * pole.Magnitude) ? 1 + Apart : 1;
            }

            poles.AddRange(factor.IsPair ? [pole, Complex.Conjugate(pole)] : [pole]);
        }

        return poles;
    }

    // x' = pole·x + u, from each event to the next.
    private void AddMode(Complex pole, Complex residue, double delay, double[] values, double[] rates)
    {
        var (state, now, level, next, slope) = (Complex.Zero, 0.0, 0.0, 0, residue * pole);
        var (lastStep, growth) = (0.0, Complex.Zero);
        for (var i = 0; i < Times.Length;)
        {
            var isMove = next < Moves.Length && Moves[next].Time + delay < Times[i];
            var until = isMove ? Moves[next].Time + delay : Times[i];
            if (next > 0)
            {
                if (Math.Abs(until - now - lastStep) > 1e-11 * lastStep)
                {
                    lastStep = until - now;
                    var x = pole * lastStep;
                    growth = Math.Abs(x.Real) + x.Imaginary < 1e-3 ? lastStep * (1 + x * (0.5 + x * (1.0 / 6 + x / 24)))
                        : x.Imaginary == 0 ? (Math.Exp(x.Real) - 1) / pole.Real
                        : (Complex.Exp(x) - 1) / pole;
                }

                state += growth * (pole * state + level);
            }

            now = until;
            if (isMove)
            {
                level = Moves[next++].Level;
            }
            else
            {
                values[i] += residue.Real * state.Real - residue.Imaginary * state.Imaginary;
                rates[i++] += slope.Real * state.Real - slope.Imaginary * state.Imaginary;
            }
        }
    }

    private (double Time, double Level)[] Merged(double tolerance)
    {
        var merged = new List<(double, double)>();
        for (var (first, next) = (0, 0); first < Moves.Length; first = next)
        {
            var (area, length) = (0.0, 0.0);
            for (; next < Moves.Length && Math.Abs(Moves[next].Level - Moves[first].Level) <= tolerance; next++)
            {
                var span = Math.Max(0, (next + 1 < Moves.Length ? Moves[next + 1].Time : Times[^1]) - Moves[next].Time);
                (area, length) = (area + span * Moves[next].Level, length + span);
            }

            merged.Add((Moves[first].Time, length > 0 ? area / length : Moves[next - 1].Level));
        }

        return [.. merged];
    }
}
