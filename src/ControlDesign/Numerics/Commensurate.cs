namespace ControlDesign.Numerics;

/// <summary>Sorts positive numbers into families that are whole multiples of one unit, as the delays 1 and 1.5 are of 0.5.</summary>
internal static class Commensurate
{
    // A ratio is a fraction if it is within this share of one.
    private const double Exact = 1e-13;

    /// <summary>Each number's family, and each family's unit. No number is more than <paramref name="mostMultiple"/> units.</summary>
    public static (int[] Families, List<double> Units) Of(IReadOnlyList<double> numbers, int mostMultiple)
    {
        var (families, units, largest) = (new int[numbers.Count], new List<double>(), new List<double>());
        for (var i = 0; i < families.Length; i++)
        {
            var (family, parts) = (0, 0);
            while (family < units.Count
                && (parts = Parts(numbers[i] / units[family], mostMultiple * units[family] / Math.Max(largest[family], numbers[i]))) == 0)
            {
                family++;
            }

            if (family == units.Count)
            {
                units.Add(numbers[i]);
                largest.Add(0);
            }

            (families[i], units[family], largest[family]) =
                (family, units[family] / Math.Max(parts, 1), Math.Max(largest[family], numbers[i]));
        }

        return (families, units);
    }

    // The least denominator of a ratio, or 0 if it is above the limit.
    private static int Parts(double ratio, double most)
    {
        for (var parts = 1; parts <= most; parts++)
        {
            if (Math.Abs(ratio * parts - Math.Round(ratio * parts)) <= Exact * ratio * parts)
            {
                return parts;
            }
        }

        return 0;
    }
}
