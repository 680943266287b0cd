using Sqp;

namespace ControlDesign.Tests.Diagrams;

/// <summary>A seeded single loop, written as a <see cref="FeedbackLoop"/> and as a diagram of signals.</summary>
public class BothWaysTests
{
    private static readonly Tf S = Tf.S, R = Tf.Signal("r"), Load = Tf.Signal("load"), U = Tf.Signal("u"), Y = Tf.Signal("y");

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 60)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ChecksAgree(int seed)
    {
        var (loop, diagram) = Draw(seed);

        var (one, other) = (loop.Check(), diagram.Check());

        var (first, second) = (one.Analysis[0], other.Analysis[0]);
        Assert.Equal((one.Status, first.Stable, first.StabilityEvidence), (other.Status, second.Stable, second.StabilityEvidence));
        Assert.Equal(Figures(one), Figures(other), AreClose);
        Assert.Equal(Verdicts(one), Verdicts(other));
        Assert.Equal(first.Poles is null, second.Poles is null);

        // A diagram also counts the prefilter's pole.
        Assert.All(first.Poles ?? [], pole =>
            Assert.Contains(second.Poles!, twin => twin == pole || pole.Real < -50 || (twin - pole).Magnitude < 1e-5 * pole.Magnitude));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void TuningAgrees(int seed)
    {
        var (loop, diagram) = Draw(seed);

        var (one, other) = (loop.Tune(), diagram.Tune());

        Assert.Equal((Status.Optimal, Status.Optimal), (one.Status, other.Status));
        Assert.Equal(one.Objective, other.Objective, 1e-5 * one.Objective);
        Assert.All(one.Parameters, gain => Assert.Equal(gain.Value, other.Parameters[gain.Key], 2e-3 * Math.Abs(gain.Value) + 1e-6));
    }

    private static bool AreClose(double a, double b) => a.Equals(b) || Math.Abs(a - b) <= 1e-6 * Math.Abs(a) + 1e-8;

    private static IEnumerable<(bool, SemiInfinite.Evidence)> Verdicts(DesignResult result) =>
        result.Specs.Select(spec => (spec.Satisfied, spec.Evidence));

    private static double[] Figures(DesignResult result) =>
    [
        result.Objective, result.Analysis[0].GainMargin, result.Analysis[0].PhaseMargin, result.Analysis[0].PeakSensitivity,
        .. result.Specs.SelectMany(spec => spec.Limits).Select(limit => limit.Value),
    ];

    private static (Design Loop, Design Diagram) Draw(int seed)
    {
        var random = new Random(seed);
        var plant = Between(0.5, 2) / (Between(0.3, 2) * S + 1) * (seed % 4) switch
        {
            0 => 1 / (Between(0.1, 1) * S + 1).Pow(2),
            1 => Tf.Delay(Between(0.1, 1)),
            2 => (1 - Between(0.1, 0.5) * S) / (S * S + Between(0.5, 2) * S + 1),
            _ => Tf.Delay(Between(0.05, 0.2)) / (S + (seed > 6 ? Between(0.01, 0.3) - 0.1 : 1)),
        };
        double? period = seed % 3 == 2 ? 0.1 : null;
        Parameter kp = new("kp", Between(0.1, seed > 6 ? 4 : 0.3), min: 0), ki = new("ki", Between(0.02, seed > 6 ? 1 : 0.05), min: 0.01);
        var (controller, filter) = period is null ? (kp + ki / S, 1 / (0.7 * S + 1)) : (kp + ki * 0.1 / (Tf.Z - 1), 0.2 / (Tf.Z - 0.8));
        var loop = new FeedbackLoop(plant, controller, filter, period);
        var diagram = new Diagram([R, Load], [Plant.FromSignals((Y, plant * (U + Load)))], [(U, controller * (filter * R - Y))], period);
        return (
            Ask(new(loop), loop.S, loop.L, loop.T * loop.F, loop.CS * loop.F, loop.PS),
            Ask(Design.Of(diagram), Diagram.S(Y), Diagram.L(U), R.To(Y), R.To(U), Load.To(Y)));

        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
    }

    private static Design Ask(Design design, Tf sensitivity, Tf open, Tf tracking, Tf effort, Tf rejection) => design
        .Require(Spec.MaxGain(sensitivity, Gain.FromRatio(1.6)), Spec.MaxGain(effort, Gain.FromRatio(8)))
        .Require(Spec.MinGain(open, Gain.FromRatio(1), new(1e-4, 1e-3)), Spec.Margins(2, 35), Spec.DiskMargin(phaseDegrees: 25))
        .Require(Spec.Step(tracking, overshootPercent: 20), Spec.Passive(sensitivity, -1))
        .WithHorizon(40)
        .Minimize(Metric.Ise(rejection));
}
