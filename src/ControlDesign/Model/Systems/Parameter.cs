using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>The series of preferred numbers of IEC 60063, by their count of values in a decade.</summary>
public enum PartSeries
{
    /// <summary>1, 2.2 and 4.7.</summary>
    E3 = 3,

    /// <summary>For parts of 20%.</summary>
    E6 = 6,

    /// <summary>For parts of 10%.</summary>
    E12 = 12,

    /// <summary>For parts of 5%.</summary>
    E24 = 24,

    /// <summary>For parts of 2%.</summary>
    E48 = 48,

    /// <summary>For parts of 1%.</summary>
    E96 = 96,

    /// <summary>For parts of 0.5% and better.</summary>
    E192 = 192,
}

/// <summary>A number for the tuner to choose, such as a gain or a corner frequency.</summary>
/// <param name="name">The name that results use.</param>
/// <param name="start">The value that tuning starts from, and that a check uses.</param>
/// <param name="min">The lower bound.</param>
/// <param name="max">The upper bound.</param>
/// <exception cref="InputException">The name is empty, the start is not finite, or the bounds leave no value.</exception>
public sealed class Parameter(string name, double start, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
    : Variable(name, start, min, max)
{
    /// <summary>The series that its tuned value must be in, as a resistor's is; null for none.</summary>
    /// <exception cref="InputException">It has a step too, its start is not positive, or its bounds leave no such value.</exception>
    public PartSeries? Series
    {
        get;
        init
        {
            field = value is not { } series ? null
                : !Enum.IsDefined(series) ? throw new InputException(Invariant($"there is no series {series}"))
                : Start > 0 ? series
                : throw new InputException(
                    $"the values of a series are positive, and {Name} does not start so", "put its sign in the formula");
            RequireAValue();
        }
    }

    /// <summary>What its tuned value must be a whole multiple of, as for a panel or a register; null for nothing.</summary>
    /// <exception cref="InputException">It has a series too, the step is not positive, or its bounds leave no such value.</exception>
    public double? Step
    {
        get;
        init
        {
            field = value is null or (> 0 and < 1e290)
                ? value
                : throw new InputException(Invariant($"the step of {Name} must be positive and finite, not {value}"));
            RequireAValue();
        }
    }

    /// <summary>The unit and prefix that a file wrote it with, if any.</summary>
    internal Notation? Notation { get; init; }

    /// <summary>Its series or its step, as a phrase.</summary>
    internal string Allowed => Series is { } series ? $"in the series {series}" : Invariant($"a multiple of {Step}");

    private void RequireAValue()
    {
        if (Series is not null && Step is not null)
        {
            throw new InputException($"{Name} cannot have both a series and a step", "keep one");
        }

        if (Systems.AllowedValues.Of(this) is { } values && values.First > values.Last)
        {
            throw new InputException(Invariant($"no value of {Name} from {Min} to {Max} is {Allowed}"), "widen its bounds");
        }
    }
}
