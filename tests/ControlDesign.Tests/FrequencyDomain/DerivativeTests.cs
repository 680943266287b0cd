using ControlDesign.Tuning;
using SemiInfinite.Model;

namespace ControlDesign.Tests.FrequencyDomain;

public class DerivativeTests
{
    private const double Step = 1e-5;

    private static readonly Tf S = Tf.S;
    private static readonly Parameter Kp = new("kp", 0.8), Ki = new("ki", 0.3), Lag = new("lag", 0.2), Level = new("level", 1.7);

    public static TheoryData<string> Kinds =>
        ["gain", "min gain", "mask", "phase", "disk", "relation", "margins", "singular value", "least singular value", "together",
            "passive", "passive matrix"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void JetsMatchFiniteDifferences(string kind)
    {
        var design = DesignOf(kind);
        var (compiled, x) = (new CompiledDesign(design, design.Starts), design.Starts);
        foreach (var constraint in compiled.Limits.Select(limit => limit.Limit.Constraint))
        {
            var jet = JetAt(x, 0.1);
            Assert.True(jet.HasHessian);
            for (var i = 0; i < x.Length; i++)
            {
                var (up, down) = (JetAt(Moved(i, Step), 0.1), JetAt(Moved(i, -Step), 0.1));
                AssertDerivative(up.Value, down.Value, jet.Gradient[i]);
                AssertDerivative(up.Slope, down.Slope, jet.Mixed[i]);
                for (var j = 0; j < x.Length; j++)
                {
                    AssertDerivative(up.Gradient[j], down.Gradient[j], jet.Hessian[i * x.Length + j]);
                }
            }

            var (right, left) = (JetAt(x, 0.1 + Step), JetAt(x, 0.1 - Step));
            AssertDerivative(right.Value, left.Value, jet.Slope);
            AssertDerivative(right.Slope, left.Slope, jet.Curvature);
            if (constraint is FunctionalConstraint band)
            {
                var sample = band.Sample(0.1);
                Assert.Equal(
                    [jet.Value, jet.Slope, jet.Curvature],
                    [sample.Value, sample.Slope, sample.Curvature],
                    (a, b) => Math.Abs(a - b) < 1e-11);
                Assert.Equal(band.Sample(band.Mesh[band.Mesh.Length / 2]).Value, band.Sweep()[band.Mesh.Length / 2], 1e-11);
            }

            Jet JetAt(double[] values, double place)
            {
                Assert.True(compiled.IsStableAt(values));
                var result = new Jet(values.Length);
                (constraint as FunctionalConstraint)?.Differentiate(place, secondOrder: true, result);
                if (constraint is FiniteConstraint finite && finite.Evaluate().Length > 0)
                {
                    finite.Differentiate(0, secondOrder: true, result);
                }

                return result;
            }
        }

        double[] Moved(int index, double by) => [.. x.Select((value, i) => i == index ? value + by : value)];
    }

    private static void AssertDerivative(double up, double down, double derivative) =>
        Assert.Equal((up - down) / (2 * Step), derivative, 1e-6 * (1 + Math.Abs(derivative)));

    private static Design DesignOf(string kind)
    {
        var single = new FeedbackLoop(Tf.Delay(0.3) / (S + 1).Pow(2), (Kp + Ki * Kp / S) / (Lag * Lag * S + 1) * Tf.Exp(-Lag * S));
        var plant = Tf.Matrix(
            [1 / (S + 1), 0.3 / (S + 2), 0.1], [0.2 * Tf.Delay(1) / (S + 1), 2 / (S + 3), 0], [0, 0.4 / (S + 1), 1 / (2 * S + 1)]);
        var multi = new FeedbackLoop(plant, Tf.Matrix([Kp + Ki / S, Lag, 0], [0, Kp, Lag * Ki], [0, 0, Ki / S]));
        return kind switch
        {
            "gain" => new Design(single).Require(Spec.MaxGain(Tf.Stack(single.S / (S + 0.1), single.CS), Level)),
            "min gain" => new Design(single).Require(Spec.MinGain(single.L, Level / (S + 1))),
            "mask" => new Design(single).Require(Spec.MaxGain(single.T, GainBound.Mask([(0.1, 2), (2, Level), (10, 0.1)]))),
            "phase" => new Design(single).Require(Spec.Phase(single.L, -100 * Level, 10)),
            "disk" => new Design(single).Require(Spec.DiskMarginOf(Level, 20 * Level)),
            "relation" =>
                new Design(single).Require(Spec.OverFrequency(Tf.Abs(single.S) + Tf.Im(single.T) * Tf.Re(single.L) <= Level * Tf.W)),
            "margins" => new Design(single).Require(Spec.MarginsOf(Level, 20 * Level)),
            "singular value" => new Design(multi).Require(Spec.MaxGain(multi.S, Level)),
            "together" => new Design(multi).Require(Spec.DiskMarginOf(Level, null).Together()),
            "passive" => new Design(single).Require(Spec.Passive(single.T, Level - 2)),
            "passive matrix" => new Design(multi).Require(Spec.Passive(multi.S, Level - 2)),
            _ => new Design(multi).Require(Spec.MinGain(multi.T, Level)),
        };
    }
}
