using System.Diagnostics;
using static ControlDesign.Cli.Tests.Outcome;

namespace ControlDesign.Cli.Tests;

/// <summary>What only a process of its own can show: signals, kills, the locale and the libraries that load.</summary>
public sealed class ProcessTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly TemporaryFolder folder = new();
    private Process? process;

    public void Dispose()
    {
        process?.Kill();
        process?.Dispose();
        folder.Dispose();
    }

    [LinuxFact]
    public async Task CtrlCReturnsTheBestDesignSoFar()
    {
        // The design comes through a named pipe: it opens once the tool is listening, and is filled only after the signal.
        using var pipeMaker = Process.Start("mkfifo", [folder["pipe"]]);
        await pipeMaker.WaitForExitAsync();
        var tool = Start("tune", folder["pipe"], "--json", "--save", folder["best.toml"]);
        await using (var pipe = await Task.Run(() => new FileStream(folder["pipe"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
            .WaitAsync(Patience))
        {
            using var kill = Process.Start("sh", ["-c", $"kill -INT {tool.Id}"]);
            Assert.StartsWith("Stopping", await Line(tool.StandardError));
            await pipe.WriteAsync(await File.ReadAllBytesAsync(Design("lag3-pi")));
        }

        var result = new Outcome(0, await Line(tool.StandardOutput), "").Result;
        await tool.WaitForExitAsync().WaitAsync(Patience);
        Assert.Equal(("feasible", "cancelled"), ((string?)result["status"], (string?)result["stop_reason"]));
        Assert.Equal(0, Of("check", folder["best.toml"]).Code);
    }

    [LinuxFact]
    public async Task JsonIsTheSameInGermanAndLoadsNoDrawingLibrary()
    {
        var tool = Start("tune", Design("lag3-pi"), "/dev/stdin", "--json", "--time-limit", "99.5");
        var result = new Outcome(0, await Line(tool.StandardOutput), "").Result;
        Assert.Equal(Of("tune", Design("lag3-pi"), "--json").Result["specs"]!.ToJsonString(), result["specs"]!.ToJsonString());

        var loaded = await File.ReadAllTextAsync($"/proc/{tool.Id}/maps");
        Assert.Contains("Tomlyn", loaded);
        Assert.DoesNotMatch("Skia|ScottPlot|Spectre", loaded);
    }

    [Fact]
    public async Task AKilledStudyResumesToTheTableOfAPlainRun()
    {
        var text = File.ReadAllText(Design("lag3-pi")).Replace("max = 1.4", "max = 'ms'");
        var path = folder.Write("s.toml", text + "[study]\nms = { from = 1.2, to = 2, count = 400 }");
        var tool = Start("study", path, "--out", folder["killed"], "--threads", "1");
        using var patience = new CancellationTokenSource(Patience);
        while (!Directory.Exists(folder["killed/journal"])
            || !Directory.GetFiles(folder["killed/journal"]).Any(file => new FileInfo(file).Length > 2000))
        {
            Assert.False(tool.HasExited);
            await Task.Delay(2, patience.Token);
        }

        tool.Kill();
        await tool.WaitForExitAsync(patience.Token);
        var recorded = File.ReadAllText(Directory.GetFiles(folder["killed/journal"])[0]).Count(character => character == '}') / 3;
        var resumed = Of("study", path, "--out", folder["killed"], "--json");
        Assert.Equal((0, 400 - recorded), (resumed.Code, (int)resumed.Result["tuned"]!));

        DesignFile.Load(path).Study!.Run(new() { Folder = folder["plain"] });
        Assert.Equal(File.ReadAllText(folder["plain/results.csv"]), File.ReadAllText(folder["killed/results.csv"]));
        Assert.Contains("<svg", File.ReadAllText(folder["killed/report.html"]));
    }

    private static async Task<string> Line(StreamReader reader) => await reader.ReadLineAsync().WaitAsync(Patience) ?? "";

    private Process Start(params string[] arguments)
    {
        // A shell's background job ignores SIGINT, and its children would too.
        string[] launcher = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        string[] line =
            [.. launcher, Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", typeof(Tool).Assembly.Location, .. arguments];
        return process = Process.Start(new ProcessStartInfo(line[0], line[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
        })!;
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "This test needs Linux's signals and /proc.";
    }
}
