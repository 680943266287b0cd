namespace ControlDesign.Tuning;

/// <summary>What one solve is after.</summary>
internal enum Aim
{
    /// <summary>Any point that meets the hard specs.</summary>
    Feasibility,

    /// <summary>The most slack on every spec at once.</summary>
    Slack,

    /// <summary>The least worst miss of the soft specs, while the hard ones hold.</summary>
    Wishes,

    /// <summary>The design's objective.</summary>
    Objective,
}

/// <summary>An aim, and the terms on which it is pursued.</summary>
/// <param name="Aim">What to optimise.</param>
/// <param name="AllowedMiss">While the objective is optimised, how far the soft specs may be missed.</param>
/// <param name="MostSteps">A limit on the solver's iterations, below its own.</param>
internal sealed record Goal(Aim Aim, double AllowedMiss = 0, int? MostSteps = null);
