using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>The largest eigenvalue and its vector of a Gram matrix, by Lanczos's method with full reorthogonalisation.</summary>
internal sealed class LargestEigenpair(int size)
{
    private const int MostRootSteps = 60, StepsBetweenTests = 4;

    // The iteration ends once the residual is this share of the eigenvalue, whose error is about the square of that.
    private const double Converged = 1e-8;

    private readonly Complex[] basis = new Complex[(size + 1) * size];
    private readonly double[] diagonal = new double[size], beside = new double[size], inverses = new double[size], ritz = new double[size];

    /// <summary>The unit eigenvector from the last call.</summary>
    public Complex[] Vector { get; } = size == 1 ? [1] : new Complex[size];

    /// <summary>The eigenvalue of a row-major matrix.</summary>
    public double Of(ReadOnlySpan<Complex> gram)
    {
        if (size <= 2)
        {
            return size == 2 ? OfTwo(gram[0].Real, gram[1], gram[3].Real) : gram[0].Real;
        }

        var trace = 0.0;
        for (var i = 0; i < size; i++)
        {
            // No symmetry of a real system makes this start orthogonal to an eigenvector.
            (trace, basis[i]) = (trace + gram[i * (size + 1)].Real, new(1 + 0.37 * (i * 7 % 5), 0.61 * (i * i % 7) - 1.3 + 0.01 * i));
        }

        Normalise(Row(0));
        var (count, largest) = (0, 0.0);
        for (var isDone = false; !isDone;)
        {
            Extend(gram, count++, trace > 0 ? 1 / trace : 0);
            isDone = count == size || !(beside[count - 1] > 1e-14);
            if (isDone || (count % StepsBetweenTests == 0 && count > StepsBetweenTests))
            {
                largest = SolveTridiagonal(count);
                isDone |= Math.Abs(beside[count - 1] * ritz[count - 1]) <= Converged * largest;
            }
        }

        Array.Clear(Vector);
        for (var k = 0; k < count; k++)
        {
            ComplexDense.AddScaled(Vector, ritz[k], Row(k));
        }

        return largest * trace;
    }

    private static double Normalise(Span<Complex> vector)
    {
        var length = Math.Sqrt(ComplexDense.Inner(vector, vector).Real);
        Sqp.Dense.Scale(System.Runtime.InteropServices.MemoryMarshal.Cast<Complex, double>(vector), length > 0 ? 1 / length : 0);
        return length;
    }

    // Of the two forms of the eigenvector, the one with no cancellation.
    private double OfTwo(double first, Complex cross, double second)
    {
        var scale = first + second > 0 ? 1 / (first + second) : 0;
        var (half, off) = (scale * (first - second) / 2, scale * cross);
        var radius = Math.Sqrt(half * half + off.Real * off.Real + off.Imaginary * off.Imaginary);
        (Vector[0], Vector[1]) =
            radius == 0 ? (1, 0) : half >= 0 ? (radius + half, Complex.Conjugate(off)) : (off, (Complex)(radius - half));
        Normalise(Vector);
        return (0.5 + radius) * (first + second);
    }

    private Span<Complex> Row(int k) => basis.AsSpan(k * size, size);

    private void Extend(ReadOnlySpan<Complex> gram, int k, double scale)
    {
        var next = Row(k + 1);
        for (var i = 0; i < size; i++)
        {
            next[i] = scale * ComplexDense.Dot(gram.Slice(i * size, size), Row(k));
        }

        diagonal[k] = ComplexDense.Inner(Row(k), next).Real;
        if (k + 1 == size)
        {
            beside[k] = 0;
            return;
        }

        ComplexDense.AddScaled(next, -diagonal[k], Row(k));
        for (var j = k - 1; j >= 0; j--)
        {
            ComplexDense.AddScaled(next, -ComplexDense.Inner(Row(j), next), Row(j));
        }

        ComplexDense.AddScaled(next, -ComplexDense.Inner(Row(k), next), Row(k));
        beside[k] = Normalise(next);
    }

    // Laguerre's iteration falls to the largest root from above, where x - T is definite and its factors then serve for the vector.
    private double SolveTridiagonal(int count)
    {
        var x = 0.0;
        for (var i = 0; i < count; i++)
        {
            (x, ritz[i]) = (Math.Max(x, diagonal[i] + (i > 0 ? beside[i - 1] : 0) + (i + 1 < count ? beside[i] : 0)), 1);
        }

        x = Math.Min(x, 1) + 1e-13;
        for (var step = 0; step < MostRootSteps; step++)
        {
            var (first, second, slope, bend, inverse) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for (var i = 0; i < count; i++)
            {
                // The pivot's first two derivatives in x, each over the pivot.
                var carried = i > 0 ? beside[i - 1] * beside[i - 1] * inverse : 0;
                inverses[i] = inverse = 1 / (x - diagonal[i] - carried is var pivot && pivot < 1e-16 ? 1e-16 : pivot);
                (slope, bend) = ((1 + carried * slope) * inverses[i], carried * (bend - 2 * slope * slope) * inverses[i]);
                (first, second) = (first + slope, second + slope * slope - bend);
            }

            var fall = count / (first + Math.Sqrt(Math.Max(0, (count - 1) * (count * second - first * first))));
            x -= fall * (1 - 1e-6);
            if (!(fall > 1e-9 * x))
            {
                break;
            }
        }

        for (var pass = 0; pass < 2; pass++)
        {
            for (var i = 1; i < count; i++)
            {
                ritz[i] += beside[i - 1] * ritz[i - 1] * inverses[i - 1];
            }

            for (var i = count - 1; i >= 0; i--)
            {
                ritz[i] = (ritz[i] + (i + 1 < count ? beside[i] * ritz[i + 1] : 0)) * inverses[i];
            }
        }

        Sqp.Dense.Scale(ritz.AsSpan(0, count), 1 / Sqp.Dense.Norm(ritz.AsSpan(0, count)));
        return Math.Max(x, 0);
    }
}
