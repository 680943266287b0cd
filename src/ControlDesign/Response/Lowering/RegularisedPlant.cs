using System.Numerics;
using ControlDesign.StateSpace;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Lowering;

/// <summary>
/// Tzw for a general plant with poles on the axis. There each term of P₁₁ - P₁₂·CS·P₂₁ is infinite while the sum is not, and a double
/// integrator leaves no digit at 1e-8 of the bandwidth. So the control is written u = G·ξ + v, where ξ are the states of those poles and G
/// moves them left (Bass's method). From (w, v), every signal is finite on the axis, and closing the loop cancels nothing.
/// </summary>
internal static class RegularisedPlant
{
    private const int MostMovedPoles = 12;

    // The poles can be moved if X, scaled to a unit diagonal, has a determinant above this.
    private const double LeastControllability = 1e-10;

    /// <summary>Tzw, or null where the plant has no such poles or the controls cannot move them.</summary>
    /// <param name="plant">A plant in state space.</param>
    /// <param name="sampleTime">The loop's sample time.</param>
    /// <param name="controller">C.</param>
    /// <param name="lowering">Where to write it.</param>
    public static SignalMatrix? ClosedLoop(Plant plant, double? sampleTime, SignalMatrix controller, TfLowering lowering)
    {
        if (Factors(plant, sampleTime, movesIntegrators: true, lowering) is not var (inputs, outputs, lag))
        {
            return null;
        }

        var (free, open) = (plant.Inputs - plant.Controls, plant.Outputs - plant.Measurements);

        // u + C·y = 0, as a row of gains on (w, v).
        var measured = outputs.Block(open, 0, plant.Measurements, plant.Inputs);
        var balance = inputs.Block(free, 0, plant.Controls, plant.Inputs) + controller * lag * measured;
        var drive = balance.Block(0, free, plant.Controls, plant.Controls).Invert().Inverse * balance.Block(0, 0, plant.Controls, free);
        return (outputs.Block(0, 0, open, free) - outputs.Block(0, free, open, plant.Controls) * drive) * lag;
    }

    /// <summary>The plant's inputs, and its outputs before its delay, in terms of (w, v); null as for <see cref="ClosedLoop"/>.</summary>
    public static (SignalMatrix Inputs, SignalMatrix Outputs, Signal Lag)? Factors(
        Plant plant, double? sampleTime, bool movesIntegrators, TfLowering lowering)
    {
        if (plant.Matrices is null || plant.HasRanges || PlantModes.Of(plant, sampleTime).Terms is not [var (delay, form)])
        {
            return null;
        }

        var isDiscrete = sampleTime is not null;
        var onAxis = form.Blocks.ToLookup(block =>
            Stability.PolePlane.ToContinuous(block.T[0], isDiscrete ? 1 : null).Real == 0 && (movesIntegrators || block.T[0] != 0));
        var (free, shift) = (plant.Inputs - plant.Controls, ShiftFor(form, isDiscrete));
        if (onAxis[true].Sum(block => block.Size) is 0 or > MostMovedPoles
            || Moved([.. onAxis[true]], plant, shift) is not var (t, b, c, g))
        {
            return null;
        }

        var states = (lowering.Variable - Constant(t)).Invert().Inverse * Constant(b);
        var inputs = Constant(Matrix<Complex>.Build.Dense(free, g.ColumnCount).Stack(g)) * states + lowering.One;
        var outputs = Constant(c) * states + PlantLowering.Lower(new([.. onAxis[false]], form.D), isDiscrete, lowering) * inputs;
        return (inputs, outputs, lowering.Delay(delay * (sampleTime ?? 1)));

        SignalMatrix Constant(Matrix<Complex> matrix) => new(matrix.RowCount, matrix.ColumnCount, (i, j) => lowering.One * matrix[i, j]);
    }

    // Any distance is exact; one near the plant's slowest other pole keeps the gains moderate.
    private static double ShiftFor(ModalForm form, bool isDiscrete)
    {
        var slowest = form.Poles.Select(pole => pole.Magnitude).Where(size => size > 0).DefaultIfEmpty(isDiscrete ? 0.01 : 1).Min();
        return isDiscrete ? Math.Min(slowest, 0.1) : slowest;
    }

    // With (T + shift)·X + X·(T + shift)ᴴ = 2·B₂B₂ᴴ and X = RRᴴ, the feedback -B₂ᴴX⁻¹ in the states R⁻¹ξ leaves T + Tᴴ = -2·shift,
    // so that s - T can be inverted with no pivoting.
    private static (Matrix<Complex> T, Matrix<Complex> B, Matrix<Complex> C, Matrix<Complex> G)? Moved(
        ModalBlock[] blocks, Plant plant, double shift)
    {
        var build = Matrix<Complex>.Build;
        var t = blocks.Select(block => build.DenseOfRowMajor(block.Size, block.Size, block.T))
            .Aggregate((all, next) => all.DiagonalStack(next));
        var b = blocks.Select(block => build.DenseOfRowMajor(block.Size, plant.Inputs, block.B)).Aggregate((all, next) => all.Stack(next));
        var c = blocks.Select(block => build.DenseOfRowMajor(plant.Outputs, block.Size, block.C))
            .Aggregate((all, next) => all.Append(next));
        var (size, controls) = (t.RowCount, b.SubMatrix(0, t.RowCount, plant.Inputs - plant.Controls, plant.Controls));
        var x = 2 * controls.ConjugateTransposeAndMultiply(controls);
        for (var i = size - 1; i >= 0; i--)
        {
            for (var j = size - 1; j >= 0; j--)
            {
                for (var k = 0; k < size; k++)
                {
                    x[i, j] -= (k > i ? t[i, k] * x[k, j] : 0) + (k > j ? x[i, k] * Complex.Conjugate(t[j, k]) : 0);
                }

                x[i, j] /= t[i, i] + Complex.Conjugate(t[j, j]) + 2 * shift;
            }
        }

        var scale = build.DenseOfDiagonalVector(x.Diagonal().Map(entry => (Complex)(1 / Math.Sqrt(entry.Real))));
        if (!(x.Diagonal().All(entry => entry.Real > 0) && (scale * x * scale).Determinant().Real > LeastControllability))
        {
            return null;
        }

        var root = x.Cholesky().Factor;
        var (back, g) = (root.Inverse(), -root.Solve(controls).ConjugateTranspose());
        return (back * (t * root + controls * g), back * b, c * root, g);
    }
}
