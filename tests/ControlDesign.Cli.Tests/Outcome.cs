using System.Text;
using System.Text.Json.Nodes;

namespace ControlDesign.Cli.Tests;

/// <summary>How one run of the tool ended.</summary>
internal sealed record Outcome(int Code, string Output, string Error)
{
    /// <summary>Standard output, of which every line must be a JSON object.</summary>
    public JsonNode[] Results => [.. Output.TrimEnd('\n').Split('\n').Select(line => JsonNode.Parse(line)!)];

    public JsonNode Result => Assert.Single(Results);

    /// <summary>Runs the tool inside this process.</summary>
    public static Outcome Of(params string[] arguments)
    {
        var (output, error) = (new MemoryStream(), new MemoryStream());
        using var terminal = new Terminal(output, error);
        var code = Tool.Run(arguments, terminal);
        return new(code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    public static string Design(string name) => Repository.PathOf($"tests/Cases/designs/{name}.toml");

    public static string Sample(string name) => Repository.PathOf($"tests/Cases/format-1/{name}");
}
