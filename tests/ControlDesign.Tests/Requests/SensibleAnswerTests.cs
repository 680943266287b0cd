using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Requests;

/// <summary>What a design with no objective is given, and the warnings on answers that only meet the letter of their specs.</summary>
public class SensibleAnswerTests
{
    private const string Motor = "[plant]\ntf = \"0.01/((0.01*s + 0.1)*(0.5*s + 1) + 0.0001)\"\n";
    private const string Settles = "[[spec]]\ntype = \"step\"\nof = \"T\"\nsettling_time = 2\n";
    private const string Pid = "[controller]\ntype = \"pid\"\n";

    private static readonly Tf S = Tf.S;

    [Theory]
    [InlineData(Motor + Pid + Settles, "minimize = \"peak(CS)\"")]
    [InlineData(Motor + Pid, "minimize = \"iae(PS)\"")]
    [InlineData("[plant]\ntf = \"-exp(-s)/(s + 1)\"\n[controller]\ntype = \"pi\"\n", "maximize = \"-ki\"")]
    [InlineData(Motor + "[controller]\ntype = \"lead-lag\"\n[[spec]]\ntype = \"crossover\"\nmin = 5\n", "steady-state")]
    [InlineData(Motor + Pid + "[[spec]]\ntype = \"gain\"\nof = \"S\"\nmax = 0.1\nband = [0, 1]\n", "minimize = \"peak(CS)\"")]
    public void APresetIsRobustAndItsLinesGiveTheSameDesign(string file, string chosen)
    {
        var result = DesignFile.Parse(file).Tune();
        var pasted = DesignFile.Parse(file + result.Choice).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Contains(chosen, result.Choice);
        Assert.InRange(result.Analysis[0].PeakSensitivity, 0, 1.6 + 1e-6);
        Assert.All(result.Parameters, own => AssertClose(own.Value, pasted.Parameters[own.Key], 1e-6));
    }

    [Fact]
    public void AskedForSpeedAPresetIsGentleAndStillRemovesALoad()
    {
        var file = DesignFile.Parse(Motor + Pid + Settles);
        var (loop, result) = (file.Design.Loop, file.Tune());

        var measured = file.Design.StartingFrom(result.Parameters)
            .Require(Spec.MaxGain(loop.CS, 11), Spec.Step(loop.PS, settlingTime: 4 * 2)).Check();

        Assert.True(measured.IsMet);
        AssertClose(2, result.Specs[0].Tightest.Value, 1e-6);
    }

    [Fact]
    public void WhereNoDesignIsRobustAPresetIsAsNearAsItsPlantAllows()
    {
        var loop = FeedbackLoop.WithPreset([Tf.Delay(0.5) / (S - 1)], ControllerPreset.Pi);
        var least = new Design(loop).Minimize(Metric.Peak(loop.S)).Tune().Objective;

        var result = new Design(loop).Tune();

        Assert.InRange(least, 2, 10);
        Assert.InRange(result.Analysis[0].PeakSensitivity, least, 1.03 * least);
        Assert.InRange(result.Parameters["ki"], 1e-3, 1);
    }

    [Fact]
    public void AnOwnControllerThatEndsFarFasterAndHarsherSaysSo()
    {
        var own = "[controller]\ntf = \"kp + ki/s + kd*s/(0.001*s + 1)\"\n[parameters]\nkp = 10\nki = 10\nkd = 1\n";

        var warnings = string.Join(' ', DesignFile.Parse(Motor + own + Settles).Tune().Warnings);
        var gentle = DesignFile.Parse(Motor + own + Settles + "[objective]\nminimize = \"peak(CS)\"\n").Tune();

        Assert.Contains("times faster than settling_time", warnings);
        Assert.Contains("suits this plant", warnings);
        Assert.DoesNotContain(gentle.Warnings, warning => warning.Contains("faster", StringComparison.Ordinal));
    }

    [Fact]
    public void AVanishedIntegralGainIsPointedOutAndEarnsNoSlack()
    {
        var (kp, ki) = (new Parameter("kp", 1, 0), new Parameter("ki", 0.5, 0));
        var loop = new FeedbackLoop(1 / ((S + 1) * (0.5 * S + 1).Pow(2)), kp + ki / S);
        var design = new Design(loop).Require(Spec.Step(loop.T, overshootPercent: 5));

        var warnings = string.Join(' ', design.Maximize(kp).Tune().Warnings);

        Assert.Contains("switches off the integral action", warnings);
        Assert.Contains("creeps", warnings);
        Assert.InRange(design.WithHorizon(20).Tune()[ki], 0.1, 1);
    }

    [Fact]
    public void AnOuterLoopThatIsSwitchedOffIsNamed()
    {
        var (r, u, speed, angle, demand) = (Tf.Signal("r"), Tf.Signal("u"), Tf.Signal("speed"), Tf.Signal("angle"), Tf.Signal("demand"));
        var kp = new Parameter("kp", 1);
        var diagram = new Diagram(
            [r], [Plant.FromSignals((speed, u / (S + 1)), (angle, speed / (S + 0.1)))],
                [(demand, kp * (r - angle)), (u, 2 * (demand - speed))]);

        var result = Design.Of(diagram).Minimize(kp.Pow(2)).Tune();

        Assert.Contains(result.Warnings, warning => warning.Contains("switches off the path from r to demand", StringComparison.Ordinal));
    }
}
