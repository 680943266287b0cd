using System.Numerics;

namespace ControlDesign.Export;

/// <summary>
/// A gain or a filter of the first or second order: two polynomials of one length, in falling powers of δ, the lower one monic.
/// </summary>
internal sealed record Section(double[] Numerator, double[] Denominator)
{
    public int Order => Denominator.Length - 1;

    public static Section Of(double gain, IReadOnlyCollection<Complex> zeros, IReadOnlyCollection<Complex> poles) => new(
        [.. new double[poles.Count - zeros.Count], .. ZeroPoleGain.Polynomial(zeros).Select(coefficient => gain * coefficient)],
        ZeroPoleGain.Polynomial(poles));

    /// <summary>Shares out roots among sections of the lowest order, each pole with the zeros nearest to it in size.</summary>
    public static List<(Complex[] Zeros, Complex[] Poles)> Pair(IEnumerable<Complex> allZeros, IEnumerable<Complex> allPoles)
    {
        var (zeros, poles) = (ZeroPoleGain.Grouped(allZeros), ZeroPoleGain.Grouped(allPoles));
        var sections = new List<(Complex[] Zeros, Complex[] Poles)>();
        foreach (var pair in zeros.FindAll(group => group.Length == 2))
        {
            sections.Add((pair, Take(poles, 2, pair[0]) is [_, _] both ? both : [.. Take(poles, 1, pair[0]), .. Take(poles, 1, pair[0])]));
        }

        foreach (var group in poles)
        {
            sections.Add(([.. group.SelectMany(pole => Take(zeros, 1, pole))], group));
        }

        // Neighbours in frequency, one after another, would multiply their gains and with them the rounding errors: the order of the
        // bit-reversed index spreads them out.
        return [.. sections.Index().OrderBy(section => BitsReversed(section.Index)).Select(section => section.Item)];
    }

    private static Complex[] Take(List<Complex[]> groups, int size, Complex near)
    {
        var nearest = groups.Where(group => group.Length == size)
            .MinBy(group => Math.Abs(Math.Log((group[0].Magnitude + 1e-100) / (near.Magnitude + 1e-100))));
        return nearest is not null && groups.Remove(nearest) ? nearest : [];
    }

    private static double BitsReversed(int index) => index == 0 ? 0 : (index % 2 + BitsReversed(index / 2)) / 2;
}
