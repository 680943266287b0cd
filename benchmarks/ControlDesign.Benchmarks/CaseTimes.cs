using System.Text.Json;

namespace ControlDesign.Benchmarks;

/// <summary>
/// Runs one command on each design of a folder, in a process of its own, and tabulates time, memory and evidence. What a tune saves is
/// then checked, in another process, which must agree on the objective.
/// </summary>
internal static class CaseTimes
{
    public static void Run(string tool, string command, string folder, string[] flags)
    {
        Console.WriteLine("| Design | Status | Proved | Run (s) | Process (s) | Processor (s) | Memory (MB) | Check's processor (s) |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|--:|--:|");
        var (rows, saved) = (
            new List<(double Run, Command Whole, double Check)>(), Path.Combine(Directory.CreateTempSubdirectory().FullName, "tuned.toml"));
        foreach (var file in Directory.GetFiles(folder, "*.toml").Order(StringComparer.Ordinal))
        {
            File.Delete(saved);
            var whole =
                Command.Run(tool, [command, file, "--json", .. command == "tune" ? ["--save", saved] : Array.Empty<string>(), .. flags]);
            var (result, check) = (whole.JsonLines.Single(), File.Exists(saved) ? Command.Run(tool, "check", saved, "--json") : whole);
            var (evidence, ratio) = (Evidence(result).ToArray(), ObjectiveOf(result) / ObjectiveOf(check.JsonLines.Single()));
            rows.Add((SecondsOf(result) ?? whole.Seconds, whole, check == whole && command == "tune" ? 0 : check.ProcessorSeconds));
            Console.WriteLine($"| {Path.GetFileNameWithoutExtension(file)} | {result.GetProperty("status")}"
                + $"{(Math.Abs(ratio - 1) > 1e-4 ? ", but its check disagrees" : "")} "
                + $"| {evidence.Count(word => word == "proved")} of {evidence.Length} "
                + $"| {rows[^1].Run:F3} | {whole.Seconds:F2} | {whole.ProcessorSeconds:F2} | {whole.Megabytes:F0} | {rows[^1].Check:F2} |");
        }

        Directory.Delete(Path.GetDirectoryName(saved)!, recursive: true);
        foreach (
            var (name, of) in (ReadOnlySpan<(string, Func<IEnumerable<double>, double>)>)[("Median", Median), ("Most", Enumerable.Max)])
        {
            Console.WriteLine($"| {name} | | | {of(rows.Select(row => row.Run)):F3} | {of(rows.Select(row => row.Whole.Seconds)):F2} "
                + $"| {of(rows.Select(row => row.Whole.ProcessorSeconds)):F2} | {of(rows.Select(row => row.Whole.Megabytes)):F0} "
                + $"| {of(rows.Select(row => row.Check)):F2} |");
        }
    }

    private static double Median(IEnumerable<double> figures) =>
        figures.Order().ToArray() is var sorted ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2 : 0;

    private static double ObjectiveOf(JsonElement result) =>
        result.GetProperty("objective") is { ValueKind: JsonValueKind.Number } objective ? objective.GetDouble() : double.NaN;

    private static double? SecondsOf(JsonElement result) => result.TryGetProperty("seconds", out var seconds) ? seconds.GetDouble() : null;

    // Of each spec, and of stability over any ranges and of any global bound.
    private static IEnumerable<string?> Evidence(JsonElement result) =>
        result.GetProperty("specs").EnumerateArray().Select(spec => spec.GetProperty("evidence").GetString())
            .Concat(result.TryGetProperty("robust", out var robust) ? [robust.GetProperty("stability_evidence").GetString()] : [])
            .Concat(result.TryGetProperty("global", out var global) ? [global.GetProperty("evidence").GetString()] : []);
}
