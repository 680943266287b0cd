using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Manual.Tests;

/// <summary>Follows each page as a reader would, in an empty folder. A TOML block that begins with "# ..." is a fragment.</summary>
public partial class SnippetTests
{
    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;";

    private static readonly MetadataReference[] References =
        [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path))];

    public static TheoryData<string> Pages =>
        ["README.md", .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void EveryLinkLeadsToAFileAndEverySnippetRuns(string page)
    {
        var text = File.ReadAllText(Repository.PathOf(page));
        Assert.All(LocalLink().Matches(text), link =>
            Assert.True(Path.Exists(Repository.PathOf(Path.Combine(page, "..", link.Groups[1].Value))), link.Value));

        using var folder = new TemporaryFolder();
        var design = File.ReadAllText(Repository.PathOf("examples/frequency-response/pi.toml"));
        foreach (var (language, code) in Block().Matches(text).Select(block => (block.Groups[1].Value, block.Groups[2].Value)))
        {
            if (language == "csharp")
            {
                Assert.Equal(0, RunProgram(code, folder, design));
            }
            else if (language == "toml" && !code.StartsWith("# ...", StringComparison.Ordinal))
            {
                var isProblem = code.Contains("[variables]", StringComparison.Ordinal);
                Assert.Equal(0, RunTool([isProblem ? "solve" : "tune", folder.Write("snippet.toml", code)], folder));
                design = isProblem ? design : code;
            }
            else if (language == "sh")
            {
                RunCommands(code, folder, design);
            }
        }
    }

    // A design file that the page has not made stands for its latest TOML block.
    private static void Provide(IEnumerable<string> names, TemporaryFolder folder, string design)
    {
        foreach (var name in names.Where(
            name => name.EndsWith(".toml", StringComparison.Ordinal) && name != "tuned.toml" && name != "loop.toml"))
        {
            folder.Write(name, design);
        }
    }

    private static void RunCommands(string script, TemporaryFolder folder, string design)
    {
        foreach (var line in script.Split('\n').Where(line => line.StartsWith("controldesign ", StringComparison.Ordinal)))
        {
            var arguments = line.Split('>')[0].Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..];
            arguments = Array.ConvertAll(
                arguments, word => word.StartsWith("examples/", StringComparison.Ordinal) ? Repository.PathOf(word) : word);
            Provide(arguments.Where(word => !Path.IsPathRooted(word)), folder, design);
            Assert.Equal(0, RunTool(arguments, folder));
        }
    }

    private static int RunTool(string[] arguments, TemporaryFolder folder)
    {
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "ControlDesign.Cli.dll"), .. arguments])
            {
                WorkingDirectory = folder["."],
                RedirectStandardOutput = true,
            })!;
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode;
    }

    private static int RunProgram(string code, TemporaryFolder folder, string design)
    {
        var compilation = CSharpCompilation.Create(
            "Snippet" + Guid.NewGuid().ToString("N"),
            [CSharpSyntaxTree.ParseText(ImplicitUsings), CSharpSyntaxTree.ParseText(code)],
            References,
            new(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        using var image = new MemoryStream();
        Assert.Empty(compilation.Emit(image).Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)
            .Select(diagnostic => diagnostic.ToString()));

        Provide(code.Split('"'), folder, design);
        var before = Environment.CurrentDirectory;
        try
        {
            Environment.CurrentDirectory = folder["."];
            return Assembly.Load(image.ToArray()).EntryPoint!.Invoke(null, [Array.Empty<string>()]) as int? ?? 0;
        }
        finally
        {
            Environment.CurrentDirectory = before;
        }
    }

    [GeneratedRegex(@"^```(\w+)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\((?!https?:)([^)#\s]+)[^)\s]*\)")]
    private static partial Regex LocalLink();
}
