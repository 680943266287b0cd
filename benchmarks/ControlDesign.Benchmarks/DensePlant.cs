using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Benchmarks;

/// <summary>
/// A seeded stable plant with no zero entry: a random matrix, whose eigenvalues fill the unit disk, moved left of the axis.
/// </summary>
internal static class DensePlant
{
    public static (Matrix<double> A, Matrix<double> B, Matrix<double> C) Of(int states)
    {
        var random = new Random(states);
        return (Draw(states, states) - 1.1 * Matrix<double>.Build.DenseIdentity(states), Draw(states, 1), Draw(1, states));

        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => Math.Round((random.NextDouble() - 0.5) * Math.Sqrt(12.0 / states), 8));
    }
}
