namespace ControlDesign.Tuning;

/// <summary>Points of the unit cube at which to look at a box, and what they are in its ranges' own values.</summary>
internal static class BoxSamples
{
    private const int MostCorners = 256, MostScattered = 128;

    // A range that spans more than this factor is sampled in its logarithm.
    private const double Wide = 4;

    /// <summary>A first look, whose size grows only in proportion to the count of ranges.</summary>
    public static IEnumerable<double[]> Few(int count) => count switch
    {
        1 => Grid(1, 9),
        2 => Grid(2, 3),
        3 => Grid(3, 2),
        _ => Scattered(count, 2 * count, toFaces: 4),
    };

    /// <summary>
    /// A close look, for what no proof covers: a grid for up to three ranges, and then corners and points on and off the faces.
    /// </summary>
    public static IEnumerable<double[]> Many(int count) => count switch
    {
        1 => Grid(1, 97),
        2 => Grid(2, 15),
        3 => Grid(3, 7),
        _ => (count <= Math.Log2(MostCorners) ? Grid(count, 2) : Scattered(count, MostCorners, toFaces: 1e9))
            .Concat(Scattered(count, MostScattered, toFaces: 2)),
    };

    public static double[] ValuesAt(IReadOnlyList<RangedValue> ranges, double[] shares) => [.. ranges.Select((range, i) => shares[i] switch
    {
        <= 0 => range.Min,
        >= 1 => range.Max,
        var share => Math.Clamp(
            IsWide(range)
                ? range.Min * Math.Pow(range.Max / range.Min, share)
                : double.Lerp(range.Min, range.Max, share), range.Min, range.Max),
    })];

    public static double[] SharesAt(IReadOnlyList<RangedValue> ranges, double[] values) => [.. ranges.Select((range, i) =>
        range.Min == range.Max ? 0
        : IsWide(range) ? Math.Log(values[i] / range.Min) / Math.Log(range.Max / range.Min)
        : (values[i] - range.Min) / (range.Max - range.Min))];

    private static bool IsWide(RangedValue range) => range.Min > 0 && range.Max > Wide * range.Min;

    private static IEnumerable<double[]> Grid(int count, int side) => Enumerable.Range(0, (int)Math.Pow(side, count))
        .Select(number => Enumerable.Range(0, count).Select(i => number / (int)Math.Pow(side, i) % side / (side - 1.0)).ToArray());

    // Each coordinate steps by the square root of its own prime (Richtmyer 1951), and is stretched so that many land on a face.
    private static IEnumerable<double[]> Scattered(int count, int points, double toFaces)
    {
        var steps = Enumerable.Range(2, 200).Where(number => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0))
            .Take(count).Select(prime => Math.Sqrt(prime)).ToArray();
        return Enumerable.Range(1, points)
            .Select(k => Array.ConvertAll(steps, step => Math.Clamp(0.5 + toFaces * (k * step % 1 - 0.5), 0, 1)));
    }
}
