using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Norms;

/// <summary>A system [A B; C D] with A = U·T·Uᴴ in complex Schur form, which gives its poles, its gains and its Gramians cheaply.</summary>
internal sealed partial class SchurLoop(int n, int inputs, int outputs)
{
    // T and Uᴴ by rows, UᴴB by columns and CU by rows.
    private readonly Complex[] t = new Complex[n * n], back = new Complex[n * n], b = new Complex[inputs * n], c = new Complex[outputs * n];

    // At the last frequency: the states and the response for each input; then the right and left singular vectors, seen at the states.
    private readonly Complex[] states = new Complex[inputs * n], response = new Complex[inputs * outputs], gram =
        new Complex[inputs * inputs];
    private readonly Complex[] inverses = new Complex[n], right = new Complex[n], left = new Complex[n], output = new Complex[outputs];
    private readonly Complex[] rows = new Complex[n + outputs], columns = new Complex[n + inputs];
    private readonly RealMatrix realForm = new(n, n), realBasis = new(n, n);
    private readonly LargestEigenpair top = new(inputs);

    public int States => n;

    public int Inputs => inputs;

    public int Outputs => outputs;

    public RealMatrix System { get; private set; } = new(n + outputs, n + inputs);

    /// <summary>The real part of the rightmost pole.</summary>
    public double Abscissa { get; private set; }

    /// <summary>The frequency whose slopes are at hand; NaN if none is.</summary>
    public double LastGain { get; private set; }

    public Complex Pole(int index) => t[index * (n + 1)];

    /// <summary>False where the poles cannot be computed.</summary>
    public bool Load(RealMatrix system)
    {
        var (schur, basis) = (realForm.Take(system, 0, 0).Entries, realBasis.Reset(1).Entries);
        var matrix = new Similarity(schur, n, basis);
        matrix.ReduceToHessenberg(0, n);
        if (!RealSchur.Iterate(matrix, eigenvaluesOnly: false))
        {
            return false;
        }

        for (var at = 0; at < t.Length; at++)
        {
            (t[at], back[at]) = (schur[at], basis[at]);
        }

        (System, Abscissa, LastGain) = (system, double.NegativeInfinity, double.NaN);
        for (var k = 0; k < n; k++)
        {
            if (k + 1 < n && schur[(k + 1) * n + k] is not 0 and var below)
            {
                var corner = schur[(k + 1) * (n + 1)];
                Rotate(k, RealSchur.OfBlock(schur[k * (n + 1)], schur[k * (n + 1) + 1], below, corner).Item1 - corner, below);
            }

            Abscissa = Math.Max(Abscissa, Pole(k).Real);
        }

        return true;
    }

    /// <summary>Readies <see cref="Gain"/>, which a test of the poles alone does not need.</summary>
    public void LoadPorts()
    {
        for (var port = 0; port < inputs + outputs; port++)
        {
            for (var k = 0; k < n; k++)
            {
                right[k] = port < inputs ? System[k, n + port] : System[n + port - inputs, k];
            }

            for (var k = 0; k < n; k++)
            {
                var entry = ComplexDense.Dot(back.AsSpan(k * n, n), right);
                (port < inputs ? ref b[port * n + k] : ref c[(port - inputs) * n + k]) = port < inputs ? entry : Complex.Conjugate(entry);
            }
        }
    }

    /// <summary>The log of the largest singular value at a frequency, which may be infinite, and its slope in that frequency.</summary>
    public (double Log, double Slope) Gain(double frequency)
    {
        Respond(frequency);
        var square = top.Of(gram);
        LastGain = frequency;
        output.AsSpan().Clear();
        right.AsSpan().Clear();
        left.AsSpan().Clear();
        for (var j = 0; j < inputs && square > 0; j++)
        {
            ComplexDense.AddScaled(output, top.Vector[j] / square, response.AsSpan(j * outputs, outputs));
            ComplexDense.AddScaled(right, top.Vector[j], states.AsSpan(j * n, n));
        }

        for (var i = 0; i < outputs; i++)
        {
            ComplexDense.AddScaled(left, output[i] = Complex.Conjugate(output[i]), c.AsSpan(i * n, n));
        }

        for (var k = 0; k < n; k++)
        {
            ComplexDense.AddScaled(left.AsSpan(k + 1), left[k] *= inverses[k], t.AsSpan(k * (n + 1) + 1, n - k - 1));
        }

        return (0.5 * Math.Log(square), ComplexDense.Dot(left, right).Imaginary);
    }

    /// <summary>The log gain alone; or, if that is plainly under a floor, any bound on it that is too.</summary>
    public double GainAbove(double floor, double frequency)
    {
        var trace = 0.0;
        Respond(frequency);
        for (var j = 0; j < inputs; j++)
        {
            trace += gram[j * (inputs + 1)].Real;
        }

        if (0.5 * Math.Log(trace) is var bound && (bound < floor || trace == 0))
        {
            return bound;
        }

        LastGain = double.NaN;
        return 0.5 * Math.Log(top.Of(gram));
    }

    /// <summary>Adds a multiple of the last log gain's slope in each entry of the system: the real part of a matrix of rank one.</summary>
    public void AddGainSlopes(double factor, RealMatrix slopes)
    {
        rows.AsSpan().Clear();
        columns.AsSpan().Clear();
        for (var k = 0; k < n; k++)
        {
            ComplexDense.AddScaled(rows.AsSpan(0, n), left[k], back.AsSpan(k * n, n));
            ComplexDense.AddScaled(columns.AsSpan(0, n), Complex.Conjugate(right[k]), back.AsSpan(k * n, n));
        }

        output.CopyTo(rows, n);
        for (var j = 0; j < inputs; j++)
        {
            columns[n + j] = Complex.Conjugate(top.Vector[j]);
        }

        for (var i = 0; i < rows.Length; i++)
        {
            for (var j = 0; j < columns.Length; j++)
            {
                slopes[i, j] += factor * (rows[i].Real * columns[j].Real + rows[i].Imaginary * columns[j].Imaginary);
            }
        }
    }

    private static Complex Reciprocal(Complex z) => Complex.Conjugate(z) * (1 / (z.Real * z.Real + z.Imaginary * z.Imaginary));

    private void Respond(double frequency)
    {
        for (var k = 0; k < n; k++)
        {
            inverses[k] = double.IsFinite(frequency) ? Reciprocal(new Complex(0, frequency) - Pole(k)) : 0;
        }

        for (var j = 0; j < inputs; j++)
        {
            var x = states.AsSpan(j * n, n);
            for (var k = n - 1; k >= 0; k--)
            {
                x[k] = double.IsInfinity(frequency) ? 0
                    : (b[j * n + k] + ComplexDense.Dot(t.AsSpan(k * (n + 1) + 1, n - k - 1), x[(k + 1)..])) * inverses[k];
            }

            var column = response.AsSpan(j * outputs, outputs);
            for (var i = 0; i < outputs; i++)
            {
                column[i] = System[n + i, n + j] + ComplexDense.Dot(c.AsSpan(i * n, n), x);
            }

            for (var i = 0; i <= j; i++)
            {
                gram[i * inputs + j] = ComplexDense.Inner(response.AsSpan(i * outputs, outputs), column);
                gram[j * inputs + i] = Complex.Conjugate(gram[i * inputs + j]);
            }
        }
    }

    // Turns the states k and k + 1 so that the first points along an eigenvector (x, y) of their block.
    private void Rotate(int k, Complex x, double y)
    {
        var length = double.Hypot(Complex.Abs(x), y);
        var (cos, sin) = (x / length, y / length);
        for (var j = 0; j < n; j++)
        {
            Mix(ref t[k * n + j], ref t[(k + 1) * n + j], Complex.Conjugate(cos), sin);
            Mix(ref back[k * n + j], ref back[(k + 1) * n + j], Complex.Conjugate(cos), sin);
        }

        for (var i = 0; i <= k + 1; i++)
        {
            Mix(ref t[i * n + k], ref t[i * n + k + 1], cos, sin);
        }

        t[(k + 1) * n + k] = 0;

        static void Mix(ref Complex one, ref Complex other, Complex cos, double sin) =>
            (one, other) = (cos * one + sin * other, Complex.Conjugate(cos) * other - sin * one);
    }
}
