using System.Diagnostics;

namespace ControlDesign.Tests.Export;

/// <summary>Runs a program that may or may not be installed, in a folder that lasts for one test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("controldesign-").FullName;

    /// <summary>The first of these programs on the PATH, or null.</summary>
    public static string? Find(params string[] names) => names
        .SelectMany(name => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name)))
        .FirstOrDefault(File.Exists);

    public string PathOf(string name) => Path.Combine(Folder, name);

    public void Write(string name, string text) => File.WriteAllText(PathOf(name), text);

    /// <summary>The standard output of a run that must succeed.</summary>
    public string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
        }

        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed: {errors.Result}{output.Result}");
        return output.Result;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

/// <summary>A test that is skipped, with a message, where none of the programs is installed.</summary>
internal sealed class NeedsAttribute : FactAttribute
{
    public NeedsAttribute(params string[] programs) => Skip = Scratch.Find(programs) is null ? $"{programs[0]} is not on the PATH" : null;
}

/// <summary>A test that is skipped, with a message, unless all of the programs are installed.</summary>
internal sealed class NeedsAllAttribute : FactAttribute
{
    public NeedsAllAttribute(params string[] programs) =>
        Skip = Array.Find(programs, program => Scratch.Find(program) is null) is { } missing ? $"{missing} is not on the PATH" : null;
}
