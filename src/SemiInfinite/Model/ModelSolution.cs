using Sqp;

namespace SemiInfinite.Model;

/// <summary>The end of a run. The model is left at <paramref name="X"/>, unless the start was undefined.</summary>
/// <param name="X">The best point found.</param>
/// <param name="Objective">The objective there, or NaN after an undefined start.</param>
/// <param name="Violation">The largest violation there, or 0.</param>
/// <param name="Status">What the point is.</param>
/// <param name="StopReason">Why the run ended.</param>
/// <param name="Evaluations">The count of distinct points at which the model was evaluated.</param>
/// <param name="History">The start and every step.</param>
/// <param name="Constraints">One for each of the model's constraints, in order; none after an undefined start.</param>
internal sealed record ModelSolution(
    double[] X,
    double Objective,
    double Violation,
    Status Status,
    StopReason StopReason,
    int Evaluations,
    List<Iteration> History,
    IReadOnlyList<ConstraintSolution> Constraints)
{
    /// <summary>Whether the model ran out of time, so that the point is unverified and has no constraints.</summary>
    public bool IsCutShort { get; init; }

    public int Iterations => Math.Max(History.Count - 1, 0);
}

/// <summary>One constraint at one point.</summary>
/// <param name="Verdict">What verification found.</param>
/// <param name="Worst">Its highest refined peak or piece (in size, for an equality); (NaN, −∞) where it has none.</param>
/// <param name="Active">The places that carry a multiplier.</param>
internal sealed record ConstraintSolution(Verdict Verdict, Piece Worst, IReadOnlyList<ActivePoint> Active)
{
    /// <summary>The sum over its active places.</summary>
    public double Multiplier
    {
        get
        {
            var sum = 0.0;
            for (var i = 0; i < Active.Count; i++)
            {
                sum += Active[i].Multiplier;
            }

            return sum;
        }
    }
}
