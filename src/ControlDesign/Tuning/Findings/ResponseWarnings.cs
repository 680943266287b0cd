using ControlDesign.Specs;
using ControlDesign.Time;
using SemiInfinite.Tracking;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Points out a design that meets its specs to the letter, and is not what they meant.</summary>
internal static class ResponseWarnings
{
    // A design is far faster than was asked past this factor, and far harsher past this multiple of the usual noise gain.
    private const double FarFaster = 4, FarHarsher = 10;

    // The peak of S past which a loop is fragile.
    private const double FarFromRobust = 3;

    // A response creeps if it takes this many times as long to settle as to get going.
    private const double Creeps = 100;

    /// <summary>The goal is null for a check.</summary>
    public static string[] Of(CompiledDesign compiled, Goal? goal, SpecResult[] specs) =>
        !Array.TrueForAll(specs, spec => spec.Satisfied || spec.Spec.IsSoft) ? []
        : goal?.Aim is Aim.Slack or Aim.Wishes && compiled.Design.Objective is null
            ? [.. Creeping(compiled, specs), .. Faster(specs), .. Harsher(compiled), .. Fragile(compiled, FarFromRobust)]
        : compiled.Limits.Exists(IsRelative) ? [.. Creeping(compiled, specs)] : [];

    /// <summary>For a loop that was tuned for a norm alone, which may have given up its margins for the last percent.</summary>
    public static IEnumerable<string> OfMargins(CompiledDesign compiled) =>
        compiled.Point.Deadline.IsDue ? [] : Fragile(compiled, 10 * FarFromRobust);

    private static IEnumerable<string> Faster(IReadOnlyList<SpecResult> specs) =>
        from spec in specs
        from limit in spec.Limits
        let factor = limit.Key is "settling_time" or "rise_time" ? limit.Limit / limit.Value
            : (limit.Key is "decay" && limit.Limit > 0) || (limit.Key is "min" && spec.Spec is CrossoverSpec or BandwidthSpec)
            ? limit.Value / limit.Limit
            : 1
        where factor > FarFaster && (limit.Key != "min" || !limit.IsUpperBound)
        select $"The loop is {(double.IsFinite(factor) ? Invariant($"{factor:F0} times") : "far")} faster than "
            + $"{limit.Key} of '{spec.Name}' asks, since with no objective more slack is better; "
            + "for the gentlest design, minimise the control effort, such as peak(CS).";

    private static IEnumerable<string> Harsher(CompiledDesign compiled)
    {
        if (compiled.Loops[0] is not { Loop: { IsSiso: true } single } loop)
        {
            return [];
        }

        var noise = GainConstraint.PeakOf(loop.Frequency, single.CS);
        var (peak, usual) =
            (Math.Exp(Surveyor.Highest(noise, Limit.Tolerance).Value), NoiseGain.UsualFor(loop.Plant, loop.SampleTime).Peak);
        return peak > FarHarsher * usual && !noise.GrowsWithoutLimit()
            ? [Invariant($"The control signal can be {peak:G3} times a step or noise, where about {usual:G2} suits this plant; ")
                + "limit the gain of CS, or minimise peak(CS)."]
            : [];
    }

    private static IEnumerable<string> Fragile(CompiledDesign compiled, double peak)
    {
        var model = compiled.Loops[0].Frequency;
        var peaks = model.Circuit.SensitivitiesOneAtATime(null)
            .Select(at => GainConstraint.Of(model, model.Clip(Band.Everything), at.Sensitivity, true));
        return Math.Exp(peaks.Select(gain => DesignModel.TopOf(gain)).DefaultIfEmpty().Max()) > peak
            ? [Invariant($"The loop has little margin, with a peak of S over {peak}; add a margins spec, or limit the gain of S.")]
            : [];
    }

    private static bool IsRelative(CompiledLimit limit) => limit.Limit.Key is "overshoot" or "rise_time";

    private static IEnumerable<string> Creeping(CompiledDesign compiled, SpecResult[] specs)
    {
        var relative =
            compiled.Limits.Where(limit => IsRelative(limit) && !specs[limit.Spec].Limits.Any(own => own.Key == "settling_time"));
        foreach (var limit in relative.DistinctBy(limit => limit.Spec))
        {
            var response = StepAnalysis.AddTo(limit.Loop.Simulation, compiled.SpecOf(limit).Formulas.First());
            var (trace, horizon) = (response.Trace, response.Simulation.Horizon);
            var marks = new Landmarks(trace, horizon);
            var (started, arrived) = (marks.FirstReach(Landmarks.RiseStart).Time, marks.FirstReach(0.98).Time);
            var early = Math.Min(marks.FirstReach(0.5).Time is >= 0 and var half ? half : double.MaxValue, 5 * started);
            if (double.IsNaN(arrived) || (
                early > 0 && (marks.SettlingTime(0.02) is var settled && double.IsFinite(settled) ? settled : arrived) > Creeps * early))
            {
                yield return $"The response in '{specs[limit.Spec].Name}' "
                    + (double.IsNaN(arrived) ? "is still short of its final value at the horizon"
                        : "creeps toward its final value for an age")
                    + ", so its overshoot and rise time say little. The integral action may be all but switched off; add a settling time.";
            }
        }
    }
}
