using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>
/// Vector fitting (Gustavsen and Semlyen, 1999) with the relaxed scaling of Gustavsen (2006), for the relative error. It works in 1/s,
/// where the constant term is the gain at rest and the roots are time constants, so that a zero at infinity is an ordinary one at 0.
/// </summary>
internal sealed class VectorFit(double[] frequencies, Complex[] values, double[] weights)
{
    private const int Relocations = 8;
    private const double FirstDamping = 0.02;

    /// <summary>A model with as many zeros as poles and no delay; null where the arithmetic breaks down.</summary>
    /// <param name="order">The count of poles.</param>
    /// <param name="isStable">Whether poles right of the axis are mirrored.</param>
    public FactoredModel? Fit(int order, bool isStable)
    {
        // The first poles are thickest where the phase turns most. Of a pair, only the upper root is listed.
        var turned = new double[frequencies.Length];
        for (var i = 1; i < turned.Length; i++)
        {
            turned[i] = turned[i - 1] + Math.Abs((values[i] / values[i - 1]).Phase) + Math.PI / turned.Length;
        }

        double TimeAt(double share) => Array.FindIndex(turned, angle => angle > share * turned[^1]) is > 0 and var i
            ? 1 / double.Lerp(frequencies[i - 1], frequencies[i], (share * turned[^1] - turned[i - 1]) / (turned[i] - turned[i - 1]))
            : 1 / frequencies[0];

        Complex[] poles =
        [
            .. Enumerable.Range(0, order / 2).Select(i => TimeAt((i + 0.5) / (order / 2)) * new Complex(-FirstDamping, 1)),
            .. order % 2 == 0 ? [] : new Complex[] { -TimeAt(0.4) },
        ];
        for (var pass = 0; pass < Relocations && order > 0 && poles.Length > 0; pass++)
        {
            poles = Array.ConvertAll(Relocate(poles), pole => isStable ? new(-Math.Abs(pole.Real), pole.Imaginary) : pole);
        }

        var numerator =
            LeastSquares.Solve(Columns(Basis(poles), i => weights[i] / values[i]), [.. weights, .. new double[weights.Length + 1]]);
        var zeros = Zeros(poles, numerator);
        RootFactor[] factors = [.. zeros.Select(zero => FactorOf(1, zero)), .. poles.Select(pole => FactorOf(-1, pole))];
        return double.IsNormal(numerator[^1]) && factors.Sum(factor => factor.Degree) == 2 * order
            ? new(numerator[^1], 0, factors, 0)
            : null;
    }

    private static RootFactor FactorOf(int power, Complex root) =>
        root.Imaginary == 0 ? new(power, -root.Real) : new(power, root.Magnitude, -root.Real / root.Magnitude);

    // The zeros of d + Σ cφ are the eigenvalues of A - bc/d; none where they cannot be found.
    private static Complex[] Zeros(Complex[] poles, double[] coefficients)
    {
        var (n, row) = (coefficients.Length - 1, 0);
        var (a, roots) = (new double[n * n], new Complex[n]);
        foreach (var pole in poles)
        {
            var size = pole.Imaginary == 0 ? 1 : 2;
            a[row * (n + 1)] = pole.Real;
            if (size == 2)
            {
                (a[row * (n + 1) + 1], a[row * (n + 1) + n], a[(row + 1) * (n + 1)]) = (pole.Imaginary, -pole.Imaginary, pole.Real);
            }

            for (var j = 0; j < n; j++)
            {
                a[row * n + j] -= size * coefficients[j] / coefficients[n];
            }

            row += size;
        }

        return n > 0 && Array.TrueForAll(a, double.IsFinite) && RealSchur.Eigenvalues(a, roots)
            ? Array.FindAll(roots, root => root.Imaginary >= 0)
            : [];
    }

    // The next poles are the zeros of the σ for which σ·data is nearest a function with the present poles, and whose mean is 1.
    private Complex[] Relocate(Complex[] poles)
    {
        var (basis, rows) = (Basis(poles), frequencies.Length);
        var (sigma, target) = (Columns(basis, i => -weights[i]), new double[2 * rows + 1]);
        for (var j = 0; j < sigma.Length; j++)
        {
            sigma[j][^1] = basis[j].Average(value => value.Real);
        }

        target[^1] = 1;
        return Zeros(poles, LeastSquares.Solve([.. Columns(basis, i => weights[i] / values[i]), .. sigma], target)[sigma.Length..]);
    }

    // The partial fractions that take real coefficients, and then the constant.
    private Complex[][] Basis(Complex[] poles)
    {
        var basis = new List<Complex[]>();
        foreach (var pole in poles)
        {
            var upper = Array.ConvertAll(frequencies, frequency => 1 / (new Complex(0, -1 / frequency) - pole));
            var lower = Array.ConvertAll(frequencies, frequency => 1 / (new Complex(0, -1 / frequency) - Complex.Conjugate(pole)));
            basis.AddRange(pole.Imaginary == 0
                ? [upper]
                : [[.. upper.Zip(lower, (a, b) => a + b)], [.. upper.Zip(lower, (a, b) => Complex.ImaginaryOne * (a - b))]]);
        }

        return [.. basis, Array.ConvertAll(frequencies, _ => Complex.One)];
    }

    // Real parts above imaginary ones, and a spare row for the scaling.
    private double[][] Columns(Complex[][] basis, Func<int, Complex> scale)
    {
        var rows = frequencies.Length;
        Complex[] scales = [.. Enumerable.Range(0, rows).Select(scale)];
        return Array.ConvertAll(basis, function =>
        {
            var column = new double[2 * rows + 1];
            for (var i = 0; i < rows; i++)
            {
                var value = function[i] * scales[i];
                (column[i], column[rows + i]) = (value.Real, value.Imaginary);
            }

            return column;
        });
    }
}
