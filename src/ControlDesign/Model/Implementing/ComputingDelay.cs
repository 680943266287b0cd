using System.Numerics;

namespace ControlDesign.Implementing;

/// <summary>
/// Puts the time from sampling to output into a sampled diagram. Whole samples are a power of 1/z, and the rest is a delay before the
/// plant, which the hold then takes exactly.
/// </summary>
internal static class ComputingDelay
{
    // A delay is a whole number of samples where it differs from one by at most this many.
    private const double WholeSamples = 1e-9;

    // A table gets rows enough that its straight pieces miss the delay's phase by at most this many radians.
    private const double PhaseError = 1e-7;

    public static Diagram AddedTo(Diagram sampled, Implementation how)
    {
        var samples = how.Delay / how.SampleTime;
        var whole = Math.Floor(samples + WholeSamples);
        var rest = samples - whole > WholeSamples ? how.Delay - whole * how.SampleTime : 0;

        // A diagram's own formulas read its outputs at once, so there the whole delay is on the fixed side.
        return how.Delay == 0 ? sampled
            : sampled.Loop is { } loop
                ? new FeedbackLoop(loop.Plants.Select(Late), loop.Controller * Tf.Z.Pow(-whole), loop.Prefilter, how.SampleTime)
                {
                    IsPreset = loop.IsPreset,
                }.Diagram
                : sampled.WithSides(sampled.Plants.Select(Rewired), sampled.Controller, how.SampleTime);

        Plant Late(Plant plant) => rest == 0 ? plant
            : plant.Data is { } data ? plant.WithModel(Plant.FromData(Delayed(data, rest, Math.PI / how.SampleTime), plant.UnstablePoles))
            : plant.Delayed(rest);

        Plant Rewired(Plant plant)
        {
            var (taken, outputs) = (sampled.SignalsOf(plant).ToHashSet(), Array.ConvertAll(sampled.Controller, signal => signal.Name));

            // A model that alone reads the outputs, and nothing else, need not be joined to another block.
            var isAlone = plant.Wires?.Inputs.All(outputs.Contains) == true
                && !plant.Signals.Any(signal => signal.Inputs.Intersect(outputs).Any());
            var late = Behind(plant, outputs, "_ready", Tf.Z.Pow(-whole), taken, out var ready);
            return isAlone ? Late(late) : Behind(late, ready, "_applied", rest == 0 ? 1 : Tf.Delay(rest), taken, out _);
        }
    }

    /// <summary>The plant, reading a late copy of each of these signals.</summary>
    private static Plant Behind(Plant plant, string[] signals, string suffix, Tf lag, HashSet<string> taken, out string[] read)
    {
        read = [.. signals.Intersect(plant.Signals.SelectMany(signal => signal.Inputs).Concat(plant.Wires?.Inputs ?? []))];
        if (lag.Is(1))
        {
            return plant;
        }

        var copies = read.ToDictionary(
            signal => signal, signal =>
                Enumerable.Range(0, taken.Count + 1).Select(k => signal + suffix + new string('_', k)).First(taken.Add));
        read = [.. copies.Values];
        return plant.Reading(signal => copies.GetValueOrDefault(signal, signal))
            .WithSignals(copies.Select(copy => (Tf.Signal(copy.Value), lag * Tf.Signal(copy.Key))));
    }

    private static MeasuredResponse Delayed(MeasuredResponse data, double seconds, double nyquist)
    {
        var rows = new List<(double Frequency, Complex Log)> { (data.RadiansPerSecond[0], data.LogValues[0]) };
        for (var i = 1; i < data.LogValues.Length; i++)
        {
            var (low, width) = (data.RadiansPerSecond[i - 1], data.LogFrequencies[i] - data.LogFrequencies[i - 1]);
            var lag = low < nyquist ? seconds * Math.Min(nyquist, data.RadiansPerSecond[i]) : 0;
            var pieces = (int)Math.Max(1, Math.Ceiling(width * Math.Sqrt(lag / (8 * PhaseError))));
            rows.AddRange(Enumerable.Range(1, pieces - 1).Select(k =>
                (low * Math.Exp(width * k / pieces), data.LogValues[i - 1] + (data.LogValues[i] - data.LogValues[i - 1]) * k / pieces)));
            rows.Add((data.RadiansPerSecond[i], data.LogValues[i]));
        }

        var logs = rows.ConvertAll(row => row.Log - new Complex(0, row.Frequency * seconds));
        return new(rows.ConvertAll(row => row.Frequency), logs.ConvertAll(Complex.Exp), logs.ConvertAll(log => log.Imaginary));
    }
}
