using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>An algorithm that works on the meshes. After verification has added to those, it is asked to go on.</summary>
internal interface IMethod
{
    /// <summary>Iterates from a point that has been evaluated and recorded.</summary>
    Ending Run(double[] start);
}

/// <summary>Where a method stopped, why, and what it takes the point for; nothing is verified yet.</summary>
/// <param name="X">The last iterate.</param>
/// <param name="Reason">Why it stopped.</param>
/// <param name="Claim">Optimal, infeasible or unbounded if a test for that passed, and otherwise stopped.</param>
/// <param name="Active">The multipliers.</param>
internal sealed record Ending(double[] X, StopReason Reason, Status Claim, IReadOnlyList<ActiveRow> Active);
