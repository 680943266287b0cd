using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Results;

/// <summary>Explains an infeasible design by solving it again with specs left out, and with specs made soft.</summary>
internal static class ConflictSearch
{
    private const int MostRelaxations = 4;

    /// <param name="design">The design.</param>
    /// <param name="failed">Its least-violating point.</param>
    /// <param name="solve">Solves a variant of the design from a start.</param>
    /// <returns>The conflict; and, if a variant happened on a point that meets the whole design, that point.</returns>
    public static (Conflict Conflict, double[]? Feasible) Explain(Design design, Attempt failed, Func<Design, double[], Aim, Attempt> solve)
    {
        var hard = failed.Specs.Where(spec => !spec.Spec.IsSoft).ToList();
        var conflict = hard.ToList();

        // A deletion filter, which tries the specs with the least share in the violation first.
        foreach (var candidate in hard.OrderBy(spec => spec.Limits.Sum(limit => limit.Multiplier)).ThenBy(spec => -spec.Tightest.Slack))
        {
            var rest = conflict.Where(spec => spec != candidate).Select(spec => spec.Spec).ToArray();
            if (rest.Length > 0 && solve(design.WithOnly(rest), failed.Values, Aim.Feasibility).Status == Status.Infeasible)
            {
                conflict.Remove(candidate);
            }
        }

        var relaxations = new List<Relaxation>();
        foreach (var loosened in conflict.Take(MostRelaxations))
        {
            var attempt = solve(
                design.WithOnly(hard.Select(spec => spec == loosened ? spec.Spec.AsSoft() : spec.Spec)), failed.Values, Aim.Wishes);
            var result = attempt.Specs[hard.IndexOf(loosened)];
            if (attempt.IsMet && result.Satisfied)
            {
                return (new(conflict, [], Describe(conflict)), attempt.Values);
            }

            if (attempt.IsMet && HasAValue(result))
            {
                relaxations.Add(RelaxationOf(design, [new(loosened.Spec, loosened.Name, result.Limits, result.Tightest)], attempt.Values));
            }
        }

        if (relaxations.Count == 0 && hard.TrueForAll(HasAValue))
        {
            relaxations.Add(RelaxationOf(design, [.. hard.Where(spec => !spec.Satisfied)], failed.Values));
        }

        return (new(conflict, relaxations, Describe(conflict)), null);
    }

    // Where a cut diagram is unstable, its spec has no value to be loosened to.
    private static bool HasAValue(SpecResult spec) => spec.Spec.Opened.Length == 0 || !double.IsNaN(spec.Tightest.Value);

    private static string Describe(List<SpecResult> conflict) =>
        (conflict.Count == 1
            ? $"{Where(conflict[0])} cannot be met by a stable loop of this form within the parameters' bounds, even alone."
            : $"{Sentences.List(conflict.Select(Where))} cannot be met together.")
        + " This finding is local: a very different start may still succeed.";

    private static string Where(SpecResult spec)
    {
        var limit = spec.Tightest;
        var places = (limit.ActiveAt.Count > 0 ? limit.ActiveAt : [limit.WorstAt]).Where(place => !double.IsNaN(place)).ToArray();
        var named = places.Select(place => double.IsInfinity(place) ? "infinite frequency" : UnitText.Quantity(place, limit.PlaceUnit))
            .Distinct().Take(3);
        return places.Length == 0 ? $"'{spec.Name}'" : $"'{spec.Name}' (at {Sentences.List(named)})";
    }

    private static Relaxation RelaxationOf(Design design, SpecResult[] loosened, double[] values)
    {
        var changes = loosened.SelectMany(spec => spec.Limits.Where(limit => !limit.Satisfied).Select(limit => Change(spec.Name, limit)));
        return new(loosened, DesignResult.ByName(design, values), $"Loosening {Sentences.List(changes)} makes the design feasible.");
    }

    private static string Change(string spec, LimitResult limit)
    {
        var (from, to) = (UnitText.Quantity(limit.Limit, limit.Unit), UnitText.Quantity(RoundedLooser(limit), limit.Unit));
        var factor = UnitText.Quantity(RoundedUp(Math.Max(limit.Value / limit.Limit, limit.Limit / limit.Value)), "");
        return $"{limit.Label} of '{spec}' from {from} to {to}" + (limit.Unit == "ratio" ? $" (a factor of {factor} throughout)" : "");
    }

    // Quoted to four digits, on the side that still holds.
    private static double RoundedLooser(LimitResult limit) => limit.IsUpperBound ? RoundedUp(limit.Value) : -RoundedUp(-limit.Value);

    private static double RoundedUp(double value)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - 3);
        return double.IsNormal(unit) ? Math.Ceiling(value / unit) * unit : value;
    }
}
