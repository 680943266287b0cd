using ControlDesign.Numerics;
using ControlDesign.Poles;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// Proves a bound on a rational peak. The gain is below a level at every frequency if it is at infinity, and the level's Hamiltonian has no
/// eigenvalue on the axis (Boyd, Balakrishnan and Kabamba, 1989). The matrix and its eigenvalues are both enclosed.
/// </summary>
internal static class PeakProof
{
    // The shares above the peak found at which a proof is tried. Near the peak two eigenvalues all but meet, which rounding may hide.
    private static readonly double[] Margins = [1e-6, 1e-4];

    /// <summary>The log of the peak gain at the values; null where the system is not stable or no proof confirms it.</summary>
    public static double? LogPeak(DenseLoop loop, OperatingPoint point)
    {
        var (n, schur) = (loop.States, new SchurLoop(loop.States, loop.Inputs, loop.Outputs));
        point.Deadline.Spend(20L * n * n * n);
        if (loop.At(point.Values) is not { } unbalanced)
        {
            return null;
        }

        var units = new double[n];
        Balancing.Scale(unbalanced.Part(..n, ..n).Entries, n, 0, n, units);
        loop.Rescale(units);
        if (loop.At(point.Values) is not { } system || loop.Enclosure() is not { } enclosure || !schur.Load(system) || !(schur.Abscissa < 0))
        {
            return null;
        }

        schur.LoadPorts();
        var search = new PeakSearch(schur);
        search.Follow();
        search.SearchPoles();
        var log = search.Complete();
        foreach (var margin in double.IsFinite(log) ? Margins : [])
        {
            point.Deadline.Spend(100L * n * n * n);
            if (IsBelow(enclosure, n, Math.Exp(log + margin)))
            {
                if (Environment.GetEnvironmentVariable("MLOG") is not null) Console.Error.WriteLine($"proof {margin}");
                return log;
            }
        }

        if (Environment.GetEnvironmentVariable("MLOG") is not null) Console.Error.WriteLine($"proof none");
        return null;
    }

    /// <summary>Whether every system [A B; C D] of an enclosure is sure to have a gain below the level at every frequency.</summary>
    public static bool IsBelow(BallMatrix system, int n, double level)
    {
        var (a, b, c, d) = (system.Part(..n, ..n), system.Part(..n, n..), 1 / level * system.Part(n.., ..n), 1 / level * system.Part(n.., n..));
        var room = BallMatrix.Of(RealMatrix.Identity(d.Center.Columns)) - d.Transposed() * d;
        if (!IsDefinite(room) || room.Inverse() is not { } inverse)
        {
            return false;
        }

        var gain = inverse * (d.Transposed() * c);
        var closed = a + b * gain;
        var hamiltonian = BallMatrix.Of(closed, b * (inverse * b.Transposed()), -1 * c.Transposed() * (c + d * gain), -1 * closed.Transposed());
        try
        {
            var bounds = new EigenvalueBounds(hamiltonian.Center.ToArray(), hamiltonian.Radius.Entries);
            return Enumerable.Range(0, 2 * n).All(i => bounds.Eigenvalues[i].Real != 0 && bounds.IsWithin(i, value => Math.Abs(value.Real)));
        }
        catch (InputException)
        {
            return false;
        }
    }

    // Cholesky's method succeeds only for a matrix that is within size²·ε of a definite one, where no entry is above 1.
    private static bool IsDefinite(BallMatrix symmetric)
    {
        var size = symmetric.Center.Rows;
        var doubt = size * (Dense.MaxNorm(symmetric.Radius.Entries) + 4 * (size + 1) * RealSchur.Epsilon);
        return Cholesky.TryFactor(symmetric.Center.Entries, size, -doubt, new double[size * size]);
    }
}
