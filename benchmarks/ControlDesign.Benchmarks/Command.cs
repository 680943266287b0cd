using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace ControlDesign.Benchmarks;

/// <summary>A finished process: what it printed, its wall time, and its peak memory as GNU time reports it.</summary>
internal sealed record Command(string Output, double Seconds, double Megabytes)
{
    public IEnumerable<JsonElement> JsonLines =>
        Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));

    public static Command Run(string program, params IEnumerable<string> arguments)
    {
        var memory = Path.GetTempFileName();
        var started = Stopwatch.GetTimestamp();
        using var process = Process.Start(new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", memory, program, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
        process.WaitForExit();
        var (seconds, kilobytes) = (Stopwatch.GetElapsedTime(started).TotalSeconds, File.ReadLines(memory).Last());
        File.Delete(memory);

        // A design that is not met ends with 1.
        return process.ExitCode is 0 or 1
            ? new(output, seconds, double.Parse(kilobytes, CultureInfo.InvariantCulture) / 1024)
            : throw new InvalidOperationException($"{program} failed: {errors.Result}{output[..Math.Min(500, output.Length)]}");
    }

    /// <summary>The quickest of several runs.</summary>
    public static Command Best(int runs, Func<Command> run) =>
        Enumerable.Range(0, runs).Select(_ => run()).MinBy(command => command.Seconds)!;
}
