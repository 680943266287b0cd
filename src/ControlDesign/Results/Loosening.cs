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

        var values = only is not null && !attempt.Specs[0].Satisfied ? Nearest(attempt, only) : attempt.Values;
        var result = Checker.Judge(new(design.WithOnly([spec.Spec]), values), values).Specs[0];
        return (new(spec.Spec, spec.Name, result.Limits, result.Tightest), values);
    }

    // The loosened part, with everything that must still hold.
    private Design With(Spec part)
    {
        Spec[] rest = only is null || spec.Limits.Count == 1 ? [] : [SpecPart.Of(spec.Spec, only, isThatOne: false)];
        return design.WithOnly([part, .. rest, .. design.Specs.Where(other => !other.IsSoft && other != spec.Spec)]);
    }

    // The response that is nearest its band at too early a time need not be the first to settle, nor the gain that is nearest 1 the last
    // to cross it. So that time or frequency is then tuned itself.
    private double[] Nearest(Attempt first, LimitResult limit)
    {
        var (asked, achieved, isUpper) = (first.Specs[0].Tightest.Limit, first.Specs[0].Tightest.Value, limit.IsUpperBound);
        var latest = limit.Unit == "s" ? design.Horizon ?? double.PositiveInfinity : 1e30;
        if (!(asked > 0 && (isUpper ? achieved > asked && achieved < latest : achieved < asked)))
        {
            return first.Values;
        }

        var place = isUpper
            ? new Parameter("the loosened limit", achieved, asked, latest)
            : new("the loosened limit", asked / 3, 1e-30, asked);
        if (SpecPart.Moved(spec.Spec, limit, place) is not { } moved)
        {
            return first.Values;
        }

        // A wish for gain may have given up the low frequencies, from where there is no way back.
        var variant = isUpper ? With(moved).Minimize(place) : With(moved).Maximize(place);
        var best = (isUpper ? [first.Values] : new[] { design.Starts, first.Values })
            .Select(start => solve(variant, [.. start, place.Start], Aim.Objective)).FirstOrDefault(attempt => attempt.IsMet);
        return best is not null && best.Values[^1] < achieved == isUpper ? best.Values[..^1] : first.Values;
    }
}
