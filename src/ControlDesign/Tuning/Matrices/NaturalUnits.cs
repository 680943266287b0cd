using System.Numerics;
using ControlDesign.Norms;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Units for a loop's states and parameters that do not depend on those in which it was written. The states are balanced with every loop
/// closed, and a parameter's unit changes the state matrix by about the plant's own rate.
/// </summary>
internal static class NaturalUnits
{
    private const int Rounds = 6, Sweeps = 12;
    private const double Nudge = 1e-3;

    /// <summary>
    /// Rescales the loop's states, and returns each parameter's unit, 0 if it has no effect; null if the loop is undefined.
    /// </summary>
    public static double[]? Adopt(DenseLoop loop, double[] start)
    {
        if (loop.At(start) is not { } system)
        {
            return null;
        }

        var (n, units) = (loop.States, new double[start.Length]);
        var (rate, effects) = (RateOf(system.Part(..n, ..n)), Enumerable.Range(0, start.Length).Select(Effect).ToArray());
        var scales = Enumerable.Repeat(1.0, n + 1).ToArray();
        for (var round = 0; round <= Rounds; round++)
        {
            // The last node stands for the inputs and outputs, each side scaled to weigh as much as the rate.
            var squares = new RealMatrix(n + 1, n + 1);
            var (drive, view) = (Size(system, ..n, n..), Size(system, n.., ..n));
            for (var at = 0; at < system.Entries.Length; at++)
            {
                var (i, j) = Math.DivRem(at, system.Columns);
                var entry = system.Entries[at] * (j >= n ? rate / drive / scales[n] : i >= n ? rate / view * scales[n] : 1);
                squares[Math.Min(i, n), Math.Min(j, n)] += double.IsFinite(entry) ? entry * entry : 0;
            }

            for (var k = 0; k < units.Length; k++)
            {
                var size = Size(effects[k], ..n, ..n);
                units[k] = size > 0 ? rate / size : 0;
                for (var at = 0; at < n * n; at++)
                {
                    squares[at / n, at % n] += Math.Pow(units[k] * effects[k][at / n, at % n], 2) / units.Length;
                }
            }

            Balance(squares, scales, round < Rounds ? Sweeps : 0);
        }

        loop.Rescale([.. scales[..n].Select(scale => Math.ScaleB(1, (int)Math.Round(Math.Log2(scale))))]);
        return units;

        RealMatrix Effect(int parameter)
        {
            var (moved, step) = ((double[])start.Clone(), Nudge * (start[parameter] == 0 ? 1 : start[parameter]));
            moved[parameter] += step;
            return 1 / step * ((loop.At(moved) ?? system) - system).Part(..n, ..n);
        }

        double Size(RealMatrix matrix, Range rows, Range columns)
        {
            var ((top, height), (left, width), sum) =
                (rows.GetOffsetAndLength(matrix.Rows), columns.GetOffsetAndLength(matrix.Columns), 0.0);
            for (var i = top; i < top + height; i++)
            {
                for (var j = left; j < left + width; j++)
                {
                    var entry = matrix[i, j] * (j < n ? scales[j] : 1) / (i < n ? scales[i] : 1);
                    sum += entry * entry;
                }
            }

            return Math.Sqrt(sum);
        }
    }

    /// <summary>The controller as one matrix, if each parameter is one unbounded entry of its gain or of its [A B; C D].</summary>
    /// <param name="design">The design.</param>
    /// <param name="natural">Each parameter's natural unit, which is split into a factor for its row and one for its column.</param>
    /// <param name="units">The units of the coordinates.</param>
    public static GainMatrix? GainsOf(Design design, double[] natural, double[] units)
    {
        var (controller, n) = (design.Diagram.Loop?.Controller, design.Diagram.Loop?.Controller.StateSpace?.A.GetLength(0) ?? 0);
        var (rows, columns, parameters) = (controller?.Rows + n ?? 0, controller?.Columns + n ?? 0, design.Parameters.ToList<Expression>());
        int[] indices = [.. Enumerable.Range(0, rows * columns == parameters.Count ? parameters.Count : 0)
            .Select(at => parameters.FindIndex(own => ReferenceEquals(own, EntryAt(at / columns, at % columns))))];
        if (Math.Min(rows, columns) < 2 || indices.Where(i => i >= 0).Distinct().Count() != parameters.Count || natural.Contains(0)
            || design.Parameters.Any(own => double.IsFinite(own.Min) || double.IsFinite(own.Max)))
        {
            return null;
        }

        var logs = Array.ConvertAll(indices, i => Math.Log(natural[i]));
        return new(rows, columns, indices, [.. indices.Select((i, at) => Math.Exp(
            logs.Where((_, other) => other / columns == at / columns).Average()
            + logs.Where((_, other) => other % columns == at % columns).Average() - logs.Average()) / units[i])]);

        Expression? EntryAt(int i, int j) => controller!.StateSpace is not { } given ? controller.ScalarAt(i, j).Coefficient
            : i < n ? j < n ? given.A[i, j] : given.B[i, j - n]
            : j < n ? given.C[i - n, j] : given.D[i - n, j - n];
    }

    /// <summary>The geometric mean of the poles' sizes, but for those that only rounding tells from zero. It overwrites A.</summary>
    public static double RateOf(RealMatrix a)
    {
        var poles = new Complex[a.Rows];
        RealSchur.Eigenvalues(a.Entries, poles);
        var least = 1e-6 * poles.Max(Complex.Abs);
        return Math.Exp(poles.Select(Complex.Abs).Where(size => size > least).Select(size => Math.Log(size)).DefaultIfEmpty().Average());
    }

    // Osborne's iteration, whose limit is the same from any start.
    private static void Balance(RealMatrix squares, double[] scales, int sweeps)
    {
        for (var step = 0; step < sweeps * scales.Length; step++)
        {
            var (i, row, column) = (step % scales.Length, 0.0, 0.0);
            for (var j = 0; j < scales.Length; j++)
            {
                (row, column) = j == i ? (row, column)
                    : (row + squares[i, j] * scales[j] * scales[j], column + squares[j, i] / (scales[j] * scales[j]));
            }

            scales[i] = double.IsNormal(row / column) ? Math.Sqrt(Math.Sqrt(row / column)) : scales[i];
        }
    }
}
