using ControlDesign.Norms;
using ControlDesign.Tests.Support;
using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Tests.Tuning;

public class SpecGuideTests
{
    private static readonly Tf s = Tf.S;

    // A rotation behind two equal lags.
    private static readonly Tf Turned = Tf.Matrix([0.6 / (s + 1), 0.8 / (s + 1)], [-0.8 / (s + 1), 0.6 / (s + 1)]);

    [Theory]
    [InlineData(null)]
    [InlineData(0.1)]
    public void TheLeastEffortUnderABoundOnSIsItsClosedForm(double? sampleTime)
    {
        // S(0) ≤ 0.3 needs CS(0) ≥ 0.7, and a controller of order 2 can make CS that at every frequency.
        var loop = FeedbackLoop.WithMatrixPreset([Turned], MatrixPreset.StateSpace(2), sampleTime);
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 0.3, new Band(0, 1e-3)), Spec.MaxGain(loop.S, 2))
            .Minimize(Metric.Peak(loop.CS)).Tune();

        Assert.True(result.IsMet);
        Assert.NotEqual(StopReason.IterationLimit, result.StopReason);
        Fixture.AssertClose(0.7, result.Objective, 1e-4);
    }

    [Fact]
    public void WithNoObjectiveTheSlackNearsWhatAnUnstableZeroAllows()
    {
        // S has a gain of at least 1 at the zero, s = 0.5. The SQP alone ends 4% short, in another minimum.
        var lags = (0.2 * s + 1) * (s + 1);
        var loop = FeedbackLoop.WithMatrixPreset(
            [Tf.Matrix([1 / lags, 1 / lags], [(1 + 2 * s) / lags, 2 / lags])], MatrixPreset.StateSpace(2));
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, (s + 0.001) / (0.4 * s + 0.1)), Spec.MaxGain(loop.CS, 30)).Tune();

        Assert.True(result.IsMet);
        Assert.InRange(result.Specs[0].Limits[0].Slack - Math.Log(0.501 / 0.3), -0.02, 0);
    }

    [Fact]
    public void SpecsThatNoControllerMeetsAreNotMet()
    {
        var loop = FeedbackLoop.WithMatrixPreset([Turned], MatrixPreset.StateSpace(1));

        Assert.False(new Design(loop).Require(Spec.MaxGain(loop.S, 0.3, new Band(0, 1e-3)), Spec.MaxGain(loop.CS, 0.6)).Tune().IsMet);
    }

    [Theory]
    [InlineData(0, 0.5, 0.5)]
    [InlineData(0.9, 1.1, 0.99)]
    [InlineData(0.999, 30, 0.999)]
    [InlineData(2, double.PositiveInfinity, 2)]
    public void ThePeakOverABandIsAtItsResonanceOrItsNearerEdge(double bottom, double top, double at)
    {
        // T is 1/(s² + 2ζs + 1), whose resonance is at √(1 - 2ζ²) = 0.99.
        var damping = Math.Sqrt((1 - 0.99 * 0.99) / 2);
        var loop = new FeedbackLoop(1 / (s * (s + 2 * damping)), 1);
        var term = new PeakTerm(DenseLoop.Of(Fixture.ModelOf(loop), loop.T)!, bottom, top);
        Assert.True(term.MoveTo([]));
        term.Schur.LoadPorts();
        term.Search.Follow();

        Assert.Equal(-Math.Log(double.Hypot(1 - at * at, 2 * damping * at)), term.Search.Complete(), 1e-8);
    }
}
