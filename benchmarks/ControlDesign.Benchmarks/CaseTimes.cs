using System.Text.Json;

namespace ControlDesign.Benchmarks;

/// <summary>Runs one command on each design of a folder, in a process of its own, and tabulates time, memory and evidence.</summary>
internal static class CaseTimes
{
    // A file is repeated in its process for about this long, so that the later runs are of optimised code.
    private const double WarmingSeconds = 4;
    private const int MostRepeats = 12;

    public static void Run(string tool, string command, string folder, string[] flags)
    {
        Console.WriteLine("| Design | Status | Proved | First run (s) | Warm (s) | Process (s) | Memory (MB) |\n|---|---|--:|--:|--:|--:|--:|");
        var rows = new List<(double First, double Warm, double Process, double Megabytes)>();
        foreach (var file in Directory.GetFiles(folder, "*.toml").Order(StringComparer.Ordinal))
        {
            var once = Command.Run(tool, [command, file, "--json", .. flags]);
            var (result, repeats) = (once.JsonLines.Single(), Math.Min(MostRepeats, (int)(WarmingSeconds / once.Seconds)));
            var first = SecondsOf(result) ?? once.Seconds;
            var warm = repeats < 2 || SecondsOf(result) is null ? first
                : Command.Run(tool, [command, .. Enumerable.Repeat(file, repeats), "--json", .. flags]).JsonLines.Min(SecondsOf)!.Value;
            var evidence = Evidence(result).ToArray();
            rows.Add((first, warm, once.Seconds, once.Megabytes));
            Console.WriteLine($"| {Path.GetFileNameWithoutExtension(file)} | {result.GetProperty("status")} "
                + $"| {evidence.Count(word => word == "proved")} of {evidence.Length} | {first:F3} | {warm:F3} | {once.Seconds:F2} | {once.Megabytes:F0} |");
        }

        Console.WriteLine($"\nMedian: first run {Median(row => row.First):F3} s, warm {Median(row => row.Warm):F3} s.");
        Console.WriteLine($"Most: first run {rows.Max(row => row.First):F2} s, process {rows.Max(row => row.Process):F2} s, {rows.Max(row => row.Megabytes):F0} MB.\n");

        double Median(Func<(double First, double Warm, double Process, double Megabytes), double> figure) =>
            rows.Select(figure).Order().ToArray() is var sorted ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2 : 0;
    }

    private static double? SecondsOf(JsonElement result) => result.TryGetProperty("seconds", out var seconds) ? seconds.GetDouble() : null;

    // Of each spec, and of stability over any ranges and of any global bound.
    private static IEnumerable<string?> Evidence(JsonElement result) =>
        result.GetProperty("specs").EnumerateArray().Select(spec => spec.GetProperty("evidence").GetString())
            .Concat(result.TryGetProperty("robust", out var robust) ? [robust.GetProperty("stability_evidence").GetString()] : [])
            .Concat(result.TryGetProperty("global", out var global) ? [global.GetProperty("evidence").GetString()] : []);
}
