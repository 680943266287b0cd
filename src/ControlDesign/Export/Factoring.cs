using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Finds the zeros and poles of a scalar formula with numbers for coefficients, one written factor at a time.</summary>
internal static class Factoring
{
    // A zero and a pole cancel where |zero - pole| ≤ this · |pole|.
    private const double Coincidence = 1e-12;

    // A discrete root with |z - 1| ≤ this is at 1 but for the rounding of its polynomial, as in z² - 1.9z + 0.9.
    private const double RoundedIntegrator = 1e-11;

    // Factors are as good as the formula where their relative difference from it is at most this.
    private const double Faithful = 1e-10;

    public static ZeroPoleGain OfContinuous(Tf entry, string role) => Reduced(Roots(Fraction.Of(entry), role));

    public static ZeroPoleGain OfDiscrete(Tf entry, string role, List<string> notes)
    {
        // Powers of δ suit roots near 1, as in a fast PID, and powers of z suit roots round the circle, as in a long FIR filter.
        var inZ = Roots(Fraction.Of(entry), role);
        ZeroPoleGain[] candidates =
        [
            Roots(Fraction.Of(entry, leaf => leaf.Kind == TfKind.Z ? Fraction.Of(QuasiPolynomial.Of(1, 1)) : null), role),
            new(inZ.Gain, [.. inZ.Zeros.Select(zero => zero - 1)], [.. inZ.Poles.Select(pole => pole - 1)]),
        ];
        var (best, mismatch) = candidates.Select(candidate => (candidate, Mismatch: Mismatch(candidate, entry)))
            .MinBy(scored => double.IsNaN(scored.Mismatch) ? double.MaxValue : Math.Max(scored.Mismatch, Faithful / 100));
        if (!(mismatch <= Faithful))
        {
            notes.Add(Invariant($"The {role}'s polynomials are ill-conditioned: its factors match its formula only to {mismatch:0e0}."));
        }

        return Causal(Reduced(new(best.Gain, Snapped(best.Zeros), Snapped(best.Poles))), role);

        static Complex[] Snapped(Complex[] roots) => Array.ConvertAll(roots, root => root.Magnitude <= RoundedIntegrator ? 0 : root);
    }

    public static ZeroPoleGain Causal(ZeroPoleGain discrete, string role) =>
        discrete.Zeros.Length <= discrete.Poles.Length
            ? discrete
            : throw new InputException($"the {role} has more zeros than poles in z, so it would need samples that have not been taken yet");

    /// <summary>The same system without its coinciding zeros and poles.</summary>
    public static ZeroPoleGain Reduced(ZeroPoleGain system)
    {
        var (zeros, poles) = (ZeroPoleGain.Grouped(system.Zeros), new List<Complex>());
        foreach (var pole in ZeroPoleGain.Grouped(system.Poles))
        {
            var twin = zeros.Find(zero => zero.Length == pole.Length && (zero[0] - pole[0]).Magnitude <= Coincidence * pole[0].Magnitude);
            if (twin is null || !zeros.Remove(twin))
            {
                poles.AddRange(pole);
            }
        }

        return double.IsFinite(system.Gain) && system.Zeros.Concat(system.Poles).All(Complex.IsFinite)
            ? system with { Zeros = [.. zeros.SelectMany(group => group)], Poles = [.. poles] }
            : throw new InputException(
                "the gain, zeros or poles to export overflow", "lower the order, or choose units that bring them nearer 1");
    }

    private static ZeroPoleGain Roots(Fraction? fraction, string role)
    {
        if (fraction is null)
        {
            throw new InputException($"the {role} is irrational, so no filter of finite order equals it", "tune a rational approximation");
        }

        var (gain, zeros, poles) = (fraction.Gain.Number, new List<Complex>(), new List<Complex>());
        foreach (var (factor, power) in fraction.Factors)
        {
            var rising = factor.Polynomial?.Select(coefficient => coefficient.Number).ToArray()
                ?? throw new InputException(
                    $"the {role} has a delay inside a sum, which cannot be exported", "write it in z, with a sample_time");
            gain *= Math.Pow(rising[^1], power);
            (power > 0 ? zeros : poles).AddRange(PolynomialRoots.Of(rising).SelectMany(root => Enumerable.Repeat(root, Math.Abs(power))));
        }

        return new(gain, [.. zeros], [.. poles]) { Delay = gain == 0 ? 0 : fraction.Delay.Number };
    }

    /// <summary>The largest relative difference along a spiral just outside the unit circle, which no notch's zero lies on.</summary>
    private static double Mismatch(ZeroPoleGain factors, Tf formula) => Enumerable.Range(0, 36)
        .Select(k => Complex.Exp(new Complex(0.02, 1) * 3 * Math.Pow(0.8, k)))
        .Select(z => (Factors: factors.At(z - 1), Formula: Value(formula, z)))
        .Select(values => values.Factors == values.Formula ? 0 : (values.Factors / values.Formula - 1).Magnitude)
        .Aggregate(Math.Max);

    private static Complex Value(Tf rational, Complex z) => rational.Kind switch
    {
        TfKind.Coefficient => rational.Coefficient!.Number,
        TfKind.Sum => Value(rational.Operands[0], z) + Value(rational.Operands[1], z),
        TfKind.Product => Value(rational.Operands[0], z) * Value(rational.Operands[1], z),
        TfKind.Power => Complex.Pow(Value(rational.Operands[0], z), rational.Exponent),
        _ => z,
    };
}
