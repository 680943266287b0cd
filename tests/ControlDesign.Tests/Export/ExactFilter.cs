using System.Numerics;
using ControlDesign.Systems;

namespace ControlDesign.Tests.Export;

/// <summary>
/// The reference for exported code: a formula multiplied out in powers of 1/z and run as one difference equation, with 1,000 binary
/// places so that no rounding shows. It finds no roots and shares nothing with the exporter.
/// </summary>
internal sealed record ExactFilter(BigInteger[] Numerator, BigInteger[] Denominator)
{
    private const int Places = 1000;
    private static readonly BigInteger One = BigInteger.One << Places;

    /// <summary>The response of a matrix of formulas, by channel and then by sample. A formula of s gets Tustin's substitution.</summary>
    public static double[][] Respond(Tf system, double sampleTime, double[][] inputs) => system.IsScalar
        ? Array.ConvertAll(inputs, Of(system, sampleTime).Respond)
        : [.. Enumerable.Range(0, system.Rows).Select(i => inputs
            .Select((input, j) => Of(system.ScalarAt(i, j), sampleTime).Respond(input))
            .Aggregate((sum, term) => [.. sum.Zip(term, (a, b) => a + b)]))];

    private static ExactFilter Of(Tf formula, double sampleTime)
    {
        var parts = Array.ConvertAll(formula.Operands, operand => Of(operand, sampleTime));
        return formula.Kind switch
        {
            TfKind.Coefficient => new([Exact(formula.Coefficient!.Number)], [One]),
            TfKind.S => new([2 * One, -2 * One], [Exact(sampleTime), Exact(sampleTime)]),
            TfKind.Z => new([One], [0, One]),
            TfKind.Sum => new(
                Add(Multiply(parts[0].Numerator, parts[1].Denominator), Multiply(parts[1].Numerator, parts[0].Denominator)),
                Multiply(parts[0].Denominator, parts[1].Denominator)),
            TfKind.Product => Series(parts[0], parts[1]),
            _ => Enumerable.Repeat(
                formula.Exponent > 0 ? parts[0] : new(parts[0].Denominator, parts[0].Numerator), (int)Math.Abs(formula.Exponent))
                .Aggregate(Series),
        };
    }

    private static ExactFilter Series(ExactFilter a, ExactFilter b) =>
        new(Multiply(a.Numerator, b.Numerator), Multiply(a.Denominator, b.Denominator));

    private static BigInteger Exact(double value) => new BigInteger(Math.ScaleB(value, 200)) << (Places - 200);

    private static BigInteger[] Add(BigInteger[] a, BigInteger[] b) =>
        [.. Enumerable.Range(0, Math.Max(a.Length, b.Length)).Select(k => a.ElementAtOrDefault(k) + b.ElementAtOrDefault(k))];

    private static BigInteger[] Multiply(BigInteger[] a, BigInteger[] b) =>
        a.Select((weight, shift) => (BigInteger[])[.. new BigInteger[shift], .. b.Select(each => (weight * each) >> Places)])
            .Aggregate(Add);

    private double[] Respond(double[] input)
    {
        var lead = Array.FindIndex(Denominator, coefficient => !coefficient.IsZero);
        var (x, y) = (Array.ConvertAll(input, Exact), new BigInteger[input.Length]);
        for (var n = 0; n < input.Length; n++)
        {
            var sum = BigInteger.Zero;
            for (var k = 0; k <= n && lead + k < Math.Max(Numerator.Length, Denominator.Length); k++)
            {
                sum += Numerator.ElementAtOrDefault(lead + k) * x[n - k] - Denominator.ElementAtOrDefault(lead + k) * y[n - k];
            }

            y[n] = sum / Denominator[lead];
        }

        return Array.ConvertAll(y, value => Math.ScaleB((double)(value >> (Places - 200)), -200));
    }
}
