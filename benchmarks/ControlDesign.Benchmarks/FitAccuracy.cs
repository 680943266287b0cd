using System.Diagnostics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Benchmarks;

/// <summary>Fits seeded, simulated tests with 2% noise, and compares each model and its ranges with the truth.</summary>
internal static class FitAccuracy
{
    private const int Tests = 200;
    private const double Noise = 0.02;

    private static readonly string[] Kinds = ["lag", "two lags", "underdamped", "integrating", "inverse response"];

    public static void Run()
    {
        Run(0);
        Run(0.9);
    }

    private static void Run(double memory)
    {
        Console.WriteLine(Invariant($"Noise with a correlation of {memory} between neighbouring rows"));
        var started = Stopwatch.GetTimestamp();
        var outcomes = Enumerable.Range(0, Tests).Select(seed => Try(seed, memory)).ToList();
        Console.WriteLine("| Plant | Tests | Refused | Same form | Gain error | Lag plus delay error | Inside the ranges |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        foreach (var (name, group) in Kinds.Select(kind => (kind, outcomes.FindAll(outcome => outcome.Kind == kind)))
            .Append(("all", outcomes)))
        {
            double Median(Func<Outcome, double> error) => 100 * group.Select(error).Order().ElementAt(group.Count / 2);

            Console.WriteLine(
                Invariant(
                    $"| {name} | {group.Count} | {group.Count(one => double.IsInfinity(one.Gain))} | {group.Count(one => one.IsSameForm)} ")
                + Invariant($"| {Median(one => one.Gain):F2}% | {Median(one => one.Time):F2}% | {group.Count(one => one.IsInside)} |"));
        }

        Console.WriteLine(Invariant($"{Stopwatch.GetElapsedTime(started).TotalSeconds / Tests:F2} s a fit"));
    }

    // A model of another form, or a refusal, never counts as inside.
    private static Outcome Try(int seed, double memory)
    {
        var (random, kind) = (new Random(seed), Kinds[seed % Kinds.Length]);
        var (truth, step) = Draw(kind, random);
        try
        {
            var fit = ModelFit.OfTest(Record(step, Time(truth), memory, random));
            var ranges = fit.Uncertain.Concat(fit.Constants.Select(one =>
                KeyValuePair.Create(one.Key, new FittedRange(one.Value, one.Value, one.Value))))
                .ToDictionary();
            var found = ranges.ToDictionary(range => range.Key, range => range.Value.Nominal);

            // Two lags may be given as a frequency and a damping.
            if (truth.Remove("tau2", out var fast) && truth.Remove("tau1", out var slow))
            {
                (truth[found.ContainsKey("wn") ? "wn" : "tau1"], truth[found.ContainsKey("wn") ? "zeta" : "tau2"]) =
                    found.ContainsKey("wn") ? (1 / Math.Sqrt(slow * fast), (slow + fast) / 2 / Math.Sqrt(slow * fast)) : (slow, fast);
            }

            var isSameForm = truth.Keys.ToHashSet().SetEquals(found.Keys) && fit.Order == (kind == "lag" ? 1 : 2);
            return new(kind, Math.Abs(found["k"] / truth["k"] - 1), Math.Abs(Time(found) / Time(truth) - 1), isSameForm,
                isSameForm && truth.All(value => value.Value >= ranges[value.Key].Min && value.Value <= ranges[value.Key].Max));
        }
        catch (InputException)
        {
            return new(kind, double.PositiveInfinity, double.PositiveInfinity, false, false);
        }
    }

    private static double Time(Dictionary<string, double> model) =>
        model.Sum(value =>
            value.Key is "delay" or "tau" or "tau1" or "tau2" ? value.Value : value.Key == "zeta" ? 2 * value.Value / model["wn"] : 0);

    private static double Between(Random random, double low, double high) => low * Math.Pow(high / low, random.NextDouble());

    // A plant, and its step response in closed form.
    private static (Dictionary<string, double> Truth, Func<double, double> Step) Draw(string kind, Random random)
    {
        var (k, tau) = (Between(random, 0.01, 100) * (random.Next(4) == 0 ? -1 : 1), Between(random, 0.01, 1000));
        var (delay, fast, zeta, zero) =
            (tau * Between(random, 0.1, 1.5), tau * Between(random, 0.25, 0.9), Between(random, 0.2, 0.8), tau * Between(random, 0.5, 2));
        var root = Math.Sqrt(1 - zeta * zeta);
        double TwoLags(double t, double lead) =>
            1 - ((tau - lead) * Math.Exp(-t / tau) - (fast - lead) * Math.Exp(-t / fast)) / (tau - fast);

        (Dictionary<string, double> Truth, Func<double, double> Shape) plant = kind switch
        {
            "lag" => (new() { ["tau"] = tau }, t => 1 - Math.Exp(-t / tau)),
            "two lags" => (new() { ["tau1"] = tau, ["tau2"] = fast }, t => TwoLags(t, 0)),
            "underdamped" => (new() { ["wn"] = 1 / tau, ["zeta"] = zeta }, t =>
                1 - Math.Exp(-zeta * t / tau) * Math.Sin(root * t / tau + Math.Acos(zeta)) / root),
            "integrating" => (new() { ["tau"] = tau }, t => t - tau * (1 - Math.Exp(-t / tau))),
            _ => (new() { ["tau1"] = tau, ["tau2"] = fast, ["tz"] = zero }, t => TwoLags(t, -zero)),
        };
        (plant.Truth["k"], plant.Truth["delay"]) = (k, delay);
        return (plant.Truth, t => t > delay ? k * plant.Shape(t - delay) : 0);
    }

    // A step, a pulse, a doublet or random moves, with an offset. A third each drift, are quantised, and have uneven times.
    private static RecordedTest Record(Func<double, double> step, double time, double memory, Random random)
    {
        var (rows, length, jitter) = (random.Next(300, 1000), time * Between(random, 7, 14), random.Next(3) == 0 ? 0.9 : 0);
        double[] times = [.. Enumerable.Range(0, rows).Select(i => (i + jitter * random.NextDouble()) * length / rows)];
        (double Share, double Size)[] pattern = random.Next(4) switch
        {
            0 => [(0.15, 1)],
            1 => [(0.1, 1), (0.55, -1)],
            2 => [(0.1, 1), (0.35, -2), (0.6, 1)],
            _ =>
                [.. Enumerable.Range(0, 6).Select(i =>
                    (0.1 + 0.12 * (i + random.NextDouble()), (1 - 2 * (i % 2)) * Between(random, 0.5, 2)))],
        };
        var moves = Array.ConvertAll(pattern, move => (Time: times[(int)(move.Share * rows)], move.Size));
        var clean = Array.ConvertAll(times, t => moves.Sum(move => move.Size * step(t - move.Time)));
        var range = clean.Max() - clean.Min();
        var (drift, quantum) =
            (random.Next(3) == 0 ? range * (random.NextDouble() - 0.5) * 0.4 / length : 0, random.Next(3) == 0 ? range / 40 : range * 1e-9);
        var noise = 0.0;
        double Gaussian() => noise = memory * noise
            + Math.Sqrt(-2 * (1 - memory * memory) * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

        return new(
            times,
            Array.ConvertAll(times, t => 30 + moves.Sum(move => t >= move.Time ? move.Size : 0)),
            [.. clean.Select((y, i) => quantum * Math.Round((5 * range + y + drift * times[i] + Noise * range * Gaussian()) / quantum))]);
    }

    private sealed record Outcome(string Kind, double Gain, double Time, bool IsSameForm, bool IsInside);
}
