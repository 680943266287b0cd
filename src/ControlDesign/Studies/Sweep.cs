using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>The values that one constant takes in a study.</summary>
public sealed class Sweep
{
    internal const int MostCases = 100_000;

    /// <summary>A sweep over listed values.</summary>
    /// <exception cref="InputException">There is no name or no value, or a value is repeated or not finite.</exception>
    public Sweep(string name, params IEnumerable<double> values)
    {
        Name = string.IsNullOrWhiteSpace(name) ? throw new InputException("a sweep needs a name") : name;
        Values = [.. values.Take(MostCases + 1)];
        RequireCount(Values.Count);
        if (!Values.All(double.IsFinite) || Values.Distinct().Count() < Values.Count)
        {
            throw new InputException($"the values of {name} must be finite and differ from each other");
        }
    }

    /// <summary>The constant's name.</summary>
    public string Name { get; }

    /// <summary>Its values, in the order given.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>Whether the values were spaced evenly in their logarithm, and so are best drawn that way.</summary>
    public bool IsLogarithmic { get; private init; }

    /// <summary>Evenly spaced values, both ends included.</summary>
    /// <exception cref="InputException">The count is not positive, or the ends are equal or not finite.</exception>
    public static Sweep Linear(string name, double from, double to, int count) => new(name, Spaced(from, to, count, share =>
    {
        // Where the ends cancel, what is left is rounding.
        var value = (1 - share) * from + share * to;
        return Math.Abs(value) < 1e-15 * Math.Abs(from) ? 0 : value;
    }));

    /// <summary>Values with a constant ratio, both ends included.</summary>
    /// <exception cref="InputException">The count or an end is not positive, or the ends are equal or not finite.</exception>
    public static Sweep Logarithmic(string name, double from, double to, int count) =>
        from > 0 && to > 0
            ? new(name, Spaced(from, to, count, share => from * Math.Pow(to / from, share))) { IsLogarithmic = true }
            : throw new InputException("a logarithmic sweep needs ends above zero");

    internal static void RequireCount(double cases)
    {
        if (cases is < 1 or > MostCases)
        {
            throw new InputException(
                cases < 1 ? "a sweep needs at least one value" : Invariant($"the study passes the limit of {MostCases:N0} cases"));
        }
    }

    private static IEnumerable<double> Spaced(double from, double to, int count, Func<double, double> valueAt)
    {
        RequireCount(count);
        return Enumerable.Range(0, count).Select(i => i == 0 ? from : i == count - 1 ? to : WithoutNoise(valueAt(i / (count - 1.0))));
    }

    // So that a table shows 1.3 and not 1.2999999999999998.
    private static double WithoutNoise(double value) =>
        double.Parse(Invariant($"{value:G13}"), System.Globalization.CultureInfo.InvariantCulture);
}
