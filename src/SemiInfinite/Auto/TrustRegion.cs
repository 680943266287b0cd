namespace SemiInfinite.Auto;

/// <summary>The box within which the model is trusted, in scaled variables, and the signs that it has stopped being of use.</summary>
internal sealed class TrustRegion(double radius)
{
    /// <summary>A step is taken when the merit falls by at least this · the prediction.</summary>
    public const double AcceptableRatio = 0.01;

    /// <summary>Below this ratio the box shrinks.</summary>
    public const double PoorRatio = 0.25;

    /// <summary>Above this ratio the box grows.</summary>
    private const double GoodRatio = 0.6;

    private const double MaxRadius = 1e3, MinRadius = 1e-13;

    /// <summary>The new radius over the step's length, after a refused step, a poor one and a good one.</summary>
    private const double AfterRefusal = 0.35, AfterPoor = 0.5, AfterGood = 2;

    /// <summary>The radius shrinks by this after a failure that has improved the model, so that those cannot go on for ever.</summary>
    private const double AfterLesson = 0.8;

    /// <summary>A stall is this many steps in a row that promise no more than noise, or this many that meet a jump.</summary>
    private const int MaxFutileSteps = 4;

    /// <summary>A step shorter than the first that raises the merit by the second · its promise has met a jump in a constraint.</summary>
    private const double JumpStep = 1e-3, JumpRatio = 300;

    /// <summary>The slope is growing when it is more than this · what it was.</summary>
    private const double SlopeGrowth = 1.5;

    private int idleSteps, jumps;
    private double lastSlope;

    public double Radius { get; private set; } = radius;

    public static bool IsOnEdge(double length, double radius) => length >= 0.99 * radius;

    public bool IsStalled(double length) => Math.Min(Radius, length) < MinRadius || Math.Max(idleSteps, jumps) >= MaxFutileSteps;

    /// <summary>Adjusts the radius after a trial.</summary>
    /// <param name="length">The step's length.</param>
    /// <param name="ratio">The merit's fall over its prediction; NaN where the step could not be taken.</param>
    /// <param name="isIdle">Whether the prediction was no more than noise.</param>
    public void Update(double length, double ratio, bool isIdle)
    {
        idleSteps = isIdle ? idleSteps + 1 : 0;
        jumps += ratio < -JumpRatio && length < JumpStep && !isIdle ? 1 : 0;
        Radius = !(ratio >= AcceptableRatio) ? AfterRefusal * length
            : ratio < PoorRatio ? AfterPoor * length
            : ratio > GoodRatio ? Math.Clamp(AfterGood * length, Radius, MaxRadius)
            : Radius;
    }

    public void ShrinkAfterLesson(double length) => Radius = AfterLesson * Math.Min(Radius, AfterGood * length);

    /// <summary>
    /// A variable whose scale is far too small passes the first-order test wherever it is. It shows as a step to the edge of a large
    /// box, with a slope that grows as the variable and its scale do; toward an asymptote, that slope dies away.
    /// </summary>
    public bool IsGatheringSpeed(double length, double gain)
    {
        var slope = IsOnEdge(length, Radius) && Radius >= 1 ? gain / Radius : 0;
        (var isGathering, lastSlope) = (slope > SlopeGrowth * lastSlope, slope);
        idleSteps = isGathering ? 0 : idleSteps;
        return isGathering;
    }
}
