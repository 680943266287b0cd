using System.Numerics;

namespace ControlDesign.Tests.Support;

/// <summary>Slow answers from definitions, which share no code with the library.</summary>
internal static class BruteForce
{
    /// <summary>A dense logarithmic grid, denser still round each of the given roots.</summary>
    public static double[] Grid(double low, double high, int count, IEnumerable<Complex> roots) =>
        [.. Enumerable.Range(0, count).Select(k => low * Math.Pow(high / low, k / (count - 1.0)))
            .Concat(roots.Where(root => root.Imaginary > 0)
            .SelectMany(root => Enumerable.Range(-400, 801).Select(k => root.Imaginary + root.Real * k / 20)))
            .Where(frequency => frequency >= low && frequency <= high).Order().Distinct()];

    /// <summary>The maximum of a function, by a ternary search round every local maximum on a grid.</summary>
    public static double Maximum(Func<double, double> function, double[] grid)
    {
        var values = Array.ConvertAll(grid, frequency => function(frequency));
        var best = values.Max();
        var peaks = Enumerable.Range(1, grid.Length - 2).Where(i => values[i] > values[i - 1] && values[i] >= values[i + 1]);
        foreach (var i in peaks.OrderByDescending(i => values[i]).Take(30))
        {
            var (low, high) = (grid[i - 1], grid[i + 1]);
            for (var step = 0; step < 70; step++)
            {
                var (left, right) = (low + (high - low) / 3, high - (high - low) / 3);
                (low, high) = function(left) < function(right) ? (left, high) : (low, right);
            }

            best = Math.Max(best, function(low));
        }

        return best;
    }

    /// <summary>Where a function changes sign between neighbours of a grid, by bisection.</summary>
    public static IEnumerable<double> Roots(Func<double, double> function, double[] grid) =>
        grid.Zip(grid.Skip(1)).Where(gap => function(gap.First) > 0 != function(gap.Second) > 0).Select(gap =>
        {
            var (low, high) = gap;
            for (var step = 0; step < 60; step++)
            {
                (low, high) = function((low + high) / 2) > 0 == function(low) > 0 ? ((low + high) / 2, high) : (low, (low + high) / 2);
            }

            return low;
        });

    /// <summary>
    /// The right-half-plane zeros of a retarded quasi-polynomial of this degree, by Mikhailov's criterion: with none, its angle grows by a
    /// right angle per degree from ω = 0 to infinity.
    /// </summary>
    public static int UnstableRoots(Func<Complex, Complex> characteristic, int degree, double[] grid)
    {
        var turned = Turn(0, grid[0], 0) + grid.Zip(grid.Skip(1)).Sum(gap => Turn(gap.First, gap.Second, 0));
        return (int)Math.Round((degree * Math.PI / 2 - turned) / Math.PI);

        double Turn(double low, double high, int depth) =>
            (characteristic(new(0, high)) / characteristic(new(0, low))).Phase is var step && (Math.Abs(step) < 0.5 || depth == 60)
                ? step
                : Turn(low, (low + high) / 2, depth + 1) + Turn((low + high) / 2, high, depth + 1);
    }
}
