using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace ControlDesign.Benchmarks;

/// <summary>A finished process: what it printed, its wall time, and its peak memory and processor time as GNU time reports them.</summary>
internal sealed record Command(string Output, double Seconds, double Megabytes, double ProcessorSeconds)
{
    public IEnumerable<JsonElement> JsonLines =>
        Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));

    public static Command Run(string program, params IEnumerable<string> arguments)
    {
        var memory = Path.GetTempFileName();
        var started = Stopwatch.GetTimestamp();
        using var process = Process.Start(new ProcessStartInfo("/usr/bin/time", ["-f", "%M %U %S", "-o", memory, program, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
        process.WaitForExit();
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        var used = Array.ConvertAll(File.ReadLines(memory).Last().Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        File.Delete(memory);

        // A design that is not met ends with 1.
        return process.ExitCode is 0 or 1
            ? new(output, seconds, used[0] / 1024, used[1] + used[2])
            : throw new InvalidOperationException($"{program} failed: {errors.Result}{output[..Math.Min(500, output.Length)]}");
    }

    /// <summary>The quickest of several runs.</summary>
    public static Command Best(int runs, Func<Command> run) =>
        Enumerable.Range(0, runs).Select(_ => run()).MinBy(command => command.Seconds)!;
}
