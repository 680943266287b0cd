using ControlDesign.Norms;
using ControlDesign.Numerics;
using ControlDesign.Response;
using MathNet.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ControlDesign.Tuning;

/// <summary>
/// The start of a state-space preset: the plant's normalised LQG controller, reduced by LQG balancing (Jonckheere and Silverman, 1983) and
/// put in modal form. It tries several loop gains, and takes the first that still stabilises once reduced.
/// </summary>
internal static class ObserverStart
{
    private const int MostSignSteps = 60;

    // A state whose characteristic value is under this share of the largest does nothing.
    private const double Negligible = 1e-8;

    // States to spare are joined this weakly. With no coupling at all they would have no gradient.
    private const double Faint = 1e-2;

    // The plant's gain at its own rate.
    private static readonly double[] LoopGains = [1, 3, 0.3, 10, 0.1, 100, 0.01];

    /// <summary>The controller's [A B; C D], for a loop whose controller is zero.</summary>
    public static RealMatrix Find(LoopModel open, int order)
    {
        var (m, p) = (open.Plant.Controls, open.Plant.Measurements);

        // With no feedback PS is the plant. It comes in continuous time, and transposed if it is wide.
        var dense = DenseLoop.Of(open.WithDelaysAs(Stabiliser.Pade), open.Loop!.PS);
        var plant = dense is not null && NaturalUnits.Adopt(dense, []) is not null ? dense.At([]) : null;
        var (n, rate, gain, reduced) = (dense?.States ?? 0, 1.0, 1.0, (Matrix?)null);
        if (plant is not null && new SchurLoop(n, dense!.Inputs, dense.Outputs) is var schur && schur.Load(plant))
        {
            schur.LoadPorts();
            rate = NaturalUnits.RateOf(plant.Part(..n, ..n));
            gain = Math.Exp(schur.Gain(1.07 * rate).Log) is > 0 and < double.PositiveInfinity and var seen ? seen : 1;
            var system = Matrix.Build.DenseOfArray((m > p ? plant.Transposed() : plant).ToArray());
            var designs = LoopGains.Select(wanted => Reduced(system, n, wanted / gain, order)).OfType<Matrix>().ToList();
            reduced = designs.Find(design => Stabilises(system, n, design)) ?? designs.FirstOrDefault();
        }
        else if (open.Frequency.Mesh.Core is var (low, high))
        {
            rate = Math.Exp((low + high) / 2) * (open.SampleTime ?? 1);
        }

        var (start, kept) = (new RealMatrix(order + m, order + p), reduced?.RowCount - m ?? 0);
        for (var at = 0; at < start.Entries.Length; at++)
        {
            var (i, j) = Math.DivRem(at, start.Columns);
            var (isSpareRow, isSpareColumn) = (i >= kept && i < order, j >= kept && j < order);
            start[i, j] = i >= order && j >= order ? 0
                : !isSpareRow && !isSpareColumn ? reduced![i < order ? i : i - order + kept, j < order ? j : j - order + kept]
                : i == j && i < order ? -rate * (1.5 + i - kept)
                : i >= order || j >= order ? Faint * Math.Sqrt(rate / gain) * Math.Cos(i + 2.0 * j)
                : 0;
        }

        return open.SampleTime is null ? start : InZ(start, order);
    }

    // Undoes δ = s/(1 - s/2), which keeps the blocks of a modal form.
    private static RealMatrix InZ(RealMatrix system, int n)
    {
        var (a, b, c) = (system.Part(..n, ..n), system.Part(..n, n..), system.Part(n.., ..n));
        var inverse = (RealMatrix.Identity(n) - 0.5 * a).Inverse() ?? RealMatrix.Identity(n);
        return RealMatrix.Of(RealMatrix.Identity(n) + inverse * a, inverse * b, c * inverse, 0.5 * c * inverse * b);
    }

    private static (Matrix A, Matrix B, Matrix C, Matrix D) Split(Matrix system, int n) => (
        system.SubMatrix(0, n, 0, n), system.SubMatrix(0, n, n, system.ColumnCount - n),
        system.SubMatrix(n, system.RowCount - n, 0, n), system.SubMatrix(n, system.RowCount - n, n, system.ColumnCount - n));

    private static bool Stabilises(Matrix plant, int n, Matrix controller)
    {
        var (a, b, c, d) = Split(plant, n);
        var (own, reads, drives, _) = Split(controller, controller.RowCount - b.ColumnCount);
        var closed = a.Append(-b * drives).Stack((reads * c).Append(own - reads * d * drives));
        var poles = new System.Numerics.Complex[closed.RowCount];
        return RealSchur.Eigenvalues(closed.ToRowMajorArray(), poles) && Array.TrueForAll(poles, pole => pole.Real < 0);
    }

    private static Matrix? Reduced(Matrix plant, int n, double scale, int order)
    {
        var (a, b, c, d) = Split(plant, n);
        if ((Riccati(a, scale * b.TransposeAndMultiply(b), scale * c.TransposeThisAndMultiply(c)),
            Riccati(a.Transpose(), scale * c.TransposeThisAndMultiply(c), scale * b.TransposeAndMultiply(b))) is not ({ } x, { } y))
        {
            return null;
        }

        try
        {
            var (feedback, observer, ofX, ofY) = (scale * b.Transpose() * x, scale * y * c.Transpose(), Root(x), Root(y));
            var product = ofX.TransposeThisAndMultiply(ofY).Svd();
            var kept = Math.Min(order, product.S.Count(value => value > Negligible * product.S[0]));
            if (kept == 0)
            {
                return null;
            }

            var weights = Matrix.Build.DenseDiagonal(kept, kept, k => 1 / Math.Sqrt(product.S[k]));
            var (into, outOf) = (weights * (ofX * product.U.SubMatrix(0, n, 0, kept)).Transpose(),
                ofY * product.VT.SubMatrix(0, kept, 0, n).Transpose() * weights);
            var modes = (into * (a - b * feedback - observer * (c - d * feedback)) * outOf).Evd();
            var (reads, drives) = (modes.EigenVectors.Solve(into * observer), feedback * outOf * modes.EigenVectors);
            var even = Math.Sqrt(drives.FrobeniusNorm() / reads.FrobeniusNorm());
            var controller = modes.D.Append(even * reads).Stack((drives / even).Append(Matrix.Build.Dense(b.ColumnCount, c.RowCount)));
            return controller.Enumerate().All(double.IsFinite) ? controller : null;
        }
        catch (NonConvergenceException)
        {
            return null;
        }
    }

    private static Matrix Root(Matrix definite) => definite.Svd() is var parts ? parts.U * parts.W.PointwiseSqrt() : definite;

    // The stabilising solution of AᵀX + XA - XGX + Q = 0, from the sign of its Hamiltonian (Roberts, 1980).
    private static Matrix? Riccati(Matrix a, Matrix g, Matrix q)
    {
        var (n, sign) = (a.RowCount, a.Append(-g).Stack((-q).Append(-a.Transpose())));
        for (var step = 0; step < MostSignSteps; step++)
        {
            var (inverse, before) = (sign.Inverse(), sign);
            var scale = Math.Sqrt(inverse.FrobeniusNorm() / sign.FrobeniusNorm());
            sign = (scale * sign + inverse / scale) / 2;
            if ((sign - before).FrobeniusNorm() <= 1e-8 * sign.FrobeniusNorm())
            {
                var stable = sign + Matrix.Build.DenseIdentity(2 * n);
                var x = stable.SubMatrix(0, 2 * n, n, n).QR().Solve(-stable.SubMatrix(0, 2 * n, 0, n));
                return x.Enumerate().All(double.IsFinite) ? x : null;
            }
        }

        return null;
    }
}
