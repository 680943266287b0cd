using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A bound on a step response: a number, an expression of <see cref="Time"/> and parameters, or a mask.</summary>
public sealed class StepBound
{
    private StepBound(double[] times, Expression[] values) => (Times, Values) = (times, values);

    /// <summary>The time in seconds since the step, for bounds such as <c>0.2 * Expression.Exp(-StepBound.Time / 3)</c>.</summary>
    public static Expression Time => TimeVariable;

    internal static Variable TimeVariable { get; } = new("t");

    /// <summary>A mask's times; none for an expression.</summary>
    internal double[] Times { get; }

    /// <summary>A mask's value at each time, or the one expression.</summary>
    internal Expression[] Values { get; }

    /// <summary>A constant bound.</summary>
    public static implicit operator StepBound(double value) => (Expression)value;

    /// <summary>A bound that may depend on <see cref="Time"/> and parameters.</summary>
    public static implicit operator StepBound(Expression value) => new([], [Finite(value)]);

    /// <summary>A bound that is straight between its points and absent outside them. A time given twice makes a vertical edge.</summary>
    /// <exception cref="InputException">There are under two points, or the times are negative or do not rise.</exception>
    public static StepBound Mask(params IReadOnlyList<(double Seconds, double Value)> points) =>
        OfMask([.. points.Select(point => (point.Seconds, (Expression)point.Value))]);

    /// <summary>A mask whose values may depend on parameters.</summary>
    internal static StepBound OfMask(IReadOnlyList<(double Seconds, Expression Value)> points)
    {
        for (var i = 0; i < points.Count; i++)
        {
            if (!(points[i].Seconds >= (i == 0 ? 0 : points[i - 1].Seconds) && double.IsFinite(points[i].Seconds)))
            {
                throw new InputException(
                    Invariant($"point {i + 1} of the mask is at {points[i].Seconds} s"),
                    "a mask's times are finite, and rise from 0 or later");
            }

            if (points[i].Value.Variables().Contains(TimeVariable))
            {
                throw new InputException("a mask's values cannot depend on t", "give the whole bound as one expression");
            }
        }

        return points.Count >= 2 && points[^1].Seconds > points[0].Seconds
            ? new([.. points.Select(point => point.Seconds)], [.. points.Select(point => Finite(point.Value))])
            : throw new InputException("a mask needs at least two points, at different times");
    }

    internal StepBound With(Func<Variable, Expression> replace) =>
        new(Times, Array.ConvertAll(Values, value => Finite(value.Substitute(replace))));

    private static Expression Finite(Expression value) =>
        value.IsConstant && !double.IsFinite(value.Number)
            ? throw new InputException(Invariant($"a bound cannot be {value.Number}"))
            : value;
}
