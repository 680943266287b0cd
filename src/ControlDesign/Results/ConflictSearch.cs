using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Results;

/// <summary>Explains an infeasible design by solving it again with specs left out, and with specs made soft.</summary>
internal static class ConflictSearch
{
    private const int MostRelaxations = 4, MostSingles = 8;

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

        // One limit at a time, and then whole specs of which no one limit is enough.
        var singles = conflict.SelectMany(spec => spec.Limits, (spec, limit) => (Spec: spec, Limit: (LimitResult?)limit))
            .OrderBy(single => single.Limit!.Slack).Take(MostSingles);
        var wholes = conflict.Where(spec => spec.Limits.Count > 1).Take(MostRelaxations).Select(spec => (spec, (LimitResult?)null));
        var relaxations = new List<Relaxation>();
        foreach (var (loosened, limit) in singles.Concat(wholes).TakeWhile(_ => relaxations.Count < MostRelaxations))
        {
            if ((limit is null && relaxations.Exists(way => way.Specs[0].Spec == loosened.Spec))
                || new Loosening(design, loosened, limit, solve).From(failed.Values) is not var (result, values))
            {
                continue;
            }

            if (result.Satisfied)
            {
                return (new(conflict, [], Describe(conflict, failed)), values);
            }

            relaxations.AddRange(HasAValue(result) ? [RelaxationOf(design, [result], values)] : []);
        }

        if (relaxations.Count == 0 && hard.TrueForAll(HasAValue))
        {
            relaxations.Add(RelaxationOf(design, [.. hard.Where(spec => !spec.Satisfied)], failed.Values));
        }

        return (new(conflict, relaxations, Describe(conflict, failed)), null);
    }

    // There is no value to be loosened to where a cut diagram is unstable, or a response grows without limit.
    private static bool HasAValue(SpecResult spec) =>
        (spec.Spec.Opened.Length == 0 || !double.IsNaN(spec.Tightest.Value)) && (spec.Satisfied || !double.IsInfinity(spec.Tightest.Value));

    private static string Describe(List<SpecResult> conflict, Attempt failed) =>
        (conflict.Count == 1
            ? $"{Where(conflict[0])} cannot be met by a stable loop of this form within the parameters' bounds, even alone."
            : $"{Sentences.List(conflict.Select(Where))} cannot be met together.")
        + (failed.Global is { RulesOutAll: true }
            ? " The search of the whole box covered all the specs together; that these alone conflict is a local finding."
            : " This finding is local: a very different start may still succeed.");

    private static string Where(SpecResult spec)
    {
        var limit = spec.Tightest;
        var places = (limit.ActiveAt.Count > 0 ? limit.ActiveAt : [limit.WorstAt]).Where(place => !double.IsNaN(place)).ToArray();
        var named = places
            .Select(place => double.IsInfinity(place) ? "infinite frequency"
                : UnitText.Quantity(place, limit.PlaceUnit, inHertz: limit.InHertz))
            .Distinct().Take(3);
        return places.Length == 0 ? $"'{spec.Name}'" : $"'{spec.Name}' (at {Sentences.List(named)})";
    }

    private static Relaxation RelaxationOf(Design design, SpecResult[] loosened, double[] values)
    {
        var changes = loosened.SelectMany(spec => Broken(spec).Select(limit => Change(spec.Name, limit)));
        return new(loosened, DesignResult.ByName(design, values), $"Loosening {Sentences.List(changes)} makes the design feasible.");
    }

    // A disk margin measures only the larger of its two disks, but the smaller may be broken too, and must then move as well.
    private static IEnumerable<LimitResult> Broken(SpecResult spec)
    {
        foreach (var limit in spec.Limits.Where(limit => !limit.Satisfied))
        {
            yield return limit;
            var key = limit.Key == "gain" ? "phase" : "gain";
            if (spec.Spec.Type == "disk-margin" && !spec.Limits.Any(other => other.Key == key)
                && Array.Find(spec.Spec.Describe(), part => part.Key == key).Value is Expression { IsConstant: true } asked)
            {
                var half = key == "phase" ? (limit.Value - 1) / (limit.Value + 1) : double.TanPi(limit.Value / 360);
                var (value, unit) = key == "phase" ? (360 * double.AtanPi(half), "deg") : ((1 + half) / (1 - half), "ratio");
                if (value < asked.Number)
                {
                    yield return limit with { Key = key, Limit = asked.Number, Value = value, Unit = unit };
                }
            }
        }
    }

    private static string Change(string spec, LimitResult limit)
    {
        var from = UnitText.Quantity(limit.Limit, limit.Unit, inHertz: limit.InHertz);
        var to = UnitText.Quantity(RoundedLooser(limit), limit.Unit, inHertz: limit.InHertz);
        var factor = UnitText.Quantity(RoundedUp(Math.Max(limit.Value / limit.Limit, limit.Limit / limit.Value)), "");
        return $"{limit.Label} of '{spec}' from {from} to {to}" + (limit.Unit == "ratio" ? $" (a factor of {factor} throughout)" : "");
    }

    // Quoted to four digits, on the side that still holds.
    private static double RoundedLooser(LimitResult limit)
    {
        var unit = (limit.IsUpperBound ? 1 : -1) * (limit is { InHertz: true, Unit: "rad/s" } ? Math.Tau : 1);
        return unit * RoundedUp(limit.Value / unit);
    }

    private static double RoundedUp(double value)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - 3);
        return double.IsNormal(unit) ? Math.Ceiling(value / unit) * unit : value;
    }
}
