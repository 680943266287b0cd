using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Export;

/// <summary>One signal, or several that need each other's present values.</summary>
internal sealed record SignalGroup(string[] Signals, bool IsLoop);

/// <summary>The order in which one sample works out its signals, and the solution of the loops among them.</summary>
internal static class Schedule
{
    // Equations count as singular where solving them would magnify rounding errors by more than this.
    private const double WorstCondition = 1e8;

    /// <summary>Each group after those that it needs, and otherwise as written.</summary>
    public static List<SignalGroup> Groups(string[] signals, Func<string, IEnumerable<string>> reads)
    {
        var needs = signals.ToDictionary(signal => signal, signal => reads(signal).Intersect(signals).ToHashSet());
        foreach (var through in signals)
        {
            foreach (var signal in signals.Where(signal => signal != through && needs[signal].Contains(through)))
            {
                needs[signal].UnionWith(needs[through]);
            }
        }

        // Counting itself, a signal needs more than any that it needs outside its own loop.
        return [.. signals.OrderBy(signal => needs[signal].Union([signal]).Count())
            .Select(signal => new SignalGroup(
                Array.FindAll(signals, other => other == signal || (needs[signal].Contains(other) && needs[other].Contains(signal))),
                needs[signal].Contains(signal)))
            .DistinctBy(group => group.Signals[0])];
    }

    /// <summary>(I - D)⁻¹, which solves x = D·x + b, for the gain D to one signal from another; null where it is singular.</summary>
    public static Matrix<double>? Solution(string[] signals, Func<string, string, double> gain)
    {
        var loop = Matrix<double>.Build.Dense(signals.Length, signals.Length, (i, j) => gain(signals[i], signals[j]));
        var identity = Matrix<double>.Build.DenseIdentity(signals.Length);
        var inverse = (identity - loop).Inverse();

        // Unlike a norm, this diagonal does not depend on the signals' units.
        var condition = (inverse.PointwiseAbs() * (identity + loop.PointwiseAbs())).Diagonal();
        return condition.ForAll(value => value <= WorstCondition, Zeros.Include) ? inverse : null;
    }

    public static string Listed(IEnumerable<string> signals) => string.Join(", ", signals.Select(signal => $"'{signal}'"));
}
