using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Results;

/// <summary>gain · ∏(v - zero) / ∏(v - pole), where v is s or z.</summary>
internal sealed record Factors(double Gain, Complex[] Zeros, Complex[] Poles)
{
    // A zero and a pole cancel where they differ by at most this share.
    private const double Coincident = 1e-12;

    /// <summary>Of a scalar formula with numbers for coefficients, one written factor at a time; null unless it is rational.</summary>
    public static Factors? Of(Tf scalar)
    {
        Fraction? fraction;
        try
        {
            fraction = Fraction.Of(scalar);
        }
        catch (InputException)
        {
            return null;
        }

        if (fraction is null || !fraction.Delay.Is(0) || Array.Exists(fraction.Factors, factor => factor.Base.Polynomial is null))
        {
            return null;
        }

        var (gain, zeros, poles) = (fraction.Gain.Number, new List<Complex>(), new List<Complex>());
        foreach (var (factor, power) in fraction.Factors)
        {
            double[] rising = [.. factor.Polynomial!.Select(coefficient => coefficient.Number)];
            gain *= Math.Pow(rising[^1], power);
            (power > 0 ? zeros : poles).AddRange(PolynomialRoots.Of(rising).SelectMany(root => Enumerable.Repeat(root, Math.Abs(power))));
        }

        foreach (var pole in poles.ToArray())
        {
            if (zeros.FindIndex(zero => (zero - pole).Magnitude <= Coincident * pole.Magnitude) is >= 0 and var twin && poles.Remove(pole))
            {
                zeros.RemoveAt(twin);
            }
        }

        return double.IsFinite(gain) && zeros.Concat(poles).All(Complex.IsFinite) ? new(gain, Sorted(zeros), Sorted(poles)) : null;
    }

    private static Complex[] Sorted(List<Complex> roots) =>
        [.. roots.OrderBy(root => root.Magnitude).ThenByDescending(root => root.Imaginary).Select(root => root + 0.0)];
}
