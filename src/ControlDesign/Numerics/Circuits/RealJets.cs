using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>Operations on real jets laid out as in <see cref="ParameterJets"/>.</summary>
internal static class RealJets
{
    public static Span<double> RealPart(ReadOnlySpan<Complex> jet, ref double[] buffer) => Part(jet, 1, ref buffer);

    /// <summary>The real part of the jet times <paramref name="factor"/>, in a buffer that grows as needed.</summary>
    public static Span<double> Part(ReadOnlySpan<Complex> jet, Complex factor, ref double[] buffer)
    {
        buffer = buffer.Length < jet.Length ? new double[jet.Length] : buffer;
        for (var i = 0; i < jet.Length; i++)
        {
            buffer[i] = factor.Real * jet[i].Real - (factor.Imaginary == 0 ? 0 : factor.Imaginary * jet[i].Imaginary);
        }

        return buffer.AsSpan(0, jet.Length);
    }

    /// <summary>Replaces a jet by that of f of it, given f, f′ and f″/f′². Where f′ is not finite, the derivatives become 0.</summary>
    public static void Chain(Span<double> jet, int dimension, double value, double first, double secondOverFirstSquared)
    {
        var isRegular = double.IsFinite(first) && double.IsFinite(jet[0]);
        for (var i = 1; i < jet.Length; i++)
        {
            jet[i] = isRegular ? jet[i] * first : 0;
        }

        for (int i = 1, at = 1 + dimension; isRegular && at < jet.Length; i++)
        {
            for (var j = 1; j <= i; j++)
            {
                jet[at++] += secondOverFirstSquared * jet[i] * jet[j];
            }
        }

        jet[0] = value;
    }
}
