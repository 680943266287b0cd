using System.Diagnostics.CodeAnalysis;
using Sqp.Expressions;
using static System.FormattableString;

namespace Sqp;

/// <summary>A named unknown with a start and bounds. Two variables are the same only if they are the same object.</summary>
public class Variable : Expression
{
    /// <summary>Declares a variable. The start may lie outside the bounds; a run moves it inside first.</summary>
    /// <exception cref="InputException">The name is empty, the start is not finite, or the bounds leave no value.</exception>
    [SuppressMessage("ApiDesign", "RS0022", Justification = "An expression has no protected or virtual member of its own to expose.")]
    public Variable(string name, double start = 0, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
        : base(Operation.Variable)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new InputException("a variable needs a name");
        }

        if (!double.IsFinite(start))
        {
            throw new InputException(Invariant($"the start of {name} is {start}"), "give a finite number");
        }

        if (!(min <= max) || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max))
        {
            throw new InputException(Invariant($"no value of {name} lies between min {min} and max {max}"), "put min below max");
        }

        (Name, Start, Min, Max) = (name, start, min, max);
    }

    /// <summary>The name that results use.</summary>
    public string Name { get; }

    /// <summary>The value that a run starts from.</summary>
    public double Start { get; }

    /// <summary>The lower bound, or negative infinity.</summary>
    public double Min { get; }

    /// <summary>The upper bound, or positive infinity.</summary>
    public double Max { get; }
}
