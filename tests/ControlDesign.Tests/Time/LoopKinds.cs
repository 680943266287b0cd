using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Time;

/// <summary>A stable loop of each kind that is wired or stepped in its own way, with the responses worth looking at.</summary>
internal static class LoopKinds
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;
    private static readonly Parameter Kp = new("kp", 0.4), Ki = new("ki", 0.15), Kd = new("kd", 0.1);
    private static readonly Parameter Lag = new("lag", 0.05), Weight = new("b", 0.6);
    private static readonly Tf Pi = Kp + Ki / S, Pid = Pi + Kd * S / (Lag * S + 1), Digital = Kp + Ki * 0.1 * Z / (Z - 1);

    private static readonly Dictionary<string, Func<FeedbackLoop>> Loops = new()
    {
        ["dead time"] = () => new(2 * Tf.Delay(0.5) / ((4 * S + 1) * (1.5 * S + 1)), Pid, (Weight * Kp * S + Ki) / (Kp * S + Ki)),
        ["neutral"] = () => new(Tf.Delay(0.7) * (S + 2) / (2 * S + 1), Pi),
        ["stiff neutral"] = () => new(Tf.Delay(0.7) / (S + 1), Pi + Kd * S / (1e-3 * Lag * S + 1)),
        ["short delay"] = () => new(Tf.Delay(1e-3) / (S + 1).Pow(2), Pid),
        ["Smith predictor"] = () => new(Tf.Delay(1.13) / (S + 1), Pi / (1 + Pi * (1 - Tf.Delay(1)) / (1.2 * S + 1))),
        ["unstable"] = () => new(Tf.Delay(0.1) / (S - 0.2), Pi),
        ["cancelled in the plant"] = () => new((S - 1) / (S * S - 1), Pi),
        ["unstable state space"] = () => new(Plant.FromStateSpace(Of([0.2, 1], [0, -30]), Of([0], [30]), Of([1, 0])), Pi),
        ["feedthrough"] = () => new(Plant.FromStateSpace(Of([-1]), Of([1]), Of([1]), Of([0.5])), Pid),
        ["column"] = () => new(
            Tf.Matrix([Tf.Delay(1) / (2 * S + 1), -0.4 * Tf.Delay(Math.PI) / (3 * S + 1)],
                [0.3 * Tf.Delay(0.37) / (S + 1), Tf.Delay(0.8) / (S + 1)]),
            Tf.Matrix([Pi, Kd * Ki / S], [Kd * Pi, Pid])),
        ["stiff column"] = () => new(
            Tf.Matrix([Tf.Delay(1) / (S + 1), 0.3 * Tf.Delay(0.03) / (S + 1)], [-0.3 / (2 * S + 1), 1 / (S + 1)]),
            Tf.Matrix([Pi + Kd * S / (1e-3 * Lag * S + 1), 0], [0.1 * Pid, Pi])),
        ["shared unstable pole"] = () =>
            new(Tf.Matrix([1 / (S - 0.1), 0.5 / (S - 0.1)], [0.2 / (S + 1), 1 / (S + 1)]), Tf.Matrix([Pi, 0], [0, Pi])),
        ["cascade"] = () => new(Tf.Matrix([Tf.Delay(0.2) / ((S + 1) * (3 * S + 1))], [Tf.Delay(0.2) / (S + 1)]), Tf.Matrix([Pi * Pi, Pi])),
        ["general"] = () => new(Random(5, 3, 2, 0).Partitioned(1, 1), 0.2 * Kp / (S + 1)),
        ["large"] = () => new(Random(30, 1, 1, 0), 0.3 * Kp / (Lag * S + 1)),
        ["large with delay"] = () => new(Random(24, 2, 2, 0.4), Tf.Matrix([0.2 * Kp, 0], [Kd / (S + 2), 0.1 * Kp])),
        ["large held"] = () => new(Random(24, 1, 1, 0.25), 0.2 * Kp * Z / (Z - Lag), sampleTime: 0.1),
        ["large digital"] = () => new(Random(20, 1, 1, 0), 0.2 * Kp, sampleTime: 0.1),
        ["high order"] = () => new(1 / ((0.2 * S + 1).Pow(14) * (S * S / 100 + 0.02 * S + 1).Pow(2)), Pi),
        ["held"] = () => new(Tf.Delay(0.33) / (S + 1).Pow(2), Digital + Kd * (Z - 1) / (0.1 * Z), 0.2 / (Z - 0.8), 0.1),
        ["held matrix"] = () => new(
            Tf.Matrix([Tf.Delay(0.15) / (S + 1), 0.3 / (S + 2)], [0.2 / (S + 1), Tf.Delay(0.3) / (S + 1)]),
            Tf.Matrix([Digital, 0], [Kd, Digital]),
            sampleTime: 0.1),
        ["discrete"] = () => new(0.1 * (Z + 0.5) / (Z.Pow(3) * (Z - 0.8)), Digital, sampleTime: 0.1),
        ["discrete state space"] = () =>
            new(Plant.FromStateSpace(Of([0.9, 0.1], [0, 0.5]), Of([0], [1]), Of([1, 0]), null, 0.2, true), Digital, sampleTime: 0.1),
        ["heat rod"] = () => new(1 / Tf.Cosh(Tf.Sqrt(S)), Pi),
    };

    public static TheoryData<string> Names => [.. Loops.Keys];

    public static (FeedbackLoop Loop, Tf[] Responses) Named(string name)
    {
        var loop = Loops[name]();
        Tf[] all =
            [loop.T * loop.F, loop.S * loop.P, loop.CS, loop.Si, loop.Ti, 1 - 2 * loop.S / ((loop.SampleTime is null ? S : Z) + 0.5)];
        all = loop.Plants[0].Inputs > loop.Plants[0].Controls ? [.. all, loop.Tzw] : all;
        return (loop, [.. all.Select(of => of.Entry(of.Rows, 1))]);
    }

    /// <summary>A stable system with a gain of about 1.</summary>
    public static Plant Random(int states, int inputs, int outputs, double delay)
    {
        var a = Build.Random(states, states, states) / Math.Sqrt(states) - 1.6 * Build.DenseIdentity(states);
        return Plant.FromStateSpace(a, Build.Random(states, inputs, 1), Build.Random(outputs, states, 2) / Math.Sqrt(states), null, delay);
    }

    public static Matrix<double> Of(params double[][] rows) => Build.DenseOfRowArrays(rows);
}
