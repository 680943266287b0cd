using System.Numerics;
using ControlDesign.Specs;
using ControlDesign.Systems;
using ControlDesign.Time;
using SemiInfinite;
using SemiInfinite.Model;
using Sqp;
using static ControlDesign.Tests.Time.Probe;

namespace ControlDesign.Tests.Time;

public class TimeProofTests
{
    private static readonly Tf S = Tf.S;

    [Fact]
    public void TheErrorBoundHoldsAndAProofIsNeverWrongOnRandomModes()
    {
        var (random, proved) = (new Random(7), 0);
        for (var trial = 0; trial < 60; trial++)
        {
            var (plant, exact) = RandomModes(random, Math.Pow(10, 10 * random.NextDouble() - 4));
            var loop = new FeedbackLoop(trial % 2 == 0 ? plant : MultipliedOut(plant), 0);
            var response = StepAnalysis.AddTo(Model(loop).Simulation, loop.P);
            var times = response.Times.ToArray().SelectMany(time => new[] { time, time * (1 + 1e-3 * random.NextDouble()) })
                .Append(9 * response.Trace.End);
            var error = times.Max(time => Math.Abs(response.Trace.At(time).Value - exact(time)));
            Assert.InRange(error, 0, Math.Min(response.ErrorBound.InTail, 1e-9 * response.Trace.Peak));

            var (level, at) = new Landmarks(response.Trace, double.PositiveInfinity).Extreme(Math.Sign(response.Trace.Final.Value));
            var top = level * response.Trace.Final.Size;
            Assert.Equal(exact(at), top, 1e-9 * response.Trace.Peak);
            Assert.False(Verify(loop, Spec.Step(loop.P, max: exact(at) - 1e-7 * response.Trace.Peak)).Holds);
            var verdict = Verify(loop, Spec.Step(loop.P, max: top + 1e-8 * response.Trace.Peak));
            Assert.True(verdict.Holds);
            proved += verdict.Evidence == Evidence.Proved ? 1 : 0;
        }

        Assert.InRange(proved, 54, 60);
    }

    [Fact]
    public void ANarrowNotchInTheBoundIsFound()
    {
        var loop = new FeedbackLoop(1 / S, 1);
        var notch = 2 - 1.5 * Expression.Exp(-((StepBound.Time - 7.3217) / 1e-5).Pow(2));
        var verdict = Verify(loop, Spec.Step(loop.T, max: notch));
        Assert.False(verdict.Holds);
        Assert.Equal(7.3217, verdict.Violations[0], 1e-4);
    }

    [Fact]
    public void ABoundThatFailsLongAfterTheResponseHasSettledIsFound()
    {
        var loop = new FeedbackLoop(1 / S, 1);
        Assert.False(Verify(loop, Spec.Step(loop.T, max: 2 * Expression.Exp(-StepBound.Time / 1e6))).Holds);
        Assert.Equal((true, Evidence.Proved), Summary(Verify(loop, Spec.Step(loop.T, max: 1 + Expression.Exp(-StepBound.Time / 1e6)))));
    }

    [Fact]
    public void ALateSlowOvershootIsFoundWithNoHorizon()
    {
        var loop = new FeedbackLoop(1 / (1e-3 * S + 1) + 30 * S / (1e3 * S + 1).Pow(2), 0);
        Assert.Equal((false, Evidence.Proved), Summary(Verify(loop, Spec.Step(loop.P, overshootPercent: 1.10))));
        Assert.Equal((true, Evidence.Proved), Summary(Verify(loop, Spec.Step(loop.P, overshootPercent: 1.11))));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1.0)]
    public void AHumpAfterALongFlatStretchIsFound(double? sampleTime)
    {
        var loop = new FeedbackLoop(1 / (1e-3 * S + 1) + 300 * S / (300 * S + 1).Pow(8), 0, sampleTime: sampleTime);
        Assert.False(Verify(loop, Spec.Step(loop.P, overshootPercent: 14)).Holds);
        Assert.True(Verify(loop, Spec.Step(loop.P, overshootPercent: 15)).Holds);
    }

    [Fact]
    public void ADelayedAndADiscreteLoopAreProved()
    {
        var (delayed, held) = (new FeedbackLoop(Tf.Delay(0.2) / S, 1), new FeedbackLoop(Tf.Delay(0.2) / S, 1, sampleTime: 0.03));
        Assert.Equal((true, Evidence.Proved), Summary(Verify(delayed, Spec.Step(delayed.T, overshootPercent: 0))));
        Assert.Equal((true, Evidence.Proved), Summary(Verify(held, Spec.Step(held.T, overshootPercent: 0))));
        Assert.Equal((true, Evidence.Proved), Summary(Verify(held, Spec.Step(held.T, riseTime: 2))));
    }

    [Fact]
    public void OnlySamplesCountInADiscreteLoop()
    {
        var loop = new FeedbackLoop(0.5 / Tf.Z, 0, sampleTime: 1);
        Assert.True(Verify(loop, Spec.Step(loop.P, min: StepBound.Mask((0.5, 0.5), (1000, 0.5)))).Holds);
        Assert.True(Verify(loop, Spec.Step(loop.P, min: StepBound.Mask((0, 0), (700, 0), (700.5, 9), (701, 0)))).Holds);
        Assert.False(Verify(loop, Spec.Step(loop.P, min: StepBound.Mask((0, 0), (700, 0), (701, 0.6), (702, 0)))).Holds);
    }

    private static (bool, Evidence) Summary(Verdict verdict) => (verdict.Holds, verdict.Evidence);

    private static Verdict Verify(FeedbackLoop loop, Spec spec) => spec.Compile(Model(loop)).Single().Constraint.Verify(1e-9, default);

    private static Tf MultipliedOut(Tf plant)
    {
        var fraction = Fraction.Of(plant)!;
        return Written(fraction.Numerator()) / Written(fraction.Denominator());

        static Tf Written(QuasiPolynomial polynomial) =>
            polynomial.Polynomial!.Select((c, k) => c * S.Pow(k)).Aggregate((sum, term) => sum + term);
    }

    /// <summary>A sum of modes over five decades, some lightly damped, and its step response.</summary>
    private static (Tf Plant, Func<double, double> Exact) RandomModes(Random random, double unit)
    {
        var (plant, modes) = ((Tf)0, new List<(Complex Pole, Complex Weight)>());
        for (var count = random.Next(1, 6); count > 0; count--)
        {
            var pole = Complex.FromPolarCoordinates(
                unit * Math.Pow(10, 5 * random.NextDouble() - 2.5), Math.Acos(-Math.Pow(0.03, random.NextDouble())));
            var weight = new Complex(random.NextDouble() - 0.3, random.NextDouble() - 0.5);
            var residue = -weight * pole;
            modes.Add((pole, weight));
            plant += (2 * residue.Real * S - 2 * (residue * Complex.Conjugate(pole)).Real)
                / (S * S - 2 * pole.Real * S + Math.Pow(pole.Magnitude, 2));
        }

        return (plant, time => modes.Sum(mode => 2 * (mode.Weight * (1 - Complex.Exp(mode.Pole * time))).Real));
    }
}
