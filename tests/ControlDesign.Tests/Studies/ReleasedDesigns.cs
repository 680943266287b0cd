using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Sqp;

namespace ControlDesign.Tests.Studies;

/// <summary>
/// Designs of every kind that version 1.0 could build. This file is also compiled against that version, to record their fingerprints,
/// so a design here never changes. Each number passes through <c>n</c>, so that a test can alter it.
/// </summary>
internal sealed class ReleasedDesigns(Func<double, double> n)
{
    private const string FileText = """
        title = "from a file"
        constants.tau = 1
        plant = { name = "lag", tf = "1/(tau*s + 1)^2", vary = { tau = [1, 2] } }
        controller = { tf = "kp + ki/s", prefilter = "1/(s + 1)" }
        parameters = { ki = { start = 0.1, min = 0 }, kp = { start = 0.2 }, top = { start = 2 } }
        spec = [{ type = "gain", of = "S", max = [[0.1, 0.5], [1, "top"], [10, 2]] }, { type = "margins", phase = "20*top" }]
        """;

    private static readonly Tf S = Tf.S;

    public static Study Resumable => new(
        at =>
        {
            var loop = new ReleasedDesigns(number => number).Pi(Tf.Delay(at["delay"]) / (S + 1).Pow(3));
            return new Design(loop).Require(Spec.MaxGain(loop.S, at["ms"])).Maximize(loop.Parameters[1]);
        },
        new Sweep("delay", 0.5, 1),
        new Sweep("ms", 1.4, 1.6, 1.8));

    public Dictionary<string, Func<Design>> All => new()
    {
        ["bare"] = () => new(new FeedbackLoop(Lag(), n(2))),
        ["no specs"] = () => new Design(new FeedbackLoop(Lag(), 2)).Require().StartingFrom(new Dictionary<string, double>()).WithHorizon(3),
        ["settings"] = () => new Design(Pi(Lag())).WithTitle("a title").WithHorizon(n(30))
            .StartingFrom(new Dictionary<string, double> { ["ki"] = n(0.2), ["kp"] = n(0.3) }),
        ["gain"] = () => With(loop => [Spec.MaxGain(loop.S, n(1.4)), Spec.MinGain(loop.L, Gain.FromDecibels(n(20)), Low())]),
        ["gain formulas"] = () => With(loop =>
            [Spec.GainWithin(loop.T, n(0.1) / (Tf.W + n(1)), (n(2) * S + 1) / (S + 1)), Spec.MaxGain(loop.CS, n(3) * loop.Parameters[0])]),
        ["gain mask"] = () => With(loop => [Spec.MaxGain(loop.PS, GainBound.Mask((n(0.1), n(0.5)), (n(1), n(2)), (n(9), n(3))))]),
        ["phase"] = () => With(loop =>
            [Spec.Phase(loop.L, n(-170), n(-10), Low()), Spec.Phase(loop.C, n(-80)), Spec.Phase(loop.P, null, n(5))]),
        ["margins"] = () => With(_ => [Spec.Margins(n(2), n(45)), Spec.Margins(n(3)), Spec.Margins(phaseDegrees: n(30))]),
        ["disk margin"] = () => With(_ => [Spec.DiskMargin(n(2), n(30), Low()), Spec.DiskMargin(n(1.5))]),
        ["frequency"] = () => With(loop =>
            [Spec.OverFrequency(Tf.Abs(loop.S) + Tf.Im(loop.T) <= n(2) + Tf.W, Low()), Spec.OverFrequency(Tf.Re(loop.L) >= n(-0.5))]),
        ["poles"] = () => With(_ => [Spec.Poles(n(0.1), n(0.5), n(20)), Spec.Poles(damping: n(0.3))]),
        ["step"] = () => With(loop => [Spec.Step(loop.T * loop.F, n(1.2), n(-0.1), (n(1), n(9)), n(10), n(2), n(8), n(5), n(3))]),
        ["step bounds"] = () => With(loop =>
            [Spec.Step(loop.PS, n(0.2) * Expression.Exp(-StepBound.Time / n(3)), StepBound.Mask((n(1), n(-1)), (n(5), n(-0.1))))]),
        ["constraints"] = () => With(loop =>
            [Spec.Constraint(loop.Parameters[0] <= n(4) * loop.Parameters[1]), Spec.Constraint(loop.Parameters[0].Pow(n(2)).EqualTo(1))]),
        ["functions"] = Functions,
        ["metrics"] = Metrics,
        ["copies of specs"] = Copies,
        ["irrational"] = () => new(Pi(Tf.Exp(-Tf.Sqrt(n(2) * S)) * Tf.Tanh(S) / (Tf.Cosh(S) + Tf.Sinh(S) + Tf.Log(S + n(2))))),
        ["unstable"] = () => new(Pi(Plant.FromTf(Tf.Delay(n(0.1)) / (S - n(1)), unstablePoles: 1))),
        ["state space"] = () => new(Pi(Plant.FromStateSpace(Matrix(2, 2), Matrix(2, 1), Matrix(1, 2), Matrix(1, 1), n(0.2)))),
        ["discrete"] = () => new(new FeedbackLoop(
            Plant.FromStateSpace(Matrix(1, 1), Matrix(1, 1), Matrix(1, 1), discrete: true), Kp() / (Tf.Z - 1), n(0.5) / Tf.Z, n(0.1))),
        ["data"] = () => new(Pi(Plant.FromData(new([n(0.1), n(1), n(10)], [new(n(1), n(-0.1)), new(-0.5, -0.5), new(-0.01, 0.01)]), 1))),
        ["table"] = () => new(Pi(Plant.FromData(ResponseTable.Parse("rad/s,dB,deg\n0.1,0,-10\n1,-6,-200\n10,-40,-370\n")))),
        ["partitioned"] = Partitioned,
        ["matrix"] = Multivariable,
        ["several"] = () => new Design(Pi(Lag().Named("slow"), Lag(), Plant.FromData(new([1, 2], [Complex.One, new(0.5, -0.5)]))))
            .Require(Spec.Margins(n(2)).ForPlants("slow", "plant 2").Named("robust").AsSoft()),
        ["pi"] = () => new(FeedbackLoop.WithPreset([Lag()], ControllerPreset.Pi)),
        ["pid"] = () => new(FeedbackLoop.WithPreset([Lag(), 1 / (S + 1).Pow(3)], ControllerPreset.Pid, overrides: [Kp()])),
        ["lead-lag"] = () => new(FeedbackLoop.WithPreset([n(2) / (S * (S + 1))], ControllerPreset.LeadLag)),
        ["discrete preset"] = () => new(FeedbackLoop.WithPreset([1 / (S + n(1)).Pow(2)], ControllerPreset.Pid, n(0.1))),
        ["held preset"] = () => new(FeedbackLoop.WithPreset([n(1) / (S * S + 0.07 * S + 2)], ControllerPreset.LeadLag, n(0.05))),
        ["undamped preset"] = () => new(FeedbackLoop.WithPreset([1 / (S * S + n(0.9))], ControllerPreset.Pid, n(0.05))),
        ["steep preset"] = () => new(FeedbackLoop.WithPreset([Steep()], ControllerPreset.Pid, n(0.05))),
        ["state-space preset"] = () => new(FeedbackLoop.WithPreset([Resonant(n(1))], ControllerPreset.Pi)),
        ["filtered preset"] = () =>
            new(new FeedbackLoop(Resonant(1), FeedbackLoop.WithPreset([Resonant(1)], ControllerPreset.Pid).Controller, 1 / (S + n(1)))),
        ["file"] = () => Load().WithHorizon(n(20)),
        ["invalid"] = () => throw new InputException("no design"),
    };

    /// <summary>Each design in three studies, whose cases share none, all or some of their objects.</summary>
    public static IEnumerable<(string Name, Study Study)> Studies()
    {
        var sweep = new Sweep("x", 1, 2);
        foreach (var (name, build) in new ReleasedDesigns(number => number).All)
        {
            var once = new Lazy<Design>(build);
            yield return (name + "/apart", new(_ => build(), sweep));
            yield return (name + "/same", new(_ => once.Value, sweep));
            yield return (name + "/derived", new(at => once.Value.WithHorizon(at["x"]), sweep));
        }
    }

    /// <summary>Claims or opens a folder, and tunes nothing.</summary>
    public static void Open(Study study, string folder) =>
        study.Run(new() { Folder = folder, Tuning = new() { Cancellation = new(canceled: true) } });

    private static Design Load()
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, FileText.ReplaceLineEndings("\n"));
            return DesignFile.Load(path).Design;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static Plant Resonant(double gain) => Plant.FromStateSpace(
        Matrix<double>.Build.DenseOfRowMajor(2, 2, [-0.3, 1, -7, -0.9]),
        Matrix<double>.Build.DenseOfRowMajor(2, 1, [0, 30 * gain]),
        Matrix<double>.Build.DenseOfRowMajor(1, 2, [0.1, 0]));

    private Plant Steep() => Tf.Delay(n(0.12)) / (S * (S + 1) * (S + 2) * (S + 3) * (S + 5));

    private Plant Lag() => Tf.Delay(n(0.5)) * n(2) / (n(3) * S + n(1)).Pow(2);

    private Band Low() => new(n(0.01), Frequency.FromHertz(n(0.1)));

    private Parameter Kp() => new("kp", n(0.1), n(0.001), n(50));

    private Matrix<double> Matrix(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, (i, j) => n(0.5 + i - 2 * j));

    private FeedbackLoop Pi(params Plant[] plants) => new(plants, Kp() + new Parameter("ki", n(0.01), min: 0) / S);

    private Design With(Func<FeedbackLoop, Spec[]> specs)
    {
        var loop = Pi(Lag());
        return new Design(loop).Require(specs(loop));
    }

    private Design Functions()
    {
        Func<Expression, Expression>[] functions =
        [
            Expression.Sqrt, Expression.Exp, Expression.Log, Expression.Log10, Expression.Sin, Expression.Cos, Expression.Tan,
            Expression.Asin, Expression.Acos, Expression.Atan, Expression.Sinh, Expression.Cosh, Expression.Tanh, Expression.Abs,
            Expression.Erf,
        ];
        var loop = Pi(Lag());
        return new Design(loop).Maximize(functions.Aggregate((Expression)n(1), (sum, function) => sum + function(loop.Parameters[0])));
    }

    private Design Metrics()
    {
        var loop = Pi(Lag());
        return new Design(loop).Minimize(
            Metric.Peak(loop.S / (S + n(0.1))) + Metric.H2(loop.PS) + Metric.Ise(loop.S) + Metric.Iae(loop.PS) + Metric.Itae(loop.S));
    }

    private Design Copies()
    {
        var (loop, band, bound) = (Pi(Lag()), Low(), (GainBound)n(2));
        var (relation, inequality, level) = (Tf.Abs(loop.S) <= n(2), loop.Parameters[0] <= n(3), (StepBound)n(1.5));
        Spec[] Specs() =>
        [
            Spec.MaxGain(loop.S, bound, band), Spec.Phase(loop.L, -170, band: band), Spec.Margins(2), Spec.DiskMargin(2), Spec.Poles(0.1),
            Spec.OverFrequency(relation), Spec.Constraint(inequality), Spec.Step(loop.T, level).ForPlants("plant 1"),
        ];
        return new Design(loop).Require(Specs().SelectMany(one => new[] { one, one.AsSoft(), one.Named("copy"), one })).Require(Specs());
    }

    private Design Partitioned()
    {
        var loop = Pi(Plant.FromStateSpace(Matrix(2, 2), Matrix(2, 2), Matrix(3, 2)).Partitioned(1, 1));
        return new Design(loop).Minimize(Metric.Peak(loop.Tzw));
    }

    private Design Multivariable()
    {
        var lag = 1 / (S + n(1));
        var loop = new FeedbackLoop(Tf.Matrix([lag, n(0.2) * lag], [n(0.3), lag]), Kp() / S * Tf.Matrix([1, 0], [0, n(2)]));
        return new Design(loop).Require(Spec.MaxGain(Tf.Stack(loop.Si, loop.Ti, loop.Li), n(3)), Spec.MaxGain(loop.T.Entry(1, 2), n(0.2)));
    }
}
