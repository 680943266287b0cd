namespace ControlDesign.Tests.Verdicts;

/// <summary>What an oracle knows of a loop.</summary>
internal enum Truth
{
    Stable,
    Unstable,

    /// <summary>Not stable, and perhaps only by a pole on the axis, so that undecided is a right answer too.</summary>
    Marginal,
}

/// <summary>A design, with the answers that an independent oracle gives.</summary>
/// <param name="Design">The design, with at most one spec.</param>
/// <param name="Truth">Its stability.</param>
/// <param name="IsMet">Whether its spec holds.</param>
/// <param name="Objective">Its objective, if it has one.</param>
internal sealed record Trial(Design Design, Truth Truth, bool IsMet = true, double? Objective = null)
{
    public Trial(Plant plant, Tf controller, Truth truth, double? sampleTime = null)
        : this(new Design(new(plant, controller, null, sampleTime)), truth)
    {
    }

    public static Truth Of(bool isStable) => isStable ? Truth.Stable : Truth.Unstable;

    /// <summary>The truth about a characteristic polynomial in s, or in unit·z.</summary>
    public static Truth Of(WholePolynomial characteristic, int? discreteUnit = null)
    {
        var mapped = discreteUnit is { } unit ? characteristic.FromTheUnitDisk(unit) : characteristic;
        return mapped.Degree < characteristic.Degree || mapped.MayTouchTheAxis() ? Truth.Marginal : Of(mapped.IsHurwitz());
    }

    /// <summary>The truth about two loops side by side.</summary>
    public static Truth Both(Truth one, Truth other) => (Truth)Math.Max((int)one, (int)other);
}

/// <summary>Draws that all the generators share.</summary>
internal static class Draws
{
    public static T Pick<T>(this Random random, params T[] options) => options[random.Next(options.Length)];

    public static bool Chance(this Random random, double share) => random.NextDouble() < share;

    /// <summary>A unit of time, or of a signal or a state: often 1, and otherwise anything from 1e-9 to 1e9.</summary>
    public static double Unit(this Random random) => random.Pick(1, 1, 1, 0.1, 60, 1e-3, 1e4, 1e-9, 1e9);
}
