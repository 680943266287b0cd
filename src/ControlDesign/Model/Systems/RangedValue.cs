using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A number that may lie anywhere in a range. It can stand wherever a constant can, and stability and every spec must then hold at every
/// point of the box that a design's ranges span, each point frozen in time. Its <see cref="Variable.Start"/> is its nominal value.
/// </summary>
public sealed class RangedValue : Variable
{
    private RangedValue(string name, double min, double max, double nominal, bool isScheduled)
        : base(name, nominal, min, max) => IsScheduled = isScheduled;

    /// <summary>Whether the controller measures it, so that exported code takes it as an argument.</summary>
    public bool IsScheduled { get; }

    /// <summary>How its file wrote it, if with a prefix or a unit.</summary>
    internal Notation? Notation { get; set; }

    /// <summary>A value that nobody knows, such as a load or a part's tolerance. The nominal value is the middle if null.</summary>
    /// <exception cref="InputException">The range is reversed or endless, or the nominal value lies outside it.</exception>
    public static RangedValue Uncertain(string name, double min, double max, double? nominal = null) =>
        Checked(name, min, max, nominal, false);

    /// <summary>A value that the controller measures, such as a speed. The nominal value is the middle if null.</summary>
    /// <inheritdoc cref="Uncertain"/>
    public static RangedValue Scheduled(string name, double min, double max, double? nominal = null) =>
        Checked(name, min, max, nominal, true);

    /// <summary>Some ranges' values as a phrase, such as "k = 2, tau = 0.5".</summary>
    internal static string Describe(IEnumerable<Variable> ranges, IEnumerable<double> values) =>
        string.Join(", ", ranges.Zip(values,
            (range, value) => $"{range.Name} = {(range as RangedValue)?.Notation?.Text(value, 6) ?? Invariant($"{value + 0.0:g6}")}"));

    /// <summary>The same value over another range.</summary>
    internal RangedValue Over(double min, double max) => new(Name, min, max, Math.Clamp(Start, min, max), IsScheduled);

    private static RangedValue Checked(string name, double min, double max, double? nominal, bool isScheduled) =>
        !double.IsFinite(max - min) ? throw new InputException($"the range of {name} must have two finite ends")
        : min > max
            ? throw new InputException(Invariant($"the range of {name} is reversed: min {min} is above max {max}"), "swap them")
                .About("min")
        : (nominal ?? (min + max) / 2) is var middle && middle >= min && middle <= max ? new(name, min, max, middle, isScheduled)
        : throw new InputException(Invariant($"the nominal {name} = {middle} lies outside its range, {min} to {max}")).About("nominal");
}
