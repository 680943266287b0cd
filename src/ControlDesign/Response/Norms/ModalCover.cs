using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// Proves that a system's gain is below a level at every frequency, by enclosures of its modal form. On each piece of the axis the response
/// is a cubic matrix, whose gain is at most that at its Bernstein points, plus a remainder and all that rounding can have done.
/// </summary>
internal sealed class ModalCover
{
    private const int Terms = 4, MostPieces = 20_000;

    // Covers the rounding of the bounds themselves, and of the test of a gain.
    private const double Outward = 1 + 1e-10;

    private static readonly double[][] ControlPoints =
        [[1, -1, 1, -1], [1, 1, 1, 1], [1, -1.0 / 3, -1.0 / 3, 1], [1, 1.0 / 3, -1.0 / 3, -1]];

    private readonly int n, inputs, outputs;
    private readonly EigenvalueBounds modes;
    private readonly Deadline deadline;

    // X⁻¹B by columns, CX by rows, and D by columns like every response below.
    private readonly Complex[] b, c, d, control, factor;
    private readonly Complex[][] terms;

    // For each mode, the lengths of its row of B and column of C, and bounds on their errors.
    private readonly double[] drives, views, driveDoubts, viewDoubts, distances;
    private readonly double feedthroughDoubt, rounding;

    private ModalCover(BallMatrix system, int n, Deadline deadline)
    {
        (this.n, inputs, outputs, this.deadline) = (n, system.Center.Columns - n, system.Center.Rows - n, deadline);
        var (a, given, seen, direct) = (system.Part(..n, ..n), system.Part(..n, n..), system.Part(n.., ..n), system.Part(n.., n..));
        (modes, rounding) = (new(a.Center.ToArray(), a.Radius.Entries), 4 * (n + Terms) * RealSchur.Epsilon);
        var (basis, inverse) = (SizesOf(modes.Basis), SizesOf(modes.InverseBasis));
        var byRows = ComplexDense.Multiply(modes.InverseBasis, Promoted(given.Center), n);
        (b, c) =
            ([.. byRows.Select((_, at) => byRows[at % n * inputs + at / n])], ComplexDense.Multiply(Promoted(seen.Center), modes.Basis, n));
        (d, feedthroughDoubt) = (Promoted(direct.Center.Transposed()), Dense.Norm(Doubts(direct).Entries));
        (drives, views) = (Lengths(b), Lengths(c));
        (driveDoubts, viewDoubts) = (Lengths(Promoted((inverse * Doubts(given)).Transposed())), Lengths(Promoted(Doubts(seen) * basis)));

        // With F = I - X̃⁻¹X, the true X⁻¹B is (I + F + F² + …) times the computed one.
        var unit = ComplexDense.Multiply(modes.InverseBasis, modes.Basis, n);
        var missed = SizesOf([.. unit.Select((entry, at) => at / n == at % n ? entry - 1 : entry)]).Add(rounding, inverse * basis);
        var (worst, once) = (Enumerable.Range(0, n).Max(i => missed.Row(i).ToArray().Sum()), new double[n]);
        Dense.Multiply(missed.Entries, [.. drives.Zip(driveDoubts, (size, doubt) => size + doubt)], once);
        for (var i = 0; i < n; i++)
        {
            driveDoubts[i] += worst < 0.5 ? once[i] + 2 * worst * once.Max() : double.PositiveInfinity;
        }

        (control, factor, distances) = (new Complex[d.Length], new Complex[inputs * inputs], new double[n]);
        terms = [.. Enumerable.Range(0, Terms).Select(_ => new Complex[d.Length])];
    }

    /// <summary>For an enclosure of [A B; C D] with so many states; null where A has no modal form.</summary>
    /// <param name="system">The enclosure.</param>
    /// <param name="states">The size of A.</param>
    /// <param name="deadline">The run's.</param>
    /// <param name="isParted">Whether it is first taken to its <see cref="EigenBasis"/>.</param>
    public static ModalCover? Of(BallMatrix system, int states, Deadline deadline, bool isParted = false)
    {
        try
        {
            deadline.Spend(10L * states * states * states);
            return (isParted ? EigenBasis.Adopt(system, states) : system) is { } taken ? new(taken, states, deadline) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The frequency at which the proof for a level stopped; null if it covered all from the given one up.</summary>
    public double? FirstDoubt(double level, double from = 0)
    {
        var (width, fastest) = (Math.Max(modes.Eigenvalues.Min(Complex.Abs), from) / 4, modes.Eigenvalues.Max(Complex.Abs));
        for (var piece = 0; piece < MostPieces && width > 1e-13 * from && width > 1e-30 * fastest; piece++)
        {
            deadline.Spend(Terms * (long)(n + inputs) * d.Length);
            if (from > fastest && Reach(from, double.PositiveInfinity) is var (response, doubt) && IsBelow(d, level - response - doubt))
            {
                return null;
            }

            (from, width) = Holds(from, from + width, level) ? (from + width, 1.4 * width) : (from, width / 2.5);
        }

        return from;
    }

    private static Complex[] Promoted(RealMatrix matrix) => Array.ConvertAll(matrix.Entries, entry => (Complex)entry);

    private RealMatrix Doubts(BallMatrix matrix) => (rounding * matrix.Center.Sizes()).Add(1, matrix.Radius);

    private RealMatrix SizesOf(Complex[] square)
    {
        var sizes = new RealMatrix(n, n);
        Array.ConvertAll(square, Complex.Abs).CopyTo(sizes.Entries, 0);
        return sizes;
    }

    // Of each column of a matrix that has one per mode.
    private double[] Lengths(Complex[] matrix) =>
        [.. Enumerable.Range(0, n).Select(k =>
            Dense.Norm([.. Enumerable.Range(0, matrix.Length / n).Select(i => Complex.Abs(matrix[i * n + k]))]))];

    private bool Holds(double low, double high, double level)
    {
        var (center, room) = ((low + high) / 2, level - Reach(low, high).Doubt);
        var (radius, tail) = (Outward * Math.Max(high - center, center - low), Resolve(drives));
        for (var k = 0; k < Terms; k++)
        {
            // Each term, like the remainder after them, is at most the bound on the resolvent once more.
            room -= (k + 1) * rounding * Dense.Dot(views, tail);
            Dense.Scale(tail = Resolve(tail), radius);
        }

        if (!((room -= Outward * Dense.Dot(views, tail)) > 0.5 * level))
        {
            return false;
        }

        Expand(center, radius);
        foreach (var weights in ControlPoints)
        {
            d.CopyTo(control, 0);
            for (var k = 0; k < Terms; k++)
            {
                ComplexDense.AddScaled(control, weights[k], terms[k]);
            }

            if (!IsBelow(control, room))
            {
                return false;
            }
        }

        return true;
    }

    // Over a band, bounds on the modes' response and on how far the true response is from the modal one.
    private (double Response, double Doubt) Reach(double low, double high)
    {
        for (var k = 0; k < n; k++)
        {
            var pole = modes.Eigenvalues[k];
            distances[k] = double.Hypot(pole.Real, pole.Imaginary - Math.Clamp(pole.Imaginary, low, high)) / Outward;
        }

        // The true states are below any positive x with R·(drives + E·x) < x, where R bounds the resolvent and E the perturbation.
        var (states, leak) = (new double[n], new double[n]);
        for (var round = 0; round < 3; round++)
        {
            Dense.Multiply(modes.Perturbation, states, leak);
            Dense.AddScaled(leak, 1, driveDoubts);
            var (next, isBound) = (Resolve([.. drives.Zip(leak, (size, more) => size + more + 1e-200)]), round > 0);
            for (var k = 0; k < n; k++)
            {
                (isBound, next[k]) = (isBound && Outward * next[k] < states[k], 1.5 * next[k]);
            }

            if (isBound)
            {
                return (Outward * Dense.Dot(views, Resolve(drives)),
                    Outward * (feedthroughDoubt + Dense.Dot(viewDoubts, states) + Dense.Dot(views, Resolve(leak))));
            }

            states = next;
        }

        return (0, double.PositiveInfinity);
    }

    // A bound on (s - T)⁻¹ over the band, times a vector.
    private double[] Resolve(double[] vector)
    {
        var result = new double[n];
        for (var i = n - 1; i >= 0; i--)
        {
            var sum = vector[i];
            for (var j = i + 1; j < modes.BlockEnd[i]; j++)
            {
                sum += Complex.Abs(modes.Modes[i * n + j]) * result[j];
            }

            result[i] = sum / distances[i];
        }

        return result;
    }

    // The Taylor terms of C·(j(center + radius·h) - T)⁻¹·B in h.
    private void Expand(double center, double radius)
    {
        var inverses = Array.ConvertAll(modes.Eigenvalues, pole => 1 / (new Complex(0, center) - pole));
        for (var j = 0; j < inputs; j++)
        {
            var x = b[(j * n)..((j + 1) * n)];
            for (var k = 0; k < Terms; k++)
            {
                for (var i = n - 1; i >= 0; i--)
                {
                    var carried = ComplexDense.Dot(modes.Modes.AsSpan(i * (n + 1) + 1, modes.BlockEnd[i] - i - 1), x.AsSpan(i + 1));
                    x[i] = ((k == 0 ? x[i] : x[i] * new Complex(0, -radius)) + carried) * inverses[i];
                }

                for (var i = 0; i < outputs; i++)
                {
                    terms[k][j * outputs + i] = ComplexDense.Dot(c.AsSpan(i * n, n), x);
                }
            }
        }
    }

    // Whether level² - MᴴM is definite, by Cholesky's method.
    private bool IsBelow(Complex[] matrix, double level)
    {
        var square = level > 0 ? level * level / Outward : 0;
        for (var i = 0; i < inputs; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var entry = (i == j ? square : 0) - ComplexDense.Inner(matrix.AsSpan(i * outputs, outputs), matrix.AsSpan(j * outputs))
                    - ComplexDense.Inner(factor.AsSpan(j * inputs, j), factor.AsSpan(i * inputs));
                if (i == j && !(entry.Real > 0))
                {
                    return false;
                }

                factor[i * inputs + j] = i == j ? Math.Sqrt(entry.Real) : entry / factor[j * (inputs + 1)].Real;
            }
        }

        return true;
    }
}
