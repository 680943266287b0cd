using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.StateSpace;

/// <summary>A modal form, of the plant's full size, behind a delay: in seconds, or in whole samples in a discrete loop.</summary>
internal sealed record ModalTerm(double Delay, ModalForm Form);

/// <summary>
/// A plant as a sum of delayed modal forms, in s, or in δ = z - 1 in a discrete loop. A state-space plant is one term. A transfer
/// matrix has a term per entry and delay, so a pole that its entries share appears in each.
/// </summary>
internal sealed class PlantModes
{
    /// <summary>A delay is a whole number of samples if it is within WholeSample · max(1, samples) of one.</summary>
    private const double WholeSample = 1e-10;

    /// <summary>A chain of up to this many lags stays whole, since its modes would cancel wherever it falls off steeply.</summary>
    private const int MostInAChain = 16;

    private static readonly ConditionalWeakTable<object, Lazy<PlantModes>> Known = [];

    private Held? held;

    private PlantModes(IReadOnlyList<ModalTerm> terms) => Terms = terms;

    public IReadOnlyList<ModalTerm> Terms { get; }

    /// <summary>
    /// The modes of a state-space plant or a transfer plant in s, behind a zero-order hold if the loop is discrete and it is not.
    /// </summary>
    /// <exception cref="InputException">The plant has no such form.</exception>
    public static PlantModes Of(Plant plant, double? sampleTime)
    {
        try
        {
            var source = (object?)plant.Matrices ?? plant.Transfer ?? throw NoHold("a measured plant");
            var modes = Known.GetValue(source, static source => new(() => new(Reduce(source)))).Value;
            if (sampleTime is not { } step)
            {
                return modes;
            }

            if (modes.held is not { } held || held.SampleTime != step)
            {
                modes.held = held = new(step, new([.. modes.Terms.Select(term => Sample(term, step, plant.IsDiscrete))]));
            }

            return held.Modes;
        }
        catch (InputException error)
        {
            throw error.About(plant);
        }
    }

    /// <summary>A delay as whole samples, rounded up, less an offset in seconds.</summary>
    public static (double Whole, double Offset) InSamples(double delay, double sampleTime, bool mustBeWhole)
    {
        var samples = delay / sampleTime;
        return Math.Abs(samples - Math.Round(samples)) <= WholeSample * Math.Max(1, samples) ? (Math.Round(samples), 0)
            : !mustBeWhole ? (Math.Ceiling(samples), Math.Ceiling(samples) * sampleTime - delay)
            : throw new InputException(Invariant($"the delay of a discrete plant must be a whole number of samples, not {samples:G6}"));
    }

    private static InputException NoHold(string plant) =>
        new($"{plant} has no zero-order-hold equivalent", "fit a rational model with a delay, or remove sample_time");

    private static ModalTerm Sample(ModalTerm term, double sampleTime, bool isDiscrete)
    {
        var (whole, offset) = InSamples(term.Delay, sampleTime, mustBeWhole: isDiscrete);
        return new(whole, isDiscrete ? term.Form : term.Form.Sampled(sampleTime, offset));
    }

    private static List<ModalTerm> Reduce(object source)
    {
        if (source is StateSpaceMatrices matrices)
        {
            // With the inputs and outputs in the balance, the units of parts that do not touch each other drop out too.
            var (n, even) = (matrices.States, Realisation.Of(matrices).Balanced());
            var (a, b, c) = (even.Part(0, n, 0, n), even.Part(0, n, n, even.Inputs), even.Part(n, even.Outputs, 0, n));
            return [new(matrices.Delay, ModalForm.Of(a, b, c, matrices.D, matrices.IsDiscrete))];
        }

        var (transfer, terms) = ((Tf)source, new List<ModalTerm>());
        for (var row = 0; row < transfer.Rows; row++)
        {
            for (var column = 0; column < transfer.Columns; column++)
            {
                var entry = Fraction.Of(transfer.ScalarAt(row, column)) ?? throw NoHold("an irrational plant");
                foreach (var (delay, numerator) in entry.Numerator().Terms)
                {
                    var coefficients = Array.ConvertAll(numerator, coefficient => coefficient.Number);
                    terms.Add(
                        new(delay.Number, Realise(coefficients, entry.Factors, new double[transfer.Rows, transfer.Columns], row, column)));
                }
            }
        }

        return terms;
    }

    /// <summary>A chain of first-order lags, one per pole. Its output row C becomes C·N(T), which multiplies the residues by N.</summary>
    private static ModalForm Realise(double[] numerator, Factor[] factors, double[,] d, int row, int column)
    {
        var (poles, gain) = PolesOf(factors);
        var n = poles.Length;
        if (numerator.Length > n + 1)
        {
            throw NoHold("an improper plant");
        }

        d[row, column] = numerator.Length > n ? numerator[n] * gain : 0;
        if (n == 0)
        {
            return new([], d);
        }

        var (t, b, c) = (new Complex[n * n], new Complex[n * d.GetLength(1)], new Complex[d.GetLength(0) * n]);
        var slowest = poles.Select(Complex.Abs).FirstOrDefault(size => size > 0, 1);
        for (var i = 0; i < n; i++)
        {
            // Links of the poles' own size make the test for clusters one of relative distance.
            var link = Math.Max(Complex.Abs(poles[i]), slowest);
            t[i * (n + 1)] = poles[i];
            (i + 1 < n ? ref t[i * (n + 1) + 1] : ref b[i * d.GetLength(1) + column]) = link;
            gain /= link;
        }

        var output = new Complex[n];
        for (var k = numerator.Length - 1; k >= 0; k--)
        {
            output = ComplexDense.Multiply(output, t, n);
            output[0] += numerator[k] * gain;
        }

        output.CopyTo(c, row * n);
        return new(n <= MostInAChain ? [new(n, t, b, c)] : new TriangularSystem(n, t, b, c).Split(0, isDiscrete: false), d);
    }

    /// <summary>The poles, slowest first, and the reciprocal of the denominator's leading coefficient.</summary>
    private static (Complex[] Poles, double Gain) PolesOf(Factor[] factors)
    {
        var (poles, gain) = (new List<Complex>(), 1.0);
        foreach (var (factor, power) in factors.Where(factor => factor.Power < 0))
        {
            var polynomial = factor.Polynomial ?? throw NoHold("a plant with a delay in its denominator");
            var roots = PolynomialRoots.Of(Array.ConvertAll(polynomial, coefficient => coefficient.Number));
            gain *= Math.Pow(polynomial[^1].Number, power);
            foreach (var root in roots)
            {
                var isOnAxis = Math.Abs(root.Real) <= TriangularSystem.OnBoundary * Math.Abs(root.Imaginary);
                poles.AddRange(Enumerable.Repeat(isOnAxis ? new(0, root.Imaginary) : root, -power));
            }
        }

        return ([.. poles.OrderBy(Complex.Abs)], gain);
    }

    private sealed record Held(double SampleTime, PlantModes Modes);
}
