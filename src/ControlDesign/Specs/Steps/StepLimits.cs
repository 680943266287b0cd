using Sqp;
using static System.FormattableString;

namespace ControlDesign.Specs;

/// <summary>What a step spec asks for. An error's subject is the key that sets the value in a design file.</summary>
internal sealed record StepLimits(
    StepBound? Max,
    StepBound? Min,
    (double Start, double End)? Window,
    Expression? Overshoot,
    Expression? Undershoot,
    Expression? SettlingTime,
    Expression? SettlingBand,
    Expression? RiseTime)
{
    public const double UsualBandPercent = 2;

    public bool NeedsFinal => (Overshoot ?? Undershoot ?? SettlingTime ?? RiseTime) is not null;

    /// <summary>The bounds in the response's own units, with a sign of 1 for an upper one.</summary>
    public IEnumerable<(string Key, StepBound Bound, int Sign)> Bounds =>
        [.. Max is null ? [] : new[] { ("max", Max, 1) }, .. Min is null ? [] : new[] { ("min", Min, -1) }];

    public Variable[] Variables => Array.FindAll(
        Expression.VariablesOf(
            [Overshoot, Undershoot, SettlingTime, SettlingBand, RiseTime, .. Bounds.SelectMany(side => side.Bound.Values)]),
        variable => !ReferenceEquals(variable, StepBound.TimeVariable));

    /// <summary>Refuses a limit that depends on time, or that is a number which fails the test.</summary>
    public static void Require(string key, Expression? limit, Func<double, bool> test, string range)
    {
        if (limit is not null && limit.Variables().Contains(StepBound.TimeVariable))
        {
            throw new InputException($"{key} cannot depend on t").About(key);
        }

        if (limit is { IsConstant: true } && !(double.IsFinite(limit.Number) && test(limit.Number)))
        {
            throw new InputException(Invariant($"{key} is {limit.Number}, but must be {range}")).About(key);
        }
    }

    /// <summary>
    /// The bounds in units of the final value, or of the peak where that is 0, and whether each holds only from the settling time on.
    /// </summary>
    public IEnumerable<(string Key, StepBound Level, int Sign, bool IsSettling)> RelativeBounds(bool endsAtZero)
    {
        if (Overshoot is not null)
        {
            yield return ("overshoot", 1 + Overshoot / 100, 1, false);
        }

        if (Undershoot is not null)
        {
            yield return ("undershoot", -Undershoot / 100, -1, false);
        }

        for (var sign = 1; SettlingTime is not null && sign >= -1; sign -= 2)
        {
            yield return ("settling_time", (endsAtZero ? 0 : 1) + sign * (SettlingBand ?? UsualBandPercent) / 100, sign, true);
        }
    }

    /// <summary>The times over which a bound holds.</summary>
    public (double Start, double End) StretchOf(StepBound bound)
    {
        var (start, end) = Window ?? (0, double.PositiveInfinity);
        return bound.Times is [var first, .., var last] ? (Math.Max(start, first), Math.Min(end, last)) : (start, end);
    }

    public StepLimits With(Func<Variable, Expression> replace) => new(
        Max?.With(replace),
        Min?.With(replace),
        Window,
        Overshoot?.Substitute(replace),
        Undershoot?.Substitute(replace),
        SettlingTime?.Substitute(replace),
        SettlingBand?.Substitute(replace),
        RiseTime?.Substitute(replace));

    public StepLimits Validated()
    {
        if (!NeedsFinal && Max is null && Min is null)
        {
            throw new InputException("a step spec sets no limit", "give max, min, overshoot, undershoot, settling_time or rise_time");
        }

        Require("overshoot", Overshoot, static percent => percent >= 0, "0 or more percent");
        Require("undershoot", Undershoot, static percent => percent >= 0, "0 or more percent");
        Require("settling_time", SettlingTime, static seconds => seconds >= 0, "0 or more seconds");
        Require("settling_band", SettlingBand, static percent => percent > 0, "above 0 percent");
        Require("rise_time", RiseTime, static seconds => seconds > 0, "above 0 seconds");
        if (SettlingBand is not null && SettlingTime is null)
        {
            throw new InputException("settling_band means nothing without settling_time").About("settling_band");
        }

        if (Window is var (start, end) && FaultOfWindow(start, end) is { } fault)
        {
            throw new InputException(fault).About("window");
        }

        return Max is { Values: [{ IsConstant: true } max] } && Min is { Values: [{ IsConstant: true } min] } && min.Number > max.Number
            ? throw new InputException(Invariant($"min {min.Number} is above max {max.Number}")).About("min")
            : this;
    }

    private string? FaultOfWindow(double start, double end) =>
        !(start >= 0 && start <= end && double.IsFinite(start)) ? Invariant($"the window [{start}, {end}] must rise, from 0 or later")
        : Max is null && Min is null ? "a window applies to max and min, and this spec has neither"
        : Bounds.Any(side => StretchOf(side.Bound) is var (first, last) && first > last) ? "the window lies outside the mask"
        : null;
}
