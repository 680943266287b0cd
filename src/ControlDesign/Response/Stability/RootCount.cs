using ControlDesign.Circuits;
using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.Stability;

/// <summary>
/// Stability by its definition: the characteristic function of the connected blocks has no root on or right of the axis. Its roots there
/// are the blocks' own poles, plus the zeros less the poles of the return difference.
/// </summary>
internal static class RootCount
{
    /// <summary>The verdict, and what the path round the right half-plane met.</summary>
    /// <param name="system">The blocks.</param>
    /// <param name="budget">The most enclosures to take.</param>
    /// <param name="sparesZero">Whether roots at exactly zero frequency are left for the caller to judge.</param>
    public static (Verdict Verdict, Winding Winding) Of(Interconnection system, int budget, bool sparesZero = false)
    {
        var poles = system.Poles;
        if (poles.Fault is { } fault)
        {
            return (Verdict.Undecided(fault), new());
        }

        var winding = Contour.OfReturnDifference(system, poles.OnAxis, budget, sparesZero);
        var verdict = winding.IsClosed ? Conclude(system, winding)
            : winding.Obstacle == Obstacle.EndlessRoots ? Verdict.Broken(isProved: false, reason: Explain(system, winding))
            : Verdict.Undecided(Explain(system, winding));
        return (verdict, winding);
    }

    /// <summary>A point of the axis in words.</summary>
    public static string Place(double frequency, double? sampleTime) =>
        frequency == 0 ? sampleTime is null ? "s = 0" : "z = 1"
        : sampleTime is not { } period ? Invariant($"s = ±{frequency:G6}j")
        : frequency * period > Math.PI * (1 - 1e-9) ? "z = -1"
        : Invariant($"{frequency:G6} rad/s");

    private static Verdict Conclude(Interconnection system, Winding winding)
    {
        var (poles, roots) = (system.Poles, system.Poles.Unstable + winding.ZerosLessPoles);
        string[] assumptions = [.. poles.Assumptions, .. winding.IsExtrapolated
            ? (string[])["the irrational loop keeps its course toward zero and infinite frequency"]
            : []];
        var assumed = assumptions.Length == 0 ? null : "it is assumed that " + string.Join(", that ", assumptions);
        var side = system.SampleTime is null ? "in the right half-plane" : "outside the unit circle";
        return roots == 0 ? Verdict.Met(isProved: assumed is null, assumed)
            : roots < 0 ? Verdict.Undecided("the loop encircles -1 more often than it has unstable poles; set unstable_poles")
            : poles.AreAtMost ? Verdict.Undecided("rounding hides which of a formula's unstable poles cancel; write it in factors")
            : Verdict.Broken(
                isProved: assumed is null,
                reason: Invariant($"it has {roots} pole{(roots > 1 ? "s" : "")} {side}") + (assumed is null ? "" : $", where {assumed}"));
    }

    private static string Explain(Interconnection system, Winding winding)
    {
        var (frequency, edge) = (winding.Frequency, system.SampleTime is null ? "axis" : "unit circle");
        var pole = $"a pole at {Place(frequency, system.SampleTime)} cannot be told from the {edge}";
        return winding.Obstacle switch
        {
            Obstacle.WrongOrder when double.IsInfinity(frequency) => "the loop is improper or ill-posed, and has poles at infinity",
            Obstacle.WrongOrder => $"{pole}, since {Cancellation(system, frequency)}",
            Obstacle.Vanishes => $"{pole}, since the loop passes through -1 there",
            Obstacle.FarField or Obstacle.EndlessRoots =>
                "the loop gain does not fall below 1 at high frequency, where a delay then leaves endless poles on or near "
                + "the axis; add a filter, or lower the gain",
            Obstacle.LoudAtTheEnd =>
                Invariant($"the loop gain is not yet below 1 at {frequency:G4} rad/s, where what is known of the plant ends; ")
                + "measure to a higher frequency, or lower the gain",
            _ => Invariant(
                $"the count of its poles ran out of work at {frequency:G4} rad/s, where the loop still winds round -1; lower the gain"),
        };
    }

    private static string Cancellation(Interconnection system, double frequency)
    {
        var blocks = Array.ConvertAll(system.Connections, connection => connection.Block);
        if (Array.Find(blocks, block => block.Poles.OnAxis.Exists(IsHere)) is not { } owner)
        {
            return "the loop passes through -1 there";
        }

        var (point, kind) = (owner.Poles.OnAxis.Find(IsHere), frequency == 0 ? "integrator" : "undamped pole");
        var region =
            new Neighbourhood(point.Center, frequency > 0 ? frequency : Math.Min(1, system.Traits.Corners.Low), system.SampleTime, 6);
        var other =
            Array.Find(system.Connections, connection => connection.Block != owner && connection is { Inputs: [>= 0], Outputs: [>= 0] }
            && connection.Block.Response.Entry(0, 0, region) is { Order: > 0, IsZero: false });
        return other is not null
            ? $"{Its(owner, kind)} cancels {Its(other.Block, "zero")} there"
            : $"the feedback cannot move {Its(owner, kind)}, or cannot see it";

        static string Its(Block block, string part) => block.Name.EndsWith('\'') ? $"the {part} in {block.Name}" : $"{block.Name}'s {part}";

        bool IsHere(AxisPoint known) =>
            known.Order > 0 && Math.Abs(known.Frequency - frequency) <= 4 * known.Doubt + 16 * Ball.Roundoff * frequency;
    }
}
