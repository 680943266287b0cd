using System.Text.Json;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tests.Tuning;

/// <summary>The designs in tests/Cases, whose best known objectives were found with other software.</summary>
public class ReferenceDesignTests
{
    private static readonly JsonElement Expected = JsonElement.Parse(
        File.ReadAllText(Repository.PathOf("tests/Cases/designs/expected.json")));

    public static TheoryData<string> Names => [.. Expected.EnumerateObject().Select(entry => entry.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void ReachesTheBestKnownObjectiveWithFrequencySpecsProved(string name)
    {
        var (design, expected) = (Load(name), Expected.GetProperty(name));

        var result = design.Tune();

        if (!expected.TryGetProperty("objective", out var objective))
        {
            Assert.Equal(Status.Infeasible, result.Status);
            return;
        }

        var tolerance = expected.TryGetProperty("tolerance", out var given) ? given.GetDouble() : 1e-3;
        Assert.True(result.IsMet, result.Message);
        Assert.InRange(result.Objective / objective.GetDouble(), 1 - tolerance, 1 + tolerance);
        Assert.All(result.Specs.Where(spec => spec.Spec.Type is not ("step" or "poles")), spec =>
            Assert.Equal(Evidence.Proved, spec.Evidence));
        Assert.True(design.StartingFrom(result.Parameters).Check().IsMet);
    }

    private static Design Load(string name) => DesignFile.Load(Repository.PathOf($"tests/Cases/designs/{name}.toml")).Design;
}
