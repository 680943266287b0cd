using System.Numerics;
using ControlDesign.Norms;
using ControlDesign.Numerics;
using ControlDesign.Tests.Support;
using ControlDesign.Tuning;
using MathNet.Numerics.LinearAlgebra;
using Sqp;

namespace ControlDesign.Tests.Tuning;

public class MatrixNormTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    [Theory]
    [InlineData(1, null)]
    [InlineData(2, null)]
    [InlineData(3, 0.2)]
    [InlineData(4, 0.2)]
    public void ThePeakInStateSpaceIsTheCircuitsAndItsGradientIsExact(int seed, double? sampleTime)
    {
        var loop = FeedbackLoop.WithMatrixPreset([RandomPlant(seed)], MatrixPreset.Gain, sampleTime);
        var random = new Random(seed);
        foreach (var response in (Tf[])[loop.Tzw, loop.Ti, Tf.Stack(2 * loop.S, loop.CS)])
        {
            double[] values = [.. loop.Parameters.Select(_ => 0.1 * random.NextDouble())];
            var compiled = new CompiledDesign(new Design(loop).Minimize(Metric.Peak(response)), values);
            Assert.True(compiled.IsStableAt(values));
            var proved = PeakProof.LogPeak(DenseLoop.Of(compiled.Loops[0], response)!, compiled.Point);
            Assert.Equal(Inspection.Highest(compiled.Metrics[0].Log, 1e-9), proved!.Value, 1e-7);

            var landscape = NormLandscape.Of([new(DenseLoop.Of(compiled.Loops[0], response)!)], compiled.Design, values)!;
            var (function, x, gradient) = (landscape.Peak(0.3), landscape.Start, new double[values.Length]);
            function(x, double.MaxValue, gradient, isHasty: false);
            Assert.All(Enumerable.Range(0, x.Length), i => Assert.Equal((At(i, 1e-5) - At(i, -1e-5)) / 2e-5, gradient[i], 1e-3));

            double At(int i, double step) =>
                function([.. x.Select((own, j) => own + (i == j ? step : 0))], double.MaxValue, new double[x.Length], false);
        }
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1e-5)]
    public void TheCoverProvesALevelJustAboveAResonanceAndNoneBelow(double damping)
    {
        // 1/(s² + 2ζs + 1), with a second output that sees nothing.
        var system = new RealMatrix(4, 3) { [0, 1] = 1, [1, 0] = -1, [1, 1] = -2 * damping, [1, 2] = 1, [2, 0] = 1 };
        var peak = 1 / (2 * damping * Math.Sqrt(1 - damping * damping));
        var cover = ModalCover.Of(BallMatrix.Of(system), 2, Deadline.None)!;

        Assert.Null(cover.FirstDoubt(peak * (1 + 1e-6)));
        Assert.Equal(Math.Sqrt(1 - 2 * damping * damping), cover.FirstDoubt(peak * (1 - 1e-8))!.Value, 1e-3);
        Assert.NotNull(ModalCover.Of(BallMatrix.Of(system, 1e-4), 2, Deadline.None)!.FirstDoubt(peak * (1 + 1e-6)));
    }

    [Fact]
    public void NearlyParallelEigenvectorsArePartedForAProof()
    {
        // Ackermann's gain k puts five poles in a geometric series. Then 1 - k·(s - A + bk)⁻¹·b is the open loop's polynomial over theirs.
        const int N = 5;
        var gained = 0;
        for (var seed = 0; seed < 100; seed++)
        {
            var (a, b) = (Build.Random(N, N, seed), Build.Random(N, 1, seed + 100));
            double[] rates = [.. Enumerable.Range(0, N).Select(i => (1 + seed % 4) * Math.Pow(2 + seed % 5, i))];
            var reach = Build.DenseOfColumnVectors(Enumerable.Range(0, N).Select(i => (a.Power(i) * b).Column(0)));
            var k = rates.Aggregate(reach.Inverse().SubMatrix(N - 1, 1, 0, N), (row, rate) => row * a + rate * row);
            var (system, open) = (new RealMatrix(N + 1, N + 1), a.Evd().EigenValues);
            (a - b * k).Append(b).Stack((-k).Append(Build.DenseIdentity(1))).ToRowMajorArray().CopyTo(system.Entries, 0);
            var peak = Enumerable.Range(-500, 1000).Select(i => new Complex(0, Math.Pow(10, i / 100.0)))
                .Max(s => open.Zip(rates, (pole, rate) => Complex.Abs((s - pole) / (s + rate))).Aggregate((one, other) => one * other));
            var (plain, parted) = (Cover(isParted: false), Cover(isParted: true));

            Assert.NotNull(parted.FirstDoubt(0.9999 * peak));
            gained += parted.FirstDoubt(1.01 * peak) is null && plain.FirstDoubt(1.01 * peak) is not null ? 1 : 0;

            ModalCover Cover(bool isParted) => ModalCover.Of(BallMatrix.Of(system, 1e-15), N, Deadline.None, isParted)!;
        }

        Assert.InRange(gained, 10, 100);
    }

    [Fact]
    public void AHugeGainCostsTheClosedLoopNoDigits()
    {
        var loop = new FeedbackLoop(RandomPlant(9), Tf.Matrix([3e9 / 7, -1e9 / 3], [2e7 / 9, 1e8 / 11]));
        foreach (var response in (Tf[])[loop.S, loop.Ti, loop.CS])
        {
            var dense = DenseLoop.Of(Fixture.ModelOf(loop), response)!;
            var closed = dense.At([])!;

            Assert.InRange(Dense.MaxNorm(dense.Enclosure()!.Radius.Entries) / Dense.MaxNorm(closed.Entries), 0, 1e-13);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e4)]
    public void TwoEqualLoopsMeetAtADoubleSingularValueInAnyUnits(double unit)
    {
        // Each is x' = -x + w + u with z = (x, u), whose peak √(1 + k²)/(1 + k) is least at k = 1.
        var result = Least(TwoLoops(pole: -1, effort: 1, unit)).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        Fixture.AssertClose(Math.Sqrt(0.5), result.Objective, 1e-6);
        Fixture.AssertClose(1 / unit, result.Parameters["k2_2"], 1e-2);
    }

    [Fact]
    public void APeakThatOnlyEndlessGainReachesIsNotCalledOptimal()
    {
        // Unstable, the peak is √(1 + k²)/(k - 1), which falls toward 1.
        var design = Least(TwoLoops(pole: 1, effort: 1, unit: 1e-4));
        var result = design.Tune();

        Assert.Equal(Status.Feasible, result.Status);
        Assert.InRange(result.Objective, 1, 1.002);
        Assert.Contains(result.Warnings, warning => warning.Contains("gains grow without limit", StringComparison.Ordinal));
        Assert.Contains(result.Warnings, warning => warning.Contains("has grown from 0", StringComparison.Ordinal));
        Assert.Equal(result.Objective, design.StartingFrom(result.Parameters).Check().Objective);
    }

    [Fact]
    public void ManyGainsAreStabilisedFromZeroForTheSqp()
    {
        var loop = FeedbackLoop.WithMatrixPreset([RandomPlant(5, shift: 0.3, ports: 3)], MatrixPreset.Gain);
        var design = new Design(loop).Require(Spec.MaxGain(loop.CS, 1e3));

        Assert.False(design.Check().Analysis[0].Stable);
        Assert.True(design.Tune().IsMet);
    }

    [Fact]
    public void MarginsFromTheClosedModesAreWhereOneLoopGoesUnstable()
    {
        var plant = RandomPlant(6, shift: -3);
        var (a, b, c) = (Build.DenseOfArray(plant.Matrices!.A), Build.DenseOfArray(plant.Matrices.B), Build.DenseOfArray(plant.Matrices.C));
        var margin = Fixture.Analyse(plant, Tf.Matrix([0.3, 0.1], [-0.2, 0.4])).GainMargin;

        Assert.True(IsStable(0.999 * margin));
        Assert.False(IsStable(1.001 * margin));

        bool IsStable(double factor) => Enumerable.Range(0, 8).All(way =>
        {
            var gain = Build.Dense(2, 2, (i, j) => (i == j ? 0.3 + 0.1 * i : 0.1 - 0.3 * i)
                * ((way % 4 < 2 ? i : j + 2) == way % 4 ? way < 4 ? factor : 1 / factor : 1));
            return (a - b.SubMatrix(0, 5, 3, 2) * gain * c.SubMatrix(2, 2, 0, 5)).Evd().EigenValues.All((Complex pole) => pole.Real < 0);
        });
    }

    [Fact]
    public void WhatADeadlineCutsShortIsUndecidedAndHasNoFigure()
    {
        var loop = FeedbackLoop.WithMatrixPreset([RandomPlant(7)], MatrixPreset.Gain);
        var (design, deadline) = (Least(loop).Require(Spec.MaxGain(loop.S, 5)), new Deadline(TimeSpan.Zero, default));
        Thread.Sleep(150);
        Assert.ThrowsAny<Exception>(() => deadline.Spend(1_000_000));
        var cut = Checker.InTime(design.Until(deadline), design.Starts, () => StopReason.TimeLimit);

        Assert.True(design.Check().IsMet);
        Assert.Equal((Status.Stopped, double.NaN, SemiInfinite.Evidence.Undecided), (cut.Status, cut.Objective, cut.Specs[0].Evidence));
    }

    [Fact]
    public void AnAnalysisPastItsDeadlineHasNoFigureAndOnlyTheRunsVerdict()
    {
        var design = Least(FeedbackLoop.WithMatrixPreset([RandomPlant(7)], MatrixPreset.Gain));
        var (attempt, deadline) = (Checker.Judge(new(design, design.Starts), design.Starts), new Deadline(TimeSpan.Zero, default));
        var (late, timely) = (Analysed(attempt, deadline, isLate: true), Analysed(attempt, new(TimeSpan.FromHours(1), default), false));
        var unsure = Analysed(attempt with { Stability = (SemiInfinite.Model.Verdict.Undecided("of time"), "") }, deadline, false);

        Assert.Equal((true, double.NaN, null), (late.Analysis[0].Stable, late.Analysis[0].GainMargin, late.Analysis[0].Poles));
        Assert.Contains(late.Warnings, warning => warning.Contains("margins", StringComparison.Ordinal));
        Assert.Equal((false, SemiInfinite.Evidence.Undecided), (unsure.Analysis[0].Stable, unsure.Analysis[0].StabilityEvidence));
        Assert.Equal(design.Check().Analysis[0].PeakSensitivity, timely.Analysis[0].PeakSensitivity);
        Assert.Empty(timely.Warnings);

        DesignResult Analysed(Attempt end, Deadline until, bool isLate)
        {
            Thread.Sleep(isLate ? 150 : 0);
            _ = Record.Exception(() => until.Spend(1_000_000));
            return new DesignResult(design, end, isTuned: true, null, default) { Deadline = until }.AnalysedInTime();
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ACancelledRunReportsNothingThatItsCheckContradicts(bool hasASpec)
    {
        var loop = FeedbackLoop.WithMatrixPreset([RandomPlant(8)], MatrixPreset.Gain);
        var design = Least(loop).Require(hasASpec ? [Spec.MaxGain(loop.S, 3)] : []);
        using var ending = new CancellationTokenSource();
        var result = design.Tune(new() { Cancellation = ending.Token, Progress = step => (step.Number == 2 ? ending : null)?.Cancel() });
        var check = design.StartingFrom(result.Parameters).Check();

        Assert.Equal(StopReason.Cancelled, result.StopReason);
        Assert.True(!result.IsMet || check.IsMet);
        Assert.True(double.IsNaN(result.Objective) || Math.Abs(result.Objective / check.Objective - 1) < 1e-6);
    }

    private static Design Least(FeedbackLoop loop) => new Design(loop).Minimize(Metric.Peak(loop.Tzw));

    private static FeedbackLoop TwoLoops(double pole, double effort, double unit)
    {
        var (one, zero) = (Build.DenseIdentity(2), Build.Dense(2, 2));
        var plant = Plant.FromStateSpace(
            pole * one, one.Append(one), one.Stack(zero).Stack(unit * one),
                zero.Append(zero).Stack(zero.Append(effort * one)).Stack(zero.Append(zero)));
        return FeedbackLoop.WithMatrixPreset([plant.Partitioned(2, 2)], MatrixPreset.Gain);
    }

    // Five states, three disturbances and two errors, with its rightmost pole at the shift.
    private static Plant RandomPlant(int seed, double shift = -0.5, int ports = 2)
    {
        var (a, d) = (Build.Random(5, 5, seed), 0.2 * Build.Random(2 + ports, 3 + ports, seed + 300));
        d.ClearSubMatrix(2, ports, 3, ports);
        a += (shift - a.Evd().EigenValues.Max(pole => pole.Real)) * Build.DenseIdentity(5);
        return Plant.FromStateSpace(a, Build.Random(5, 3 + ports, seed + 100), Build.Random(2 + ports, 5, seed + 200), d).Partitioned(
            ports, ports);
    }
}
