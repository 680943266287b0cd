using Sqp;

namespace ControlDesign;

/// <summary>A number for the tuner to choose, such as a gain or a corner frequency.</summary>
/// <param name="name">The name that results use.</param>
/// <param name="start">The value that tuning starts from, and that a check uses.</param>
/// <param name="min">The lower bound.</param>
/// <param name="max">The upper bound.</param>
/// <exception cref="InputException">The name is empty, the start is not finite, or the bounds leave no value.</exception>
public sealed class Parameter(string name, double start, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
    : Variable(name, start, min, max)
{
    /// <summary>The unit and prefix that a file wrote it with, if any.</summary>
    internal Notation? Notation { get; init; }
}
