using System.Globalization;
using ControlDesign.Specs;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>
/// What a matrix PI or PID is tuned for when it has no objective, since the most slack is often had with no integral action: the best
/// rejection of loads that is robust, with a noise gain in proportion to that of its start.
/// </summary>
internal static class MatrixPidDefault
{
    // The noise gain may be these multiples of the start's, the least that lets the specs be met.
    private static readonly double[] NoiseRooms = [2, 20];

    /// <summary>The end of the run, with the specs that it added after the design's own; null if no variant meets them.</summary>
    /// <param name="design">The design, whose specs are all hard.</param>
    /// <param name="solve">Tunes a variant of it for its objective.</param>
    public static Attempt? Run(Design design, Func<Design, Attempt> solve)
    {
        var (loop, start) = (design.Loop, design.ModelAt(design.Loop.Plants[0], design.Starts).Frequency);
        var sensitivity = loop.Controller.Rows < loop.Controller.Columns ? loop.Si : loop.S;
        var load = loop.SampleTime is null ? loop.PS / Tf.S : loop.PS / (Tf.Z - 1);
        var noise = Math.Exp(DesignModel.TopOf(GainConstraint.PeakOf(start, loop.CS)));
        foreach (var room in double.IsNormal(noise) ? NoiseRooms : [])
        {
            // Through text, so that the number is the one that the printed lines give.
            var most = double.Parse(Invariant($"{room * noise:G2}"), CultureInfo.InvariantCulture);
            (Tf Of, double Max)[] limits = [(sensitivity, PresetDefault.Robust), (loop.CS, most)];
            var attempt = solve(design.Require(limits.Select(limit => Spec.MaxGain(limit.Of, limit.Max))).Minimize(Metric.Peak(load)));
            if (attempt.IsMet || attempt.WasInterrupted)
            {
                return attempt with
                {
                    Choice = $"[objective]\nminimize = \"peak({load})\"" + string.Concat(
                        limits.Select(limit => Invariant($"\n\n[[spec]]\ntype = \"gain\"\nof = \"{limit.Of}\"\nmax = {limit.Max}"))),
                };
            }
        }

        return null;
    }
}
