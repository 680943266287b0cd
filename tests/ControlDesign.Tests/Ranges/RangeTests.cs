using ControlDesign.Ranges;
using ControlDesign.Tuning;
using SemiInfinite;
using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Ranges;

/// <summary>Ranges with each kind of spec and loop, against closed forms.</summary>
public class RangeTests
{
    private const string Lag = "[plant]\ntf = \"k/(s + 1)\"\n[controller]\ntf = \"1\"\n";

    private static readonly Tf S = Tf.S;
    private static readonly RangedValue Q = RangedValue.Uncertain("q", 0, 1, nominal: 0);

    // The loop gain is 1 at the ends of the range, and 2 at q = 0.3 alone, far between any samples.
    private static readonly Expression Spike = 1 + 1 / (1 + 1e7 * (Q - 0.3).Pow(2));

    public static TheoryData<string> Kinds => [.. Limits(new(1 / S, 1)).Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AProofFindsASpikeThatNoSearchWouldAndHoldsJustAboveIt(string kind)
    {
        var loop = new FeedbackLoop(Spike * Tf.Delay(0.1) / S, 1);

        var (broken, met) = (Judge(new(loop), Limits(loop)[kind](0.99)), Judge(new(loop), Limits(loop)[kind](1.01)));

        Assert.Equal((false, true, Evidence.Proved), (broken.Satisfied, met.Satisfied, met.Evidence));
        Assert.Equal(0.3, broken.Tightest.WorstFor["q"], 1e-4);
    }

    [Fact]
    public void MatrixLoopsAndDiagramsAreProvedToo()
    {
        var loop = new FeedbackLoop(Tf.Matrix([Spike / (S + 1), 0.2 / (S + 2)], [0, 1 / (S + 1)]), Tf.Matrix([1, 0], [0, 1]));
        var (r, u, v, y) = (Tf.Signal("r"), Tf.Signal("u"), Tf.Signal("v"), Tf.Signal("y"));
        var diagram = new Diagram([r], [Plant.FromSignals((v, Spike * u / (0.1 * S + 1)), (y, v / (S + 1)))], [(u, r - y)]);
        var sampled = new Diagram([r], diagram.Plants, [(u, r - y)], sampleTime: 0.05);

        foreach (var (design, response) in new[] { (new(loop), loop.T), (Design.Of(diagram), r.To(y)), (Design.Of(sampled), r.To(y)) })
        {
            Assert.False(Judge(design, Spec.MaxGain(response, 0.66)).Satisfied);
            Assert.Equal((true, Evidence.Proved), Judge(design, Spec.MaxGain(response, 0.68)) is var spec ? (spec.Satisfied, spec.Evidence)
                : default);
        }

        Assert.Equal(Evidence.Proved, Judge(new(loop), Spec.DiskMargin(phaseDegrees: 60).Together()).Evidence);
        Assert.False(Judge(Design.Of(diagram), Spec.MaxGain(u.To(y), 1.9).Open(u)).Satisfied);
    }

    [Fact]
    public void AnOpenLoopPoleMayCrossTheAxisButAHiddenOneMayNot()
    {
        var pole = RangedValue.Uncertain("p", -1, 0.5, nominal: -0.5);
        var brief = 1.0001 * (Spike - 1) - 1;
        var hidden = Plant.FromRangedStateSpace(
            new Expression[,] { { -1, 0 }, { 0, brief } }, new Expression[,] { { 1 }, { 0 } }, new Expression[,] { { 1, 0 } });

        var robust = new Design(new(1 / (S - pole), 2)).Check().Robust!;

        Assert.Equal((true, Evidence.Proved), (robust.Stable, robust.StabilityEvidence));
        AssertClose(2.5, robust.RangeMargin, 1e-6);
        Assert.Equal(0.3, new Design(new(hidden, 1)).Check().Robust!.UnstableFor!["q"], 1e-4);
        Assert.False(new Design(new(1 / (S + 1), 1, 1 / (S - brief))).Check().IsMet);
        Assert.False(new Design(new(1 / (S - brief), (S - brief) / (S + 1))).Check().IsMet);
    }

    [Fact]
    public void ASampledLoopsDelayMaySpanManySamples()
    {
        var delay = RangedValue.Uncertain("delay", 0.03, 0.47, nominal: 0.1);
        var loop = new FeedbackLoop(Tf.Exp(-delay * S) / S, 1, null, 0.1);
        var longest = new Design(new(Tf.Delay(0.47) / S, 1, null, 0.1)).Check().Analysis[0];

        var result = new Design(loop).Require(Spec.Margins(phaseDegrees: 55)).Check();

        Assert.Equal((Evidence.Proved, Evidence.Proved), (result.Specs[0].Evidence, result.Robust!.StabilityEvidence));
        AssertClose(longest.PhaseMargin, result.Specs[0].Tightest.Value, 1e-9);
        var edge = 0.1 + result.Robust.RangeMargin * 0.37;
        Assert.Equal(
            (true, false), (Analyse(Tf.Delay(0.999 * edge) / S, 1, 0.1).Stable, Analyse(Tf.Delay(1.001 * edge) / S, 1, 0.1).Stable));
    }

    [Fact]
    public void TheTuningIsThatOfTheWorstPointAndSaysWhatEachRangeCosts()
    {
        var (gain, delay, k) =
            (RangedValue.Uncertain("gain", 1, 3), RangedValue.Uncertain("delay", 0.09, 0.11), new Parameter("k", 0.1, 0));
        var design = new Design(new(gain * Tf.Exp(-delay * S) / S, k)).Require(Spec.Margins(phaseDegrees: 60));

        var (result, fastest) = (design.Maximize(k).Tune(), design.Maximize(Metric.Crossover(design.Loop.L)).Tune(new() { Threads = 1 }));

        AssertClose(Math.PI / 6 / 0.33, result[k], 1e-7);
        AssertClose(result[k], fastest.Objective, 1e-5);
        AssertClose(1.0 / 3, result.Robust!.Costs["gain"], 1e-2);
        AssertClose(1.0 / 11, result.Robust.Costs["delay"], 1e-2);
        AssertClose(90 - double.RadiansToDegrees(0.2 * result[k]), result.Analysis[0].PhaseMargin, 1e-9);
    }

    [Fact]
    public void AScheduleEntersTheControllerTheLimitsAndTheObjective()
    {
        var (speed, k) = (RangedValue.Scheduled("speed", 1, 4), new Parameter("k", 1, 0));
        var loop = new FeedbackLoop(speed * speed / S, k / speed);

        var result = new Design(loop).Require(Spec.Constraint(k * speed <= 20)).Maximize(k * speed).Tune();
        var reach = Judge(new(loop), CrossoverOf(0.99 * speed));

        AssertClose(5, result.Objective, 1e-6);
        Assert.Equal("5/speed", result.Controller.ToString());
        Assert.Equal((true, Evidence.Proved), (reach.Satisfied, reach.Evidence));

        static Spec CrossoverOf(Expression least) => new CrossoverSpec(least, null);
    }

    [Fact]
    public void TimeAndPoleSpecsAreSearchedAndSaySo()
    {
        var zeta = 0.5 + (RangedValue.Uncertain("a", 0, 1, 0) - 0.63).Pow(2) + (RangedValue.Uncertain("b", 0, 1, 0) - 0.29).Pow(2);
        var loop = new FeedbackLoop(1 / (S * (S + 2 * zeta)), 1);

        var result = new Design(loop).Require(Spec.Step(loop.T, overshootPercent: 20), Spec.Poles(damping: 0.4)).Check();

        Assert.All(result.Specs, spec => Assert.Equal((true, Evidence.Sampled), (spec.Satisfied, spec.Evidence)));
        AssertClose(100 * Math.Exp(-Math.PI / Math.Sqrt(3)), result.Specs[0].Tightest.Value, 1e-4);
        AssertClose(0.5, result.Specs[1].Tightest.Value, 1e-4);
    }

    [Fact]
    public void AProofOutOfBudgetOrTimeIsNeverProved()
    {
        var loop = new FeedbackLoop(Spike * Tf.Delay(0.1) / S, new Parameter("k", 1, 0));
        var design = new Design(loop).Require(Spec.MaxGain(loop.S, 1.5));

        var end = new RangeProof(new(design, [1]), Effort.Unlimited).Of(new(TrackKind.Limit, 0), 1e-7, budget: 1000);
        var cut = design.Tune(new() { Cancellation = new(canceled: true) });

        Assert.Equal(BoxOutcome.OutOfBudget, end.Outcome);
        Assert.Contains("budget", end.Reason);
        Assert.Equal((Status.Stopped, false), (cut.Status, cut.Specs[0].Satisfied));
    }

    [Fact]
    public void ThirtyTwoRangesAreTunedAndOneMoreIsRefused()
    {
        RangedValue[] ranges = [.. Enumerable.Range(0, 33).Select(i => RangedValue.Uncertain($"q{i}", 0.99, 1.01))];
        var k = new Parameter("k", 0.1, 0);
        Design With(int count) =>
            new Design(new(ranges.Take(count).Aggregate((Expression)1, (all, range) => all * range) * Tf.Delay(1) / S, k))
            .Require(Spec.Margins(gain: 2)).Maximize(k);

        AssertClose(Math.PI / 4 / Math.Pow(1.01, 32), With(32).Tune().Objective, 1e-6);
        Assert.Contains("limit of 32", Assert.Throws<InputException>(() => With(33).Tune()).Message);
    }

    [Theory]
    [InlineData("k = \"2.5 +- 20%\"", 2, 3, 2.5)]
    [InlineData("k = \"-2.5 ± 0.5\"", -3, -2, -2.5)]
    [InlineData("k = \"22 uH +/- 2 uH\"", 20e-6, 24e-6, 22e-6)]
    [InlineData("k = \"2 +- 20 dB\"", 0.2, 20, 2)]
    [InlineData("k = { min = \"low\", max = \"3*low\", nominal = 2 }\n[constants]\nlow = 1.5", 1.5, 4.5, 2)]
    public void ARangeIsReadInEachSpelling(string line, double min, double max, double nominal)
    {
        var range = DesignFile.Parse($"[uncertain]\n{line}\n{Lag}").Design.Ranges.Single();

        Assert.All([(min, range.Min), (max, range.Max), (nominal, range.Start)], pair => AssertClose(pair.Item1, pair.Item2, 1e-14));
    }

    [Theory]
    [InlineData("k = { min = 3, max = 2 }", Lag, 2, "min 3 is above max 2")]
    [InlineData("k = { min = 1, max = 2, nominal = 5 }", Lag, 2, "k = 5 lies outside")]
    [InlineData("k = 2", Lag, 2, "must be a range")]
    [InlineData("k = \"22 uH +- 2\"", Lag, 2, "own unit")]
    [InlineData("a = \"1 +- 1\"\n[constants]\nk = \"1/(a - 0.3)\"", Lag, 6, "no finite value where a = 0.3")]
    [InlineData("a = \"1 +- 1\"\n[constants]\nk = \"sqrt(1.9 - a)\"", Lag, 6, "no finite value where a = 2")]
    [InlineData("a = { min = -1, max = 2 }", "[plant]\ntf = \"1/(a*s)\"\n[controller]\ntf = \"1\"\n", 4, "is 0 where a = 0")]
    [InlineData("a = \"1 +- 1.5\"", "[plant]\ntf = \"exp(-a*s)/s\"\n[controller]\ntf = \"0.1\"\n", 4, "negative where a = -0.5")]
    [InlineData("k = \"2 +- 1\"", Lag + "[[spec]]\ntype = \"gain\"\nof = \"S\"\nmax = 2\nband = [0, \"k\"]", 11, "cannot depend on k")]
    [InlineData("k = \"2 +- 1\"", Lag + "[[spec]]\ntype = \"margins\"\ngain = \"k - 0.5\"", 7, "where k = 1")]
    public void AMistakeNamesItsLineAndItsPoint(string line, string rest, int number, string cause)
    {
        var error = Assert.Throws<InputException>(() => DesignFile.Parse($"[uncertain]\n{line}\n{rest}").Check());

        Assert.Contains(cause, error.Cause);
        Assert.Equal(number, error.Line);
    }

    private static SpecResult Judge(Design design, Spec spec) => design.Require(spec).Check().Specs[0];

    // Each kind of spec, loosened by a factor from what the loop 2·exp(-s/10)/s just meets.
    private static Dictionary<string, Func<double, Spec>> Limits(FeedbackLoop loop) => new()
    {
        ["gain"] = room => Spec.MaxGain(loop.L, 2 * room, new(1, 100)),
        ["phase"] = room => Spec.Phase(
            loop.S, maxDegrees: double.RadiansToDegrees(Math.Atan2(2 * Math.Cos(0.1), 1 - 2 * Math.Sin(0.1))) * room, band: new(1, 2)),
        ["gain margin"] = room => Spec.Margins(gain: 2.5 * Math.PI / room),
        ["phase margin"] = room => Spec.Margins(phaseDegrees: (90 - double.RadiansToDegrees(0.2)) / room),
        ["delay margin"] = room => Spec.DelayMargin((Math.PI / 4 - 0.1) / room),
        ["crossover"] = room => Spec.Crossover(max: 2 * room),
        ["steady state"] = room => Spec.SteadyState(loop.S * Spike * Spike, 2 * room, TestInput.Ramp),
        ["relation"] = room => Spec.OverFrequency(Tf.Re(loop.L) >= -0.2 * room, new(0.1, double.PositiveInfinity)),
        ["passive"] = room => Spec.Passive(loop.L, -0.2 * room, new(0.1, double.PositiveInfinity)),
        ["constraint"] = room => Spec.Constraint(Spike <= 2 * room),
    };
}
