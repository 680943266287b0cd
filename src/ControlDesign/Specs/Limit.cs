using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>One bound of one spec on one plant.</summary>
/// <param name="Key">The spec's key that sets it, such as "max" or "overshoot". Several limits may share one.</param>
/// <param name="Constraint">φ ≤ 0, with φ scaled as a relative miss, so that 0.01 is about 1% and specs can be compared.</param>
/// <param name="Read">Puts φ at a place, at the current point, into the user's terms.</param>
internal sealed record Limit(string Key, Constraint Constraint, Func<Piece, Reading> Read)
{
    /// <summary>A spec is met where φ ≤ Tolerance: for a gain, where it passes its bound by at most this share.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>The signal at which a diagram's margin holds; otherwise null.</summary>
    public string? Signal { get; init; }
}

/// <summary>A limit at one place, in the user's terms.</summary>
/// <param name="Value">What the loop achieves there.</param>
/// <param name="Limit">What the spec allows there.</param>
/// <param name="Unit">The unit of both: "" for a plain number, "ratio" for a gain, "deg", "%", "s" or "rad/s".</param>
/// <param name="ExcessPerLimit">∂φ/∂limit: negative for an upper bound, positive for a lower one.</param>
/// <param name="At">The frequency or time; NaN where there is none.</param>
/// <param name="AtUnit">"rad/s", "s" or "".</param>
internal readonly record struct Reading(
    double Value, double Limit, string Unit, double ExcessPerLimit, double At = double.NaN, string AtUnit = "");
