using System.Numerics;
using ControlDesign.Diagrams;
using ControlDesign.Studies;
using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;
using SemiInfinite;
using Sqp;
using static ControlDesign.Tests.Support.Fixture;

namespace ControlDesign.Tests.Diagrams;

public class DiagramTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;
    private static readonly Tf R = Tf.Signal("r"), D = Tf.Signal("d"), U = Tf.Signal("u"), V = Tf.Signal("v");
    private static readonly Tf X = Tf.Signal("x"), Y = Tf.Signal("y");

    // The dense graphs have too many minors to expand.
    [Theory]
    [InlineData(1, 0.9)]
    [InlineData(4, 0.6)]
    [InlineData(9, 0.25)]
    [InlineData(30, 0.06)]
    [InlineData(16, 1)]
    public void MasonsRuleSolvesTheLinearEquations(int size, double density)
    {
        var random = new Random(size);
        var gains = Matrix<double>.Build.Dense(size, size, (_, _) => random.NextDouble() < density ? random.NextDouble() - 0.5 : 0);
        string[] names = [.. Enumerable.Range(0, size).Select(i => $"x{i}")];
        var matrix = Tf.Matrix([.. gains.ToRowArrays().Select(row => Array.ConvertAll(row, gain => (Tf)gain))]);
        var graph = new FlowGraph<double>(
            new([new("all", names, names, matrix) { Formula = matrix }]),
            link => gains[link.Row, link.Column],
            new(0, 1, (a, b) => a + b, (a, b) => a * b, a => -a, a => 1 / a));
        var difference = Matrix<double>.Build.DenseIdentity(size) - gains;
        var (few, seen) = (Math.Min(size, 2), difference.Inverse());
        var (corner, one) = (seen.SubMatrix(0, few, 0, few), Matrix<double>.Build.DenseIdentity(few));

        Assert.Equal(difference.Determinant(), graph.Determinant(), 1e-10);
        foreach (var (kind, expected) in new[] { (PathKind.Seen, corner), (PathKind.Returned, one - corner),
            (PathKind.Open, corner.Inverse() - one) })
        {
            Assert.All(expected.EnumerateIndexed(), entry =>
                Assert.Equal(entry.Item3, graph.Gain(SignalPath.Round(kind, names[..few]), entry.Item1, entry.Item2), 1e-9));
        }
    }

    [Fact]
    public void ACutDiagramMustBeStableWhereItsSpecReaches()
    {
        var diagram = new Diagram([R, D], [Plant.FromSignals((Y, (U + D) / (S - 1)))], [(U, 3 * (R - Y))]);

        var result = Design.Of(diagram).Require(Spec.MaxGain(D.To(Y), Gain.FromRatio(5)), Spec.MaxGain(D.To(Y), Gain.FromRatio(5)).Open(U))
            .Check();

        Assert.Equal((true, true, false), (result.Analysis[0].Stable, result.Specs[0].Satisfied, result.Specs[1].Satisfied));
        Assert.Contains(result.Warnings, warning => warning.Contains("with u open: it has a pole at s = 1", StringComparison.Ordinal));
    }

    [Fact]
    public void ASpecWithNoResponseIsAboutTheLoopsThatAreLeft()
    {
        // With x open, the one loop left has its pole at -3, and the integrator of y lies outside it.
        var design = Design.Of(new([R], [Plant.FromSignals((V, U / (S + 1)), (Y, V / S))], [(X, 0.5 * (R - Y)), (U, 2 * (X - V))]));

        var result = design.Require(Spec.Poles(decay: 2.9).Open(X)).Check();

        Assert.True(result.IsMet);
        AssertClose(3, result.Specs[0].Tightest.Value, 1e-9);
        Assert.Throws<InputException>(() => design.Require(Spec.Poles(decay: 1).Open(U)).Check());
    }

    [Fact]
    public void AnIntegratorThatASpecCannotSeeIsExcused()
    {
        // A motor with no friction: under a steady current v, the speed y runs away.
        var motor = Plant.FromSignals((V, (U - Y) / (S + 1)), (Y, V / S));
        var design = Design.Of(new([R], [motor], [(X, 0.5 * (R - Y)), (U, (2 + 3 / S) * (X - V))]));

        var result = design.Require(
            Spec.MaxGain(X.To(V), Gain.FromRatio(5)).Open(X), Spec.MaxGain(X.To(Y), Gain.FromRatio(5), new(1, 2)).Open(X)).Check();

        var peak = Enumerable.Range(0, 40_000).Select(k => new Complex(0, k * 1e-4))
            .Max(s => ((2 * s + 3) / (s * s + 3 * s + 4)).Magnitude);
        Assert.Equal((true, Evidence.Proved, false), (result.Specs[0].Satisfied, result.Specs[0].Evidence, result.Specs[1].Satisfied));
        AssertClose(peak, result.Specs[0].Tightest.Value, 1e-7);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.1, 0)]
    [InlineData(0.25, 0)]
    [InlineData(0.05, 0.12)]
    public void TheContinuousSideIsHeldAsAWhole(double actuatorDelay, double sensorDelay)
    {
        var (actuator, gain) = (Tf.Delay(actuatorDelay) / (0.2 * S + 1), 0.3 + 0.004 / (Z - 1));
        var plant = Plant.FromSignals((X, actuator * U), (V, (X + D - 0.5 * V) / (S + 1)), (Y, Tf.Delay(sensorDelay) * V / S));

        var (whole, single) = (Design.Of(new([R, D], [plant], [(U, gain * (R - Y))], 0.1)).Check().Analysis[0],
            Analyse(actuator * Tf.Delay(sensorDelay) / (S + 1.5) / S, gain, 0.1));

        Assert.Equal((true, Evidence.Proved), (whole.Stable, whole.StabilityEvidence));
        AssertClose(single.GainMargin, whole.Loops["u"].GainMargin, 1e-8);
        AssertClose(single.Step!.OvershootPercent, whole.StepResponse(R.To(Y)).Figures.OvershootPercent, 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.25)]
    public void AModeHiddenBetweenHeldBlocksStillCounts(double delay)
    {
        var plant = Plant.FromSignals((X, Tf.Delay(delay) * (S - 1) / (S + 2) * U), (Y, X / (S - 1)));

        Assert.False(Design.Of(new([R], [plant], [(U, 0.5 * (R - Y))], 0.1)).Check().Analysis[0].Stable);
    }

    [Fact]
    public void TwinBlocksOnOneSignalEachKeepTheirPole()
    {
        var result = DesignFile.Parse("""
            inputs = ["r"]
            define = { lag = "1/(s + 1)" }
            plant.signals = { a = "lag*u", b = "lag*u", y = "a + b" }
            controller.signals = { u = "5*(r - y)" }
            spec = [{ type = "poles", decay = 3 }]
            """).Check();

        Assert.False(result.IsMet);
        Assert.Equal([-11, -1], result.Analysis[0].Poles!.Select(pole => Math.Round(pole.Real, 9)).Order());
    }

    [Fact]
    public void ARowSharesItsUndampedPolesWithoutLosingDigits()
    {
        var bank = Enumerable.Range(0, 6).Aggregate(1 / S, (sum, k) => sum + S / (S * S + Math.Pow(2 * k + 1, 2)));
        var feedback = 20 + bank + S / (0.001 * S + 1);
        var diagram = new Diagram([R], [Plant.FromSignals((Y, U / (S + 1)))], [(U, (10 + bank) * R - feedback * Y)]);

        var (row, single) = (Design.Of(diagram).Check().Analysis[0], Analyse(1 / (S + 1), feedback));

        Assert.True(row.Stable);
        Assert.Equal(15, row.Poles!.Count);
        Assert.All(single.Poles!, pole => Assert.Contains(row.Poles, twin => (twin - pole).Magnitude < 1e-6 * pole.Magnitude));
    }

    // The inner loop, k/(1 + s/1e4)³, crosses over far past the table's end, and is stable for k < 8.
    [Theory]
    [InlineData(6, true)]
    [InlineData(10, false)]
    public void ALoopBesideATableIsCountedPastItsEnd(double gain, bool isStable)
    {
        double[] rows = [.. Enumerable.Range(0, 81).Select(k => Math.Pow(10, k / 20.0 - 2))];
        var table = Plant.FromData(new(rows, Array.ConvertAll(rows, w => 1 / new Complex(1, w)))).Wired([X], [Y]);
        var diagram =
            new Diagram([R], [table.WithSignals((X, U / (1 + S / 1e4).Pow(3)))], [(V, (1 + 1 / S) * (R - Y)), (U, gain * (V - X))]);

        Assert.Equal(isStable, Design.Of(diagram).Check().Analysis[0].Stable);
    }

    // With constant gains S - I/2 is any matrix; for one of rank 1, μ is the sum of |aᵢ·bᵢ|.
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void TheMarginTogetherIsMuForARankOneMatrix(int size)
    {
        var random = new Random(size);
        var (a, b) = (Draw(1), Draw(-1));
        var one = Matrix<double>.Build.DenseIdentity(size);
        var open = (a.OuterProduct(b) + one / 2).Inverse() - one;
        var loop = new FeedbackLoop(Tf.Matrix([.. open.ToRowArrays().Select(Row)]), Tf.Matrix([.. one.ToRowArrays().Select(Row)]));

        var limit = new Design(loop).Require(Spec.DiskMargin(phaseDegrees: 1).Together()).Check().Specs[0].Tightest;

        Assert.Equal(Evidence.Proved, limit.Evidence);
        AssertClose(double.RadiansToDegrees(2 * Math.Atan(0.5 / a.PointwiseMultiply(b).L1Norm())), limit.Value, 1e-7);

        MathNet.Numerics.LinearAlgebra.Vector<double> Draw(int sign) =>
            CreateVector.Dense(size, i => (random.NextDouble() + 0.2) * Math.Pow(-10, sign * i) * (i == 1 ? sign : 1));

        static Tf[] Row(double[] row) => Array.ConvertAll(row, gain => (Tf)gain);
    }

    // Re 1/(1 + jω)² = (1 - ω²)/(1 + ω²)² changes sign at ω = 1.
    [Theory]
    [InlineData(0.9999, true)]
    [InlineData(1.0001, false)]
    public void PassivityEndsWhereTheRealPartChangesSign(double top, bool isPassive)
    {
        var design = Design.Of(new([R, D], [Plant.FromSignals((Y, U / (S + 1).Pow(2)), (X, D / (S + 1)))], [(U, 1 * R)]));

        var result = design.Require(
            Spec.Passive(R.To(Y), band: new(0, top)), Spec.Passive(Tf.Stack(R, D).To(Tf.Stack(Y, X)), band: new(0, top))).Check();

        Assert.All(result.Specs, spec => Assert.Equal((isPassive, Evidence.Proved), (spec.Satisfied, spec.Evidence)));
        Assert.All(result.Specs, spec => AssertClose((1 - top * top) / Math.Pow(1 + top * top, 2), spec.Tightest.Value, 1e-6));
    }

    [Fact]
    public void AParameterInThePlantIsTunedWithTheController()
    {
        // The peak of 4/(s² + c·s + 4) is 1/(2ζ·√(1 - ζ²)) with ζ = c/4, which is 1.25 at ζ = 1/√5.
        var damper = new Parameter("c", 3, min: 0);
        var design = Design.Of(new([R], [Plant.FromSignals((V, (U - damper * V) / S), (Y, V / S))], [(U, 4 * (R - Y))]));

        var result = design.Require(Spec.MaxGain(R.To(Y), Gain.FromRatio(1.25))).Minimize(damper).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(4 / Math.Sqrt(5), result[damper], 1e-6);
    }

    [Fact]
    public void AStudyTellsDiagramsApart()
    {
        Design[] designs =
        [
            Build(1, Spec.DiskMargin(2)), Build(2, Spec.DiskMargin(2)), Build(1, Spec.DiskMargin(2).At(U)),
                Build(1, Spec.DiskMargin(2).At(Y)),
            Build(1, Spec.DiskMargin(2).Together()), Build(1, Spec.Passive(R.To(Y))), Build(1, Spec.Passive(R.To(U))),
            Build(1, Spec.Passive(R.To(U)).Open(Y)),
        ];

        Assert.Distinct(designs.Select(DesignDescription.DigestOf));
        Assert.Equal(DesignDescription.DigestOf(designs[0]), DesignDescription.DigestOf(Build(1, Spec.DiskMargin(2))));

        static Design Build(double lag, Spec spec) =>
            Design.Of(new([R], [Plant.FromSignals((Y, U / (lag * S + 1)))], [(U, R - Y)])).Require(spec);
    }
}
