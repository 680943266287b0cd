using ControlDesign.Systems;
using ControlDesign.Tests.Support;
using SemiInfinite;
using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Tuning;

public class TuningTests
{
    private static readonly Tf S = Tf.S;
    private static readonly Parameter Kp = new("kp", 0.1, min: 0), Ki = new("ki", 0.01, min: 0);
    private static readonly FeedbackLoop Loop = new(Tf.Delay(0.5) / (S + 1).Pow(3), Kp + Ki / S);

    private static readonly Dictionary<string, (Func<double, Spec> Spec, double Limit)> Priced = new()
    {
        ["max gain"] = (limit => Spec.MaxGain(Loop.S, limit), 1.4),
        ["phase"] = (limit => Spec.Phase(Loop.L, limit, band: new(0.01, 0.3)), -105),
        ["gain margin"] = (limit => Spec.Margins(gain: limit), 6),
        ["phase margin"] = (limit => Spec.Margins(phaseDegrees: limit), 70),
        ["disk gain"] = (limit => Spec.DiskMargin(gain: limit), 3),
        ["disk phase"] = (limit => Spec.DiskMargin(phaseDegrees: limit), 55),
        ["relation"] = (limit => Spec.OverFrequency(Tf.Re(Loop.L) >= limit), -0.4),
        ["constraint"] = (limit => Spec.Constraint(Kp + 2 * Ki <= limit), 0.5),
        ["overshoot"] = (limit => Spec.Step(Loop.T, overshootPercent: limit), 5),
    };

    public static TheoryData<string> PricedNames => [.. Priced.Keys];

    [Theory]
    [MemberData(nameof(PricedNames))]
    public void APriceMatchesSolvingAgain(string name)
    {
        var (spec, limit) = Priced[name];

        var (price, step) = (Tune(limit).Specs[0].Tightest.Price, 1e-3 * Math.Abs(limit));

        Assert.NotEqual(0, price);
        AssertClose((Tune(limit + step).Objective - Tune(limit - step).Objective) / (2 * step), price, 0.01);

        DesignResult Tune(double at) => new Design(Loop).Require(spec(at), Spec.MaxGain(Loop.S, 2)).Maximize(Ki).Tune();
    }

    [Fact]
    public void ALowerBoundsPriceOnANormMatchesSolvingAgain()
    {
        AssertClose((Tune(2.002).Objective - Tune(1.998).Objective) / 0.004, Tune(2).Specs[0].Tightest.Price, 0.01);

        static DesignResult Tune(double limit) =>
            new Design(Loop).Require(Spec.MinGain(Loop.L, limit, new(0.01, 0.1))).Minimize(Metric.Peak(Loop.S)).Tune();
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e4)]
    public void TheAnswerDoesNotDependOnTheUnitOfTime(double unit)
    {
        var ki = new Parameter("ki", 0.01 / unit, min: 0);
        var scaled = new FeedbackLoop(Tf.Delay(0.5 * unit) / (unit * S + 1).Pow(3), Kp + ki / S);

        var result = new Design(scaled).Require(Spec.MaxGain(scaled.S, 1.4)).Maximize(ki).Tune();

        AssertClose(new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4)).Maximize(Ki).Tune().Objective, result.Objective * unit, 1e-5);
    }

    [Fact]
    public void AConflictIsMinimalAndItsRelaxationsHold()
    {
        Spec Robust(double limit) => Spec.MaxGain(Loop.S, limit).Named("robust");
        Spec Fast(double limit) => Spec.MinGain(Loop.L, limit, new(0.01, 0.2)).Named("fast");
        var design = new Design(Loop).Maximize(Ki);

        var result = design.Require(Robust(1.3), Spec.MaxGain(Loop.CS, 50).Named("noise"), Fast(2)).Tune();

        Assert.Equal((Status.Infeasible, true), (result.Status, result.Analysis[0].Stable));
        Assert.Equal(["robust", "fast"], result.Conflict!.Specs.Select(spec => spec.Name));
        var (robust, fast) = (result.Conflict.Relaxations[0], result.Conflict.Relaxations[1]);
        Assert.True(design.Require(Robust(robust.Specs[0].Tightest.Value), Fast(2)).StartingFrom(robust.Parameters).Check().IsMet);
        Assert.True(design.Require(Robust(1.3), Fast(fast.Specs[0].Tightest.Value)).StartingFrom(fast.Parameters).Check().IsMet);
        Assert.Equal(Status.Infeasible, design.Require(Robust(0.99 * robust.Specs[0].Tightest.Value), Fast(2)).Tune().Status);
    }

    [Fact]
    public void WithNoObjectiveOpposingSpecsGetEqualSlack()
    {
        var result = new Design(Loop).Require(Spec.MaxGain(Loop.S, 2), Spec.MinGain(Loop.L, 2, new(0.01, 0.1))).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result.Specs[0].Tightest.Slack, 0.1, 1);
        Assert.Equal(result.Specs[0].Tightest.Slack, result.Specs[1].Tightest.Slack, 1e-6);
    }

    [Fact]
    public void AWishIsMissedAsLittleAsTheHardSpecsAllow()
    {
        var design = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.3));
        var reachable = new Parameter("reachable", 0.1, min: 0);
        var best = design.Require(Spec.MinGain(Loop.L, reachable, new(0.01, 0.2))).Maximize(reachable).Tune().Objective;
        var wishful = design.Require(Spec.MinGain(Loop.L, 5, new(0.01, 0.2)).AsSoft());

        foreach (var result in new[] { wishful.Tune(), wishful.Minimize(Kp).Tune() })
        {
            Assert.Equal((true, true, false), (result.IsMet, result.Specs[0].Satisfied, result.Specs[1].Satisfied));
            AssertClose(best, result.Specs[1].Tightest.Value, 1e-4);
        }
    }

    [Fact]
    public void TheWorstPlantCountsAndIsNamed()
    {
        Plant[] plants = [Plant.FromTf(1 / (S + 1).Pow(3)).Named("light"), Plant.FromTf(2 / (S + 1).Pow(3)).Named("heavy")];
        var loop = new FeedbackLoop(plants, Kp + Ki / S);
        var design = new Design(loop).Maximize(Ki);

        var (both, one) =
            (design.Require(Spec.MaxGain(loop.S, 1.4)).Tune(), design.Require(Spec.MaxGain(loop.S, 1.4).ForPlants("light")).Tune());

        Assert.Equal(("heavy", "light"), (both.Specs[0].Tightest.Plant, one.Specs[0].Tightest.Plant));
        AssertClose(one.Objective / 2, both.Objective, 1e-4);
    }

    [Fact]
    public void TheSettlingTimeReportedIsTheLongestOfAnyPlant()
    {
        // The weak plant is further from its final value at 15 s, but the strong one rings for longer.
        Plant Oven(double gain) => gain * Tf.Delay(5) / ((40 * S + 1) * (8 * S + 1));
        var loop = new FeedbackLoop([Oven(1.6), Oven(2.4)], 2.25 + 0.064 / S + 7 * S / (2 * S + 1));

        var result = new Design(loop).Require(Spec.Step(loop.T, settlingTime: 15)).Check();

        Assert.Equal("plant 2", result.Specs[0].Tightest.Plant);
        AssertClose(result.Analysis.Max(plant => plant.Step!.SettlingTime), result.Specs[0].Tightest.Value, 1e-6);
    }

    [Fact]
    public void AnObjectiveOfSeveralMetricsTakesTheWorstPlantOfTheWhole()
    {
        Plant[] plants = [0.5 / (S + 1).Pow(3), 2 / (S + 1).Pow(3)];
        var loop = new FeedbackLoop(plants, Kp + Ki / S);

        var result = new Design(loop).Minimize(Metric.Peak(loop.T) + 0.1 * Metric.Peak(loop.S / S)).Tune();

        var perPlant = plants.Select(plant => plant.Transfer! * result.Controller)
            .Select(open => Peak(open / (1 + open)) + 0.1 * Peak(1 / (S * (1 + open))));
        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(perPlant.Max(), result.Objective, 1e-6);

        static double Peak(Tf of) => BruteForce.Maximum(w => TfValue.At(of, new(0, w)).Magnitude, BruteForce.Grid(1e-6, 100, 2000, []));
    }

    [Fact]
    public void ManyStartsGiveOneAnswerAtAnyThreadCount()
    {
        var design = DesignFile.Load(Repository.PathOf("tests/Cases/designs/servo-bode-mask.toml")).Design;

        var (one, many) =
            (design.Tune(new() { Starts = 6, Seed = 3, Threads = 1 }), design.Tune(new() { Starts = 6, Seed = 3, Threads = 4 }));

        Assert.Equal(one.Parameters, many.Parameters);
        Assert.Equal(one.Evaluations, many.Evaluations);
        Assert.True(one.Evaluations > 2 * design.Tune().Evaluations);
    }

    [Fact]
    public void ZeroGainsAndANarrowStableRangeAreOvercome()
    {
        var (kp, ki, kd) = (new Parameter("kp", 0), new Parameter("ki", 0), new Parameter("kd", 0));
        var loop = new FeedbackLoop(Tf.Delay(0.9) / (S - 1), kp + ki / S + kd * S / (0.02 * S + 1));

        var result = new Design(loop).Tune();

        Assert.True(result.IsMet && result.Analysis[0].Stable, result.Message);
    }

    [Fact]
    public void ALoopThatCannotBeStabilisedSaysSo()
    {
        var result = new Design(new(1 / (S * S - 1), Kp)).Tune();

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains("stabilise", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AnObjectiveWithNoLimitIsNamed()
    {
        var loop = new FeedbackLoop(1 / (S + 1), Kp);

        Assert.Equal(Status.Unbounded, new Design(loop).Require(Spec.MaxGain(loop.S, 1.5)).Maximize(Kp).Tune().Status);
    }

    [Fact]
    public void AnOptimumWithNoIntegralActionKeepsTheLoopStable()
    {
        var result = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4)).Maximize(Kp).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result[Ki], double.Epsilon, 1e-8);
        Assert.StartsWith("ki has all but vanished", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void CancellingReturnsTheBestDesignSoFar()
    {
        using var source = new CancellationTokenSource();
        var options = new TuneOptions { Cancellation = source.Token, Progress = CancelAtTheSecondStep };

        var result = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4)).Maximize(Ki).Tune(options);

        Assert.Equal((StopReason.Cancelled, Status.Feasible), (result.StopReason, result.Status));
        Assert.True(result[Ki] > Ki.Start);

        void CancelAtTheSecondStep(Iteration step)
        {
            if (step.Number == 2)
            {
                source.Cancel();
            }
        }
    }

    [Fact]
    public void IdleAndBoundParametersAreWarnedAbout()
    {
        var (kp, idle) = (new Parameter("kp", 0.1, 0, 0.2), new Parameter("idle", 1));
        var loop = new FeedbackLoop(1 / (S + 1).Pow(3), kp + Ki / S, prefilter: idle);

        var warnings = new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(Ki).Tune().Warnings;

        Assert.Equal(["kp is at its upper bound", "idle has no effect on th"], warnings.Select(warning => warning[..24]));
    }

    [Theory]
    [InlineData(ControllerPreset.Pi, null)]
    [InlineData(ControllerPreset.Pid, null)]
    [InlineData(ControllerPreset.Pid, 0.05)]
    [InlineData(ControllerPreset.LeadLag, null)]
    public void APresetAndOneSpecGiveALoopThatStillControls(ControllerPreset preset, double? sampleTime)
    {
        var loop = FeedbackLoop.WithPreset([-3 * Tf.Delay(0.3) / ((2 * S + 1) * (S + 1))], preset, sampleTime);

        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 1.5)).Tune();

        Assert.Equal((true, Evidence.Proved), (result.IsMet, result.Specs[0].Evidence));
        Assert.InRange(result.Analysis[0].FrequencyResponse(loop.S, [0.01]).Values[0].Magnitude, 0, 0.3);
    }

    [Fact]
    public void OneDesignMayBeTunedFromManyThreads()
    {
        var design = new Design(Loop).Require(Spec.MaxGain(Loop.S, 1.4), Spec.Step(Loop.T, overshootPercent: 5)).Maximize(Ki);

        Assert.Single(Enumerable.Range(0, 8).AsParallel().Select(_ => design.Tune().Objective).Distinct());
    }
}
