namespace Sqp.Solving;

internal enum StepOutcome
{
    /// <summary>The current point changed.</summary>
    Moved,

    /// <summary>The point is the same, but the method changed its mind: a smaller radius, a larger penalty.</summary>
    Stayed,

    /// <summary>The method has nothing left to try in these units.</summary>
    Stalled,
}

/// <summary>One algorithm's state and step. Scaling, limits and the verdict on a point are the <see cref="Descent"/>'s.</summary>
internal abstract class Method
{
    /// <summary>A scaled step no longer than this changes nothing that can be measured.</summary>
    public const double ShortestStep = 1e-16;

    /// <summary>A line search starts from a scaled step no longer than this.</summary>
    public const double LongestStep = 2;

    /// <summary>A scaled step or value at most this is rounding.</summary>
    public const double Negligible = 1e-14;

    /// <summary>A length of at least this share of its limit has reached that limit.</summary>
    protected const double OnBoundary = 1 - 1e-9;

    /// <summary>Past this scaled penalty the objective is lost in the rounding of the constraints.</summary>
    protected const double MostPenalty = 1e12;

    public abstract StepOutcome Step();
}
