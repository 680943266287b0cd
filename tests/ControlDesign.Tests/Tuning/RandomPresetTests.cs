using System.Globalization;
using System.Numerics;
using ControlDesign.Tests.Support;
using Sqp;
using Xunit.Abstractions;

namespace ControlDesign.Tests.Tuning;

public class RandomPresetTests(ITestOutputHelper output)
{
    private const double MostSensitivity = 1.8;

    [Fact]
    public void ThePidPresetHasNoFalseSuccess()
    {
        var count = int.Parse(Environment.GetEnvironmentVariable("CONTROLDESIGN_RANDOM_PLANTS") ?? "30", CultureInfo.InvariantCulture);
        var statuses = new List<Status>();
        for (var seed = 0; seed < count; seed++)
        {
            var plant = RandomPlants.Draw(new(seed));
            var loop = FeedbackLoop.WithPreset([plant.Formula], ControllerPreset.Pid);
            var result = new Design(loop)
                .Require(Spec.MaxGain(loop.S, MostSensitivity)).Maximize(Expression.Abs(loop.Parameters[1])).Tune();
            statuses.Add(result.Status);
            if (result.IsMet)
            {
                AssertMet(plant, result.Parameters);
            }

            if (result.Status != Status.Optimal)
            {
                output.WriteLine($"seed {seed}: {result.Status} ({result.StopReason}) for {plant.Formula}");
            }
        }

        output.WriteLine(string.Join(", ", statuses.CountBy(status => status).Select(group => $"{group.Value} {group.Key}")));
        Assert.InRange(statuses.Count(status => status == Status.Optimal), 0.8 * count, count);
    }

    private static void AssertMet(KnownPlant plant, IReadOnlyDictionary<string, double> gains)
    {
        var grid = BruteForce.Grid(1e-10 / plant.TimeScale, 1e8 / plant.TimeScale, 20_000, plant.Poles);

        Assert.Equal(0, BruteForce.UnstableRoots(s => plant.Characteristic(s, Numerator(s), Denominator(s)), plant.Poles.Length + 2, grid));
        Assert.InRange(BruteForce.Maximum(w => Sensitivity(new(0, w)), grid), 0.99, MostSensitivity * (1 + 2e-7));

        Complex Denominator(Complex s) => s * (gains["tf"] * s + 1);

        Complex Numerator(Complex s) => (gains["kp"] * s + gains["ki"]) * (gains["tf"] * s + 1) + gains["kd"] * s * s;

        double Sensitivity(Complex s) => 1 / (1 + plant.At(s) * Numerator(s) / Denominator(s)).Magnitude;
    }
}
