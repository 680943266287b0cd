using System.Text.Json;
using System.Text.Json.Nodes;

namespace ControlDesign.Cli.Tests;

/// <summary>
/// The cases under tests/Cases whose folder is named for its command. Each file's opening says what it is about.
/// </summary>
public class KnownAnswerTests
{
    private static readonly string[] Folders = ["verdicts/check", "verdicts/tune", "diagrams/check", "diagrams/tune", "requests/tune",
        "implementation/tune", "ranges/check", "ranges/tune", "global/tune"];

    public static TheoryData<string> Cases =>
        [.. Folders.SelectMany(folder => ExpectedIn(folder).AsObject().Select(entry => $"{folder}/{entry.Key}"))];

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheAnswerIsTheKnownOne(string path)
    {
        var folder = path[..path.LastIndexOf('/')];
        var expected = ExpectedIn(folder)[Path.GetFileName(path)]!;
        string[] flags = folder == "global/tune" ? ["--json", "--global"] : ["--json"];

        var result = Outcome.Of([Path.GetFileName(folder), Repository.PathOf($"tests/Cases/{path}.toml"), .. flags]).Result;

        AssertHas(expected["result"] ?? new JsonObject(), result, "result");
        if (expected["status"] is { } status)
        {
            AssertHas(status, result["status"], "status");
        }

        if (expected["objective"] is { } objective)
        {
            Assert.Equal((double)objective, (double)result["objective"]!, 1e-3 * Math.Abs((double)objective));
        }
    }

    private static JsonNode ExpectedIn(string folder) =>
        JsonNode.Parse(File.ReadAllText(Repository.PathOf($"tests/Cases/{folder}/expected.json")))!;

    private static void AssertHas(JsonNode? expected, JsonNode? actual, string place)
    {
        switch (expected)
        {
            case JsonObject members:
                Assert.All(members, member => AssertHas(member.Value, actual?[member.Key], $"{place}.{member.Key}"));
                break;
            case JsonArray items:
                Assert.Equal((place, items.Count), (place, actual?.AsArray().Count ?? -1));
                Assert.All(items, (item, i) => AssertHas(item, actual![i], $"{place}[{i}]"));
                break;
            case not null when expected.GetValueKind() == JsonValueKind.Number && actual is not null:
                Assert.True(
                    Math.Abs((double)actual - (double)expected) <= 1e-4 * Math.Abs((double)expected) + 1e-9, $"{place} is {actual}");
                break;
            default:
                Assert.Equal((place, expected?.ToString()), (place, actual?.ToString()));
                break;
        }
    }
}
