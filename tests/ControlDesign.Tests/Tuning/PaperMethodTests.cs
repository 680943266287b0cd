using System.Text.Json;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tests.Tuning;

/// <summary>The papers' methods on the reference designs.</summary>
public class PaperMethodTests
{
    private static readonly JsonElement Expected = JsonElement.Parse(
        File.ReadAllText(Repository.PathOf("tests/Cases/designs/expected.json")));

    /// <summary>On each of these the maximizers alone leave the local program unbounded, or the first-order step jammed.</summary>
    [Theory]
    [InlineData(SemiInfiniteMethod.PolakTits)]
    [InlineData(SemiInfiniteMethod.PolakTitsB)]
    public void PolakTitsTunesInFewEvaluations(SemiInfiniteMethod method) => Assert.All(
        ["digital-motor", "servo-bode-mask", "operating-points", "buck-converter", "pole-region"],
        name => Assert.InRange(AssertTunes(name, new() { Method = method }).Evaluations, 1, 150));

    [Fact]
    public void PolakTitsTunesTheWoodBerryColumn() => AssertTunes("wood-berry", new() { Method = SemiInfiniteMethod.PolakTits });

    [Theory]
    [InlineData(SemiInfiniteMethod.BonnansLaunay)]
    [InlineData(SemiInfiniteMethod.Bonnans)]
    [InlineData(SemiInfiniteMethod.BurkeSl1qp)]
    [InlineData(SemiInfiniteMethod.BurkeSqp)]
    [InlineData(SemiInfiniteMethod.ColemanConn)]
    public void AFiniteMethodTunesOnAGrid(SemiInfiniteMethod method) => Assert.All(
        ["dead-time-pi", "disk-margin", "needle-resonance"],
        name => Assert.InRange(AssertTunes(name, new() { Method = method, Grid = 100 }).Evaluations, 1, 500));

    [Theory]
    [InlineData(SemiInfiniteMethod.PolakTits, null)]
    [InlineData(SemiInfiniteMethod.BurkeSl1qp, 50)]
    public void AnUnstableStartGetsFiveMoreWithAnyMethod(SemiInfiniteMethod method, int? grid)
    {
        var options = new TuneOptions { Method = method, Grid = grid };
        var design = Load("unstable-start");

        Assert.Equal(design.Tune(options with { Starts = 6 }).Evaluations, design.Tune(options).Evaluations);
    }

    private static DesignResult AssertTunes(string name, TuneOptions options)
    {
        var result = Load(name).Tune(options);
        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result.Objective / Expected.GetProperty(name).GetProperty("objective").GetDouble(), 0.999, 1.001);
        Assert.True(Load(name).StartingFrom(result.Parameters).Check().IsMet);
        return result;
    }

    private static Design Load(string name) => DesignFile.Load(Repository.PathOf($"tests/Cases/designs/{name}.toml")).Design;
}
