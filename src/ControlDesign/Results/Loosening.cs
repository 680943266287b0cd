using ControlDesign.Tuning;

namespace ControlDesign.Results;

/// <summary>Finds how little one limit of a spec, or else the whole spec, has to give for everything else to hold.</summary>
/// <param name="design">The design.</param>
/// <param name="spec">The spec, as it fared at the least-violating point.</param>
/// <param name="only">The limit; null for them all.</param>
/// <param name="solve">Solves a variant of the design from a start.</param>
internal sealed class Loosening(Design design, SpecResult spec, LimitResult? only, Func<Design, double[], Aim, Attempt> solve)
{
    /// <summary>The point, and how the spec fares there; null if the rest cannot be met even so.</summary>
    public (SpecResult Result, double[] Values)? From(double[] start)
    {
        var wish = only is null || spec.Limits.Count == 1 ? spec.Spec : SpecPart.Of(spec.Spec, only, isThatOne: true);
        var attempt = solve(With(wish.AsSoft()), start, Aim.Wishes);
        if (!attempt.IsMet)
        {
            return null;
        }

        var values = only?.Key == "settling_time" && !attempt.Specs[0].Satisfied ? Soonest(attempt) : attempt.Values;
        var result = Checker.Judge(new(design.WithOnly([spec.Spec]), values), values).Specs[0];
        return (new(spec.Spec, spec.Name, result.Limits, result.Tightest), values);
    }

    // The loosened part, with everything that must still hold.
    private Design With(Spec part)
    {
        Spec[] rest = only is null || spec.Limits.Count == 1 ? [] : [SpecPart.Of(spec.Spec, only, isThatOne: false)];
        return design.WithOnly([part, .. rest, .. design.Specs.Where(other => !other.IsSoft && other != spec.Spec)]);
    }

    // The response that is nearest its band at too early a time need not be the first to settle, so the time itself is then tuned.
    private double[] Soonest(Attempt first)
    {
        var (asked, achieved, latest) = (first.Specs[0].Tightest.Limit, first.Specs[0].Tightest.Value, design.Horizon ?? double.MaxValue);
        if (design.Diagram.SampleTime is not null || !(achieved > asked && achieved < latest))
        {
            return first.Values;
        }

        var time = new Parameter("the loosened settling time", achieved, asked, design.Horizon ?? double.PositiveInfinity);
        var attempt = solve(With(SpecPart.SettlingBy(spec.Spec, time)).Minimize(time), [.. first.Values, achieved], Aim.Objective);
        return attempt.IsMet && attempt.Values[^1] < achieved ? attempt.Values[..^1] : first.Values;
    }
}
