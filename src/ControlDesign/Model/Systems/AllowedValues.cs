using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>The values within a parameter's bounds that its series or its step allows, numbered in rising order.</summary>
internal sealed class AllowedValues
{
    // A value is an allowed one if it is within this share of it.
    private const double Same = 1e-12;

    // Beyond so many steps from 0, or decades from 1, there are no more.
    private const double MostSteps = 1e15;
    private const int MostDecades = 30;

    // These depart from the rule that gives the finer series.
    private static readonly int[] E24 =
        [100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300, 330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910];

    private readonly double? step;
    private readonly int perDecade;

    private AllowedValues(Parameter parameter)
    {
        (step, perDecade) = (parameter.Step, (int?)parameter.Series ?? 0);
        var (first, last) = step is null ? (-MostDecades * perDecade, MostDecades * perDecade) : (-(long)MostSteps, (long)MostSteps);
        First = Math.Max(first, AtOrAbove(parameter.Min));
        Last = Math.Min(last, AtOrBelow(parameter.Max));
    }

    public long First { get; }

    /// <summary>It is below <see cref="First"/> where the bounds leave no value.</summary>
    public long Last { get; }

    /// <summary>Through text, so that it is the number that a person would write.</summary>
    public double this[long index]
    {
        get
        {
            if (step is { } size)
            {
                return double.Parse(Invariant($"{index * size:G15}"), CultureInfo.InvariantCulture);
            }

            var decade = (long)Math.Floor((double)index / perDecade);
            var place = index - decade * perDecade;
            var digits = perDecade <= E24.Length
                ? E24[place * E24.Length / perDecade]
                : (int)Math.Round(100 * Math.Pow(10, (double)place / perDecade));
            return double.Parse(Invariant($"{(digits == 919 ? 920 : digits)}e{decade - 2}"), CultureInfo.InvariantCulture);
        }
    }

    /// <summary>Null for a parameter that may take any value.</summary>
    public static AllowedValues? Of(Parameter parameter) => parameter is { Series: null, Step: null } ? null : new(parameter);

    /// <summary>The number of a value, or else of the allowed one just below it.</summary>
    public long AtOrBelow(double value)
    {
        var guess = step is { } size ? Math.Clamp(value / size, -MostSteps, MostSteps)
            : perDecade * Math.Clamp(Math.Log10(Math.Max(value, 0)), -MostDecades - 1, MostDecades + 1);
        var near = (long)Math.Floor(guess);
        return Array.Find([near + 2, near + 1, near, near - 1, (long?)near - 2], index => this[index!.Value] <= value + Slack(value))
            ?? near - 2;
    }

    public long AtOrAbove(double value) => AtOrBelow(value) is var below && Is(below, value) ? below : below + 1;

    public long Nearest(double value) =>
        Math.Clamp(AtOrBelow(value) is var below && value - this[below] <= this[below + 1] - value ? below : below + 1, First, Last);

    public bool Is(long index, double value) => Math.Abs(this[index] - value) <= Slack(value);

    private static double Slack(double value) => double.IsFinite(value) ? Same * Math.Abs(value) : 0;
}
