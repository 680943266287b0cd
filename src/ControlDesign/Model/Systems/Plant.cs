using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// The system under control. It is immutable. Factories throw <see cref="InputException"/> on bad input.
/// </summary>
public sealed partial class Plant
{
    private Plant(int outputs, int inputs) => (Outputs, Inputs, Measurements, Controls) = (outputs, inputs, outputs, inputs);

    /// <summary>The name that results and <see cref="Spec.ForPlants"/> use, or null.</summary>
    public string? Name { get; private set; }

    /// <summary>The number of outputs.</summary>
    public int Outputs { get; }

    /// <summary>The number of inputs.</summary>
    public int Inputs { get; }

    /// <summary>How many of the last inputs the controller drives.</summary>
    public int Controls { get; private set; }

    /// <summary>How many of the last outputs the controller reads.</summary>
    public int Measurements { get; private set; }

    /// <summary>The name of the group that a varied plant came from, by which a spec may also select it.</summary>
    internal string? Family { get; private set; }

    // One of these three is set, unless it is only signals.
    internal Tf? Transfer { get; private init; }

    internal StateSpaceMatrices? Matrices { get; private init; }

    internal MeasuredResponse? Data { get; private init; }

    /// <summary>The declared count of poles in the open right half-plane, where they cannot be computed.</summary>
    internal int UnstablePoles { get; private init; }

    /// <summary>A model whose poles count instead of its own, or null.</summary>
    internal Plant? PolesFrom { get; private init; }

    /// <summary>Where it is just that model behind a delay on each input, those delays.</summary>
    internal double[]? InputDelays { get; private init; }

    /// <summary>Sentences about where it came from, which results repeat.</summary>
    internal IReadOnlyList<string> Warnings { get; private set; } = [];

    /// <summary>The sample time that a saved model came with, which a loop round it must have; otherwise null.</summary>
    internal double? OwnSampleTime { get; private set; }

    internal bool IsDiscrete => Matrices?.IsDiscrete ?? Transfer?.Has(TfContent.Z) ?? false;

    /// <summary>A transfer function or matrix is a plant.</summary>
    public static implicit operator Plant(Tf transfer) => FromTf(transfer);

    /// <summary>A transfer function or matrix in s or z.</summary>
    /// <param name="transfer">The formula.</param>
    /// <param name="unstablePoles">For an irrational plant, the count of its poles in the open right half-plane.</param>
    public static Plant FromTf(Tf transfer, int unstablePoles = 0)
    {
        if (transfer.IsTuned || transfer.Has(TfContent.Responses | TfContent.NotAnalytic | TfContent.Signals))
        {
            throw new InputException(
                "a plant is a formula of s or z and constants alone", "move parameters into the controller, or write a diagram");
        }

        Realisability.Check(transfer);
        return new(transfer.Rows, transfer.Columns) { Transfer = transfer, UnstablePoles = Count(unstablePoles) };
    }

    /// <summary>A state-space model. Every eigenvalue of <paramref name="a"/> counts as a pole, hidden or not.</summary>
    /// <param name="a">The state matrix.</param>
    /// <param name="b">The input matrix.</param>
    /// <param name="c">The output matrix.</param>
    /// <param name="d">The feedthrough; zero if null.</param>
    /// <param name="delaySeconds">A delay on every input; for a discrete model, a whole number of sample times.</param>
    /// <param name="discrete">Whether the model gives the next state rather than its derivative.</param>
    public static Plant FromStateSpace(
        Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double>? d = null, double delaySeconds = 0, bool discrete = false) =>
        FromMatrices(
            new(a.ToArray(), b.ToArray(), c.ToArray(), d?.ToArray() ?? new double[c.RowCount, b.ColumnCount], delaySeconds, discrete));

    /// <summary>A measured frequency response. Frequency specs cover the measured range, and time and pole specs use a fit.</summary>
    /// <param name="data">The measurements.</param>
    /// <param name="unstablePoles">The count of the plant's poles in the open right half-plane.</param>
    public static Plant FromData(MeasuredResponse data, int unstablePoles = 0) =>
        new(1, 1) { Data = data, UnstablePoles = Count(unstablePoles), Warnings = data.Warnings };

    /// <summary>The same plant with a name.</summary>
    public Plant Named(string name) => Named(name, null);

    /// <summary>The same plant, with the controller closing only its last inputs and outputs. The rest make up <c>Tzw</c>.</summary>
    public Plant Partitioned(int controls, int measurements)
    {
        if (controls < 1 || controls > Inputs || measurements < 1 || measurements > Outputs)
        {
            throw new InputException(Invariant($"this plant allows 1 to {Inputs} controls and 1 to {Outputs} measurements"));
        }

        var copy = (Plant)MemberwiseClone();
        (copy.Controls, copy.Measurements) = (controls, measurements);
        return copy;
    }

    internal static Plant FromMatrices(StateSpaceMatrices matrices) =>
        new(matrices.C.GetLength(0), matrices.B.GetLength(1)) { Matrices = matrices.Validated() };

    internal Plant Named(string name, string? family)
    {
        var copy = (Plant)MemberwiseClone();
        (copy.Name, copy.Family) = (name, family);
        return copy;
    }

    internal Plant Noting(IEnumerable<string> warnings, double? ownSampleTime = null)
    {
        var copy = (Plant)MemberwiseClone();
        (copy.Warnings, copy.OwnSampleTime) = ([.. Warnings, .. warnings], ownSampleTime ?? OwnSampleTime);
        return copy;
    }

    /// <exception cref="InputException">It was saved with another sample time, to more than six digits.</exception>
    internal void RequireSampleTime(double? sampleTime)
    {
        if (OwnSampleTime is { } own && !(Math.Abs(own - sampleTime ?? own) <= 1e-6 * own))
        {
            throw new InputException(
                Invariant($"the plant was saved with a sample time of {own:G12} s, but the loop has ")
                + (sampleTime is null ? "none" : Invariant($"{sampleTime} s")),
                Invariant($"write sample_time = {own:G12} at the top of the design")).About(this);
        }
    }

    private static int Count(int unstablePoles) =>
        unstablePoles is >= 0 and <= Tf.MostStates
            ? unstablePoles
            : throw new InputException(Invariant($"the count of unstable poles must be from 0 to {Tf.MostStates}"));
}
