using System.Text.Json;

namespace ControlDesign.Tests.Analysis;

/// <summary>The loops in tests/Cases, each of which restates a fault reported against some control library.</summary>
public class ReferenceLoopTests
{
    private static readonly JsonElement Expected = JsonElement.Parse(
        File.ReadAllText(Repository.PathOf("tests/Cases/analyses/expected.json")));

    public static TheoryData<string> Names => [.. Expected.EnumerateObject().Select(entry => entry.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void MarginsAndStepFiguresAreTheKnownOnes(string name)
    {
        var analysis = DesignFile.Load(Repository.PathOf($"tests/Cases/analyses/{name}.toml")).Design.Check().Analysis[0];
        var expected = Expected.GetProperty(name);

        Assert.Equal(expected.GetProperty("stable").GetBoolean(), analysis.Stable);
        Compare(expected, "gain_margin", analysis.GainMargin);
        Compare(expected, "phase_margin", analysis.PhaseMargin);
        Compare(expected, "peak_sensitivity", analysis.PeakSensitivity);
        if (expected.TryGetProperty("phase_margins", out var margins))
        {
            Assert.Equal(margins.GetArrayLength(), analysis.PhaseMargins.Count);
            foreach (var (known, found) in margins.EnumerateArray().Zip(analysis.PhaseMargins))
            {
                Compare(known, "frequency", found.RadiansPerSecond);
                Compare(known, "degrees", found.Degrees);
            }
        }

        if (expected.TryGetProperty("step", out var step))
        {
            Compare(step, "final_value", analysis.Step!.FinalValue);
            Compare(step, "overshoot", analysis.Step.OvershootPercent);
            Compare(step, "undershoot", analysis.Step.UndershootPercent);
            Compare(step, "rise_time", analysis.Step.RiseTime);
            Compare(step, "settling_time", analysis.Step.SettlingTime);
        }
    }

    private static void Compare(JsonElement expected, string key, double actual)
    {
        if (expected.TryGetProperty(key, out var known))
        {
            var value = known.ValueKind == JsonValueKind.Null ? double.PositiveInfinity : known.GetDouble();
            Assert.True(double.IsFinite(value) ? Math.Abs(actual - value) <= 1e-4 * Math.Abs(value)
                + 1e-12 : value == actual, $"{key} is {actual}, not {value}");
        }
    }
}
