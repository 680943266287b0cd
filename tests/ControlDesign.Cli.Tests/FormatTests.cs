using System.Text.Json;
using System.Text.Json.Nodes;
using static ControlDesign.Cli.Tests.Outcome;

namespace ControlDesign.Cli.Tests;

/// <summary>
/// Files of format 1, as the first release read and wrote them. They are never regenerated: a later version must still agree.
/// </summary>
public class FormatTests
{
    // These tell how a run went, or are prose. They keep their types, but may change their values.
    private static readonly string[] Incidental =
        ["file", "message", "explanation", "controller", "seconds", "iterations", "evaluations",
            "evidence", "stability_evidence", "warnings"];

    [Theory]
    [InlineData("tune", "design")]
    [InlineData("check", "plants")]
    [InlineData("solve", "problem")]
    public void AResultKeepsEveryMember(string command, string name) =>
        AssertKept(JsonNode.Parse(File.ReadAllText(Sample(name + ".json"))), Of(command, Sample(name + ".toml"), "--json").Result, name);

    [Fact]
    public void AHalfFinishedStudyFolderResumes()
    {
        using var folder = new TemporaryFolder();
        foreach (var file in Directory.GetFiles(Sample("study"), "*", SearchOption.AllDirectories))
        {
            folder.Write(Path.GetRelativePath(Sample("study"), file), File.ReadAllText(file));
        }

        var shard = Of("study", Sample("design.toml"), "--out", folder[""], "--shard", "1/2", "--json").Result;
        Assert.Equal((4, 0), ((int)shard["finished"]!, (int)shard["tuned"]!));
        var merged = Of("study", Sample("design.toml"), "--out", folder[""]);
        Assert.Equal(0, merged.Code);
        Assert.Contains("2 cases tuned", merged.Output);
        Assert.Equal("ms,tau,kp,ki,status,objective,message", File.ReadLines(folder["results.csv"]).First());
        var recorded = File.ReadLines(Sample("study/journal/first-shard.jsonl"));
        Assert.Subset(File.ReadLines(folder["results.jsonl"]).ToHashSet(), recorded.ToHashSet());
    }

    private static void AssertKept(JsonNode? recorded, JsonNode? now, string place)
    {
        Assert.True(recorded?.GetValueKind() == now?.GetValueKind(), $"{place} was {recorded}, and is {now}");
        switch (recorded)
        {
            case null:
            case { Parent: JsonObject } when Incidental.Contains(recorded.GetPropertyName()):
                break;
            case JsonObject members:
                foreach (var (key, value) in members)
                {
                    Assert.True(now!.AsObject().ContainsKey(key), $"{place}.{key} is gone");
                    AssertKept(value, now[key], $"{place}.{key}");
                }

                break;
            case JsonArray items:
                Assert.True(items.Count == now!.AsArray().Count, $"{place} was {recorded}, and is {now}");
                Assert.All(items.Index(), item => AssertKept(item.Item, now[item.Index], $"{place}[{item.Index}]"));
                break;
            default:
                Assert.True(
                    recorded.GetValueKind() == JsonValueKind.Number
                        ? Math.Abs((double)now! - (double)recorded) <= 1e-4 * Math.Abs((double)recorded) + 1e-6
                        : JsonNode.DeepEquals(recorded, now),
                    $"{place} was {recorded}, and is {now}");
                break;
        }
    }
}
