using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Benchmarks;

/// <summary>
/// A dense 100-state plant against Octave's control package. Each of our runs starts from the matrices, with nothing kept.
/// </summary>
internal static class OctaveRace
{
    private const int States = 100;

    public static void Run()
    {
        var (a, b, c) = DensePlant.Of(States);
        var frequencies = Enumerable.Range(0, 1000).Select(k => (Frequency)Math.Pow(10, -2 + 4 * k / 999.0)).ToArray();
        var (response, sample) = Best(() => Plant.FromStateSpace(a, b, c).FrequencyResponse(frequencies)[500][0, 0].Magnitude);
        var (norm, peak) = Best(() => Plant.FromStateSpace(a, b, c).PeakGain());

        var script = Path.Combine(Path.GetTempPath(), $"race{Environment.ProcessId}.m");
        File.WriteAllText(script, $"""
            pkg load control
            G = ss({Text(a)}, {Text(b)}, {Text(c)}, 0); w = logspace(-2, 2, 1000); response = Inf; peak = Inf;
            for k = 1:3, tic; H = freqresp(G, w); response = min(response, toc); end
            for k = 1:20, tic; g = norm(G, Inf, 1e-8); peak = min(peak, toc); end
            printf("[%.17g, %.17g, %.17g, %.17g]\n", response, abs(H(501)), peak, g);
            """);
        var theirs = Command.Run("octave-cli", "--quiet", "--no-init-file", script).JsonLines.Single();
        File.Delete(script);

        Console.WriteLine("| Task | ControlDesign (ms) | Octave (ms) | Ratio | Relative difference |\n|---|--:|--:|--:|--:|");
        Row("Frequency response, 1,000 points", response, sample, theirs[0].GetDouble(), theirs[1].GetDouble());
        Row("H-infinity norm", norm, peak, theirs[2].GetDouble(), theirs[3].GetDouble());
        Console.WriteLine();
    }

    private static void Row(string task, double ours, double value, double theirs, double theirValue) =>
        Console.WriteLine(
            $"| {task} | {1e3 * ours:F1} | {1e3 * theirs:F1} | {theirs / ours:F1} | {Math.Abs(value / theirValue - 1):0e0} |");

    private static string Text(Matrix<double> matrix) => $"[{string.Join(";", matrix.ToRowArrays().Select(row => string.Join(",", row)))}]";

    private static (double Seconds, double Value) Best(Func<double> task) => Enumerable.Range(0, 150).Select(_ =>
    {
        var (started, value) = (Stopwatch.GetTimestamp(), task());
        return (Stopwatch.GetElapsedTime(started).TotalSeconds, value);
    }).Min();
}
