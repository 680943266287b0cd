using Sqp;
using static System.FormattableString;

namespace ControlDesign.Specs;

/// <summary>The gain and phase margins that a classical or a disk margin spec asks for; either may be null.</summary>
internal sealed record MarginRequest(Expression? Gain, Expression? Degrees, Expression? Delay = null)
{
    public Variable[] Variables => Expression.VariablesOf(Gain, Degrees, Delay);

    public static MarginRequest Checked(Expression? gain, Expression? degrees, Expression? delay = null)
    {
        if (gain is { IsConstant: true, Number: not (>= 1 and < double.PositiveInfinity) })
        {
            throw new InputException(
                Invariant($"a gain margin is a ratio of at least 1, not {gain.Number:G6}"), "it counts both up and down").About("gain");
        }

        if (degrees is { IsConstant: true, Number: not (>= 0 and < 180) })
        {
            throw new InputException(Invariant($"a phase margin is from 0 to under 180 degrees, not {degrees.Number:G6}")).About("phase");
        }

        StepLimits.Require("delay", delay, static seconds => seconds > 0, "above 0 seconds");
        return (gain ?? degrees ?? delay) is null
            ? throw new InputException("a margin spec needs gain or phase")
            : new(gain, degrees, delay);
    }

    public MarginRequest With(Func<Variable, Expression> replace) =>
        Checked(Gain?.Substitute(replace), Degrees?.Substitute(replace), Delay?.Substitute(replace));

    public static MarginRequest Checked(Gain? gain, double? degrees) =>
        Checked(gain is { } ratio ? (Expression)ratio.Ratio : null, degrees is { } angle ? (Expression)angle : null);
}
