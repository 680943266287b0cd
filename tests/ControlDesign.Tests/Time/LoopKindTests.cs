using System.Numerics;
using ControlDesign.Specs;
using ControlDesign.Time;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Time;

public class LoopKindTests
{
    public static TheoryData<string> Kinds => LoopKinds.Names;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AStepResponseHasTheTransformThatTheFrequencyDomainComputes(string kind)
    {
        var (loop, responses) = LoopKinds.Named(kind);
        var analysis = new Design(loop).Check().Analysis[0];
        Assert.True(analysis.Stable);
        var simulation = Model(loop).Simulation;
        foreach (var (of, response) in responses.Select(of => (of, StepAnalysis.AddTo(simulation, of))).ToArray())
        {
            AssertSameTransform(analysis, of, response.Trace, kind == "heat rod" ? 1e-4 : 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void DerivativesMatchDifferences(string kind)
    {
        var (loop, responses) = LoopKinds.Named(kind);
        var model = Model(loop, 12);
        var spec = Spec.Step(responses[0] + 1, max: 2, overshootPercent: 3);
        var constraints = spec.Compile(model).Select(limit => limit.Constraint)
            .Concat([TimeMetrics.LogOf(model, MetricKind.Itae, responses[1]), TimeMetrics.LogOf(model, MetricKind.Ise, responses[2])]);
        foreach (var constraint in constraints.ToArray())
        {
            AssertGradient(model, constraint, 4.3);
        }
    }

    [Fact]
    public void AnIdealDerivativeWorksRoundAStateSpacePlant()
    {
        var s = Tf.S;
        var plant = Plant.FromStateSpace(LoopKinds.Of([-1, 1], [0.5, -2]), LoopKinds.Of([0.3], [1]), LoopKinds.Of([1, 0]), null, 0.2);
        var loop = new FeedbackLoop(plant, 1 + 0.5 / s + 0.4 * s);
        var analysis = new Design(loop).Check().Analysis[0];
        Assert.All(
            [loop.T, loop.PS, loop.Si, s * loop.PS, loop.CS / (s + 1)], of => AssertSameTransform(analysis, of, TraceOf(loop, of), 1e-7));
        Assert.Contains("improper", Assert.Throws<Sqp.InputException>(() => TraceOf(loop, loop.CS)).Message, StringComparison.Ordinal);
    }

    private static void AssertSameTransform(LoopAnalysis analysis, Tf of, Trace trace, double tolerance)
    {
        Assert.Equal(0, trace.Doubt);
        var expected = analysis.FrequencyResponse(of, [0.05, 0.7, 4]);
        foreach (var (frequency, value) in expected.RadiansPerSecond.Zip(expected.Values))
        {
            var error = Complex.Abs(Transform(trace, frequency) - value) / trace.Peak;
            Assert.True(error <= tolerance, FormattableString.Invariant($"{of} at {frequency} rad/s is off by {error}"));
        }
    }
}
