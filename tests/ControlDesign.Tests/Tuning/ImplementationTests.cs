using System.Numerics;
using ControlDesign.Studies;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tests.Tuning;

/// <summary>The loop as it will run, against the definition of each method and of a late hold.</summary>
public sealed class ImplementationTests
{
    private const double Ts = 0.1;

    private static readonly Tf s = Tf.S;
    private static readonly Complex Z = Complex.Exp(new(0, 0.3));

    public static TheoryData<Discretisation> Methods => [.. Enum.GetValues<Discretisation>()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void EachMethodIsItsDefinitionWhereverTheRootsGo(Discretisation method)
    {
        var random = new Random(5);
        var (a, b, c) = (new Parameter("a", 1), new Parameter("b", 1), new Parameter("c", 1));
        var sampled = new Design(new(1 / (s + 1), (s + c) / (s * (s * s + a * s + b)))).Implemented(new(Ts) { Method = method })
            .Loop.Controller;
        for (var trial = 0; trial < 20; trial++)
        {
            double[] p = [.. Enumerable.Range(0, 3).Select(_ => Math.Exp(6 * random.NextDouble() - 1))];
            var spread = Complex.Sqrt(p[0] * p[0] / 4 - p[1]);
            var (poles, gain) = (new[] { -p[0] / 2 + spread, -p[0] / 2 - spread }, p[2] / p[1]);
            Complex Continuous(Complex v) => (v + p[2]) / (v * (v - poles[0]) * (v - poles[1]));
            Complex Unit(Complex root) => (Z - Complex.Exp(root * Ts)) / (1 - Complex.Exp(root * Ts));
            Complex Mode(Complex pole, Complex other) => (pole + p[2]) / (pole * (pole - other)) / -pole / Unit(pole);
            var exact = method switch
            {
                Discretisation.Tustin => Continuous(2 / Ts * (Z - 1) / (Z + 1)),
                Discretisation.Backward => Continuous((Z - 1) / (Ts * Z)),
                Discretisation.Forward => Continuous((Z - 1) / Ts),
                Discretisation.Zoh => gain * Ts / (Z - 1) + Mode(poles[0], poles[1]) + Mode(poles[1], poles[0]),
                _ => gain * Ts / (Z - 1) * Unit(-p[2]) / Unit(poles[0]) / Unit(poles[1]) * (Z + 1) / 2,
            };
            var found = TfValue.At(sampled.At(one => p[one.Name[0] - 'a']), Z);
            Assert.Equal(0, (found / exact - 1).Magnitude, 1e-9);
        }
    }

    [Theory]
    [InlineData(0.03)]
    [InlineData(0.1)]
    [InlineData(0.27)]
    public void TheHoldIsLateByTheComputingDelay(double delay)
    {
        Tf r = Tf.Signal("r"), y = Tf.Signal("y"), u = Tf.Signal("u");
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build;
        var model = Plant.FromStateSpace(matrix.Dense(1, 1, -1), matrix.Dense(1, 1, 1), matrix.Dense(1, 1, 1));
        var (whole, late) = (Math.Floor(delay / Ts), Math.Exp(delay % Ts - Ts));
        var exact = ((1 - late) * Z + late - Math.Exp(-Ts)) / (Z - Math.Exp(-Ts)) / Complex.Pow(Z, whole + 1);
        Design[] designs =
        [
            new(new(1 / (s + 1), 1)), new(new(model, 1)),
            .. new[] { Plant.FromSignals((y, u / (s + 1))), model.Wired([u], [y]) }.Select(
                plant => Design.Of(new([r], [plant], [(u, r - y)]))),
        ];
        Assert.All(designs, design => Assert.Equal(0, (OpenLoop(design) / exact - 1).Magnitude, 1e-10));

        double[] rows = [0.01, 1, 20];
        var measured = new Design(new(Plant.FromData(new(rows, [.. rows.Select(w => 1 / new Complex(1, w))])), 1));
        Assert.Equal(0, (OpenLoop(measured) / OpenLoop(measured, 0) - Complex.Exp(new(0, -3 * delay))).Magnitude, 2e-7);

        Complex OpenLoop(Design design, double? seconds = null) =>
            design.Implemented(new(Ts) { Delay = seconds ?? delay }).Check().Analysis[0]
            .FrequencyResponse(design.Diagram.Loop?.L ?? Diagram.L(u), [3]).Values[0];
    }

    [Fact]
    public void AnIrrationalPlantIsSampledWithItsAliases()
    {
        // A rational plant written so that it looks irrational has a known hold.
        var lag = (s + 1).Pow(3);
        Assert.Equal(0, (At(1 / (Tf.Sqrt(s + 1) * Tf.Sqrt(1 + s) * (s + 1).Pow(2))) / At(1 / lag) - 1).Magnitude, 2e-6);
        Assert.Contains("too slowly", Assert.Throws<InputException>(() => At(1 / Tf.Sqrt(s + 1))).Message, StringComparison.Ordinal);

        static Complex At(Tf plant)
        {
            var design = new Design(new(plant, 1)).Implemented(new(Ts) { Delay = 0.03 });
            return design.Check().Analysis[0].FrequencyResponse(design.Loop.L, [20]).Values[0];
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void WhatIsTunedAsImplementedExportsWithNoProblem(Discretisation method)
    {
        var (kp, ki, lag) = (new Parameter("kp", 0.3, 0), new Parameter("ki", 0.1, 0), new Parameter("lag", 0.3, 0.1, 2));
        var loop = new FeedbackLoop(Tf.Delay(0.25) / (s + 1).Pow(2), (kp + ki / s) / (lag * s + 1));
        var design = new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(ki);
        var result = design.Implemented(new(Ts) { Delay = 0.14, Method = method }).Tune();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(1.4, result.Specs[0].Tightest.Value, 1e-5);
        Assert.Empty(result.Export(ExportFormat.C).Problems);
        Assert.Empty(result.Export(ExportFormat.C, new() { SinglePrecision = true, Tunable = true }).Problems);
    }

    [Theory]
    [InlineData("[implementation]\ndelay = 1", "needs 'sample_time'", 5)]
    [InlineData("[implementation]\nsample_time = 1\ndelay = -1", "computing delay", 7)]
    [InlineData("[implementation]\nsample_time = 1\nmethod = \"tustn\"", "tustin", 7)]
    [InlineData("[implementation]\nsample_time = 1\nmethod = \"zoh\"\nprewarp = 1", "only Tustin", 8)]
    [InlineData("prefilter = \"1/sqrt(s + 1)\"\n[implementation]\nsample_time = 1", "irrational", 5)]
    [InlineData("[parameters]\nr = { start = 1, series = \"E13\" }", "not a series", 6)]
    [InlineData("[parameters]\nr = { start = 1, min = 1.1, max = 2, series = \"E3\" }", "no value of r", 6)]
    [InlineData("[parameters]\nr = { start = 1, step = 0 }", "must be positive", 6)]
    public void AMistakeIsPlaced(string lines, string cause, int line)
    {
        var error =
            Assert.Throws<InputException>(() => DesignFile.Parse("[plant]\ntf = \"1/(s + 1)\"\n[controller]\ntf = \"1/s\"\n" + lines));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void AModelInSHasItsOwnStepResponseAtTheSamples()
    {
        // A gain of 1 round a held integrator leaves an error of 0.9ᵏ.
        var loop = new FeedbackLoop(1 / s, 1);
        var result = new Design(loop).Minimize(Metric.Ise(loop.T - 1 / (s + 1))).Implemented(new(Ts)).Check();
        Assert.Equal(Enumerable.Range(0, 500).Sum(k => Ts * Math.Pow(Math.Pow(0.9, k) - Math.Exp(-k * Ts), 2)), result.Objective, 1e-10);
    }

    [Fact]
    public void EverySettingCountsInAStudysFingerprint()
    {
        var design = Of(new("k", 1));
        Implementation[] settings =
            [new(1), new(2), new(1) { Delay = 0.5 }, new(1) { Method = Discretisation.Zoh }, new(1) { Prewarp = 1 }];
        Design[] all =
        [
            design, .. settings.Select(design.Implemented), Of(new("k", 1) { Step = 1 }), Of(new("k", 1) { Step = 0.5 }),
            Of(new("k", 1) { Series = PartSeries.E3 }), Of(new("k", 1) { Series = PartSeries.E6 }),
        ];
        Assert.Equal(all.Length, all.Select(DesignDescription.DigestOf).Distinct().Count());
        Assert.All(all[1..], other => Assert.Null(ReleasedLayout.Of(DesignDescription.Of([other]))));

        static Design Of(Parameter gain) => new(new(1 / (s + 1), gain));
    }
}
